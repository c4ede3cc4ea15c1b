"""Moments of high order, which skip the shapes of the lower orders."""

import math
from fractions import Fraction

import numpy as np
import pytest

from dcw_exact import InputError, Wishart


@pytest.mark.parametrize("k", [16, 17, 30])
@pytest.mark.parametrize("sides", [(["1", "2.5", "3", "1/7"], [1, 2, "0.3", 5, 5]), (range(1, 25), range(2, 24))])
def test_skipping_agrees_with_the_pieri_rule_at_every_order(sides, k, monkeypatch):
    skipped = Wishart(*sides, beta=1).moment(k)
    monkeypatch.setattr("dcw_exact.ensemble.moments._SKIP_FROM", math.inf)
    assert Wishart(*sides, beta=1).moment(k) == skipped


def test_order_200_of_two_white_rows():
    """The trace is χ² of 2n degrees, independent of (x - y)² / (x + y)², which is Beta(1, (n - 1)/2)."""
    k, n, share, total = 200, 5, Fraction(1), Fraction(0)
    for j in range(k // 2 + 1):
        total += math.comb(k, 2 * j) * share
        share *= (1 + j) / (Fraction(n + 1, 2) + j)
    assert Wishart.white(2, n, beta=1).moment(k) == total * math.prod(range(n, n + k))


def test_hours_of_work_are_refused_at_once():
    long = np.random.default_rng(0).uniform(1, 2, 400) * 10.0 ** -np.linspace(0, 60, 400)
    with pytest.raises(InputError, match="hours"):
        Wishart(long, long, beta=1).moment(500, kind="central")
