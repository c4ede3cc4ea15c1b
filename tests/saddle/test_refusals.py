"""The digits that a refusal advises can be had from the same estimate."""

import re

import numpy as np
import pytest
from flint import arb

from dcw_exact import AccuracyError
from dcw_exact.results import Request
from dcw_exact.saddle.accuracy import judged


def ask(ball, digits):
    return judged(lambda _: ball, Request(digits).goal(proved=False), beta=2)


@pytest.mark.parametrize("asked", [1, 4, 8, 12, 30, None])
def test_a_refusal_advises_the_most_digits_that_are_then_given(asked):
    needed = Request(asked).goal(proved=False).bits
    for bits in np.arange(0.25, min(needed, 60), 0.5):
        ball = arb(1, 2.0**-bits)
        with pytest.raises(AccuracyError, match=r"pass digits=[1-9]|no digit") as refusal:
            ask(ball, asked)
        advised = int(found[1]) if (found := re.search(r"digits=(\d+)", str(refusal.value))) else 0
        assert not advised or ask(ball, advised).mid() == 1
        with pytest.raises(AccuracyError):
            ask(ball, advised + 1)
