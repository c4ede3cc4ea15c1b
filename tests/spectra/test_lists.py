"""Lists of eigenvalues: masks, constants, sizes typed by mistake, and reading them back."""

import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from support import assert_close

from dcw_exact import InputError, InputWarning, Wishart, x

ROOT = sympy.sqrt(2)


def test_masks_are_refused_by_name():
    masked = np.ma.array([1.0, 2, 99], mask=[0, 0, 1])
    for lam in (masked, list(masked)):
        with pytest.raises(InputError, match="mask"):
            Wishart(lam, [1], 2)
    with pytest.raises(InputError, match="mask"):
        Wishart.from_matrices(np.ma.array(np.eye(2), mask=[[0, 1], [0, 0]]), [[1]], 2)
    assert Wishart(np.ma.array([1.0, 2]), [1], 2).mean() == Fraction(3, 2)


def test_two_bare_sizes_warn_and_stay_eigenvalues():
    with pytest.warns(InputWarning, match=r"Wishart.white\(12, 61, beta=1\)"):
        assert repr(Wishart(12, np.int64(61), beta=1)) == "Wishart([12], [61], beta=1)"
    for lam, gamma in (([12], [61]), (1, 1), (2.5, 3), (2, [1, 3])):
        assert Wishart(lam, gamma, beta=1).p == 1


def test_the_eigenvalues_are_read_back_ascending():
    w = Wishart(["5.9", 0, "1.1", "1.1"], [4, 2], 2).normalized()
    assert w.lam == (0, Fraction("1.1"), Fraction("1.1"), Fraction("5.9")) and w.gamma == (1, 2)
    assert np.array(Wishart([sympy.pi, ROOT, 2], [1], 1).lam, float).tolist() == [2**0.5, 2, np.pi]


@pytest.mark.parametrize("beta", [1, 2])
def test_constants_are_numbers(beta):
    w = Wishart([ROOT, 1], [sympy.pi, 1, 1][: 2 * beta - 1], beta)
    with mpmath.workdps(80):
        near = Wishart([mpmath.sqrt(2), 1], [+mpmath.pi, 1, 1][: 2 * beta - 1], beta)

    assert_close(w.pdf(1), near.pdf(1), 12)
    assert_close(w.moment(3, digits=50, kind="central"), near.moment(3, kind="central"), 50)
    assert_close(w.limit().moment(4, digits=50), near.limit().moment(4, digits=52), 50)
    assert w.mean() == sympy.expand((ROOT + 1) * (sympy.pi + 2 * beta - 2) / 2) and w.moment(1, 20, "central") == 0
    assert pickle.loads(pickle.dumps(w)).var(digits=30) == w.var(digits=30)


def test_formulas_with_constants():
    w, a = Wishart([ROOT, 1], [1, 1], 2), sympy.Symbol("a", positive=True)
    with mpmath.workdps(80):
        expected = Wishart([mpmath.sqrt(2), 1], [1, 1], 2).pdf(3, digits=50)
    assert w.pdf(3) == float(expected)
    mixed, scaled = Wishart([ROOT, 1], [a, 1], 2), Wishart([ROOT * a, 1], [1, 1], 2)
    values = w.lambdify(41)(3), w.expr().subs(x, 3).evalf(45), mixed.lambdify(41)(3, a=1), scaled.lambdify(41)(3, a=1)
    for value in values:
        assert_close(value, expected, 40)


def test_equal_constants_are_one_eigenvalue_and_others_are_refused():
    assert Wishart([2 * ROOT, (1 + ROOT) ** 2 - 3], [1], 2)._pair.lam.multiplicities == (2,)
    for value in (1 - ROOT, sympy.I):
        with pytest.raises(InputError, match="not positive"):
            Wishart([value], [1], 2)
