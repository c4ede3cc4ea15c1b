"""The numbers that `digits=` returns."""

import pickle

import pytest
from support import model

from dcw_exact import results


@pytest.mark.parametrize("beta", [1, 2])
def test_results_say_whether_they_are_proved(beta):
    w = model("1 3", "1 2 4", beta)
    z = w.stieltjes("2+1j", digits=8)
    for value in (w.pdf(3, digits=8), z, z.real, z.imag):
        assert value.proved is pickle.loads(pickle.dumps(value)).proved is (beta == 2)


def test_pickles_from_before_proved_open():
    half = (0, 1, -1, 1)
    assert results._real(half, 5).proved is results._complex((half, half), 5).imag.proved is False
