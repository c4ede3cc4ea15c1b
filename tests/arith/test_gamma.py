"""Incomplete gamma functions of large order."""

import mpmath
import pytest
from flint import arb
from scipy import stats

from dcw_exact import Wishart
from dcw_exact.arith.gamma import lower_gamma, upper_gamma
from dcw_exact.arith.precision import working_precision


@pytest.mark.parametrize("bits", [80, 1500])
@pytest.mark.parametrize("order", [60, 400.5])
@pytest.mark.parametrize("ratio", [1 / 1024, 7 / 8, 1, 9 / 8, 50])
def test_against_mpmath(bits, order, ratio):
    x = order * ratio
    for function, ends in ((lower_gamma, (0, x)), (upper_gamma, (x, mpmath.inf))):
        with working_precision(bits):
            value = function(arb(order), arb(x))
        with mpmath.workprec(bits + 100), working_precision(bits + 100):
            assert value.contains(arb(mpmath.gammainc(order, *ends))) and value.rel_accuracy_bits() > bits - 32


@pytest.mark.parametrize("x", [19_000, 20_000, 21_000])
def test_a_chi_square_of_many_degrees(x):
    w = Wishart.white(1, 20_000, beta=1)
    assert [w.cdf(x), w.sf(x)] == pytest.approx([stats.chi2.cdf(x, 20_000), stats.chi2.sf(x, 20_000)], rel=1e-11, abs=0)
