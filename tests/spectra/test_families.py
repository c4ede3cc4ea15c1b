"""The correlation helpers, and centring."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from scipy.linalg import toeplitz
from scipy.special import j0
from support import assert_close

from dcw_exact import InputError, Wishart, constant_correlation, exponential_correlation, jakes_correlation

RHO = sympy.Symbol("rho")


def test_jakes_in_floats():
    expected = toeplitz(j0(2 * np.pi * 0.3 * np.arange(5)))
    assert np.array(jakes_correlation(5, 0.3), float) == pytest.approx(expected, rel=1e-14, abs=0)
    assert Wishart.from_matrices(jakes_correlation(4, 0), [[1]], 2).lam == (0, 0, 0, 4)
    for spacing in (-0.5, float("nan"), "wide"):
        with pytest.raises(InputError, match="spacing"):
            jakes_correlation(3, spacing)


@pytest.mark.parametrize(("size", "spacing"), [(2, "0.5"), (4, "0.5"), (16, "0.1")])
def test_jakes_has_any_digits(size, spacing):
    w = Wishart.from_matrices(jakes_correlation(size, spacing), np.eye(2), 2)
    with mpmath.workdps(120):
        row = [mpmath.j0(2 * mpmath.pi * mpmath.mpf(spacing) * k) for k in range(size)]
        near = Wishart(mpmath.eigsy(mpmath.matrix(toeplitz(row).tolist()), eigvals_only=True), [1, 1], 2)
    assert np.array(w.lam, float).tolist() == np.array(near.lam, float).tolist()
    assert_close(w.pdf(1, digits=51), near.pdf(1, digits=51), 50)
    assert_close(w.var(digits=50), near.var(), 50)
    assert w.limit("marchenko-pastur").mean() == 2


@pytest.mark.parametrize("beta", [1, 2])
@pytest.mark.parametrize("centered", [False, True])
@pytest.mark.parametrize("family", [exponential_correlation, constant_correlation])
def test_a_symbolic_rho_gives_moments_and_the_charpoly(family, centered, beta):
    w, at = (Wishart.from_matrices(family(3, rho), family(5, rho), beta, centered) for rho in (RHO, "0.3"))
    w = pickle.loads(pickle.dumps(w))
    for quantity in (Wishart.var, Wishart.charpoly, lambda model: model.normalized().moment(4)):
        assert sympy.expand(quantity(w).subs(RHO, sympy.Rational(3, 10)) - quantity(at)) == 0


def test_what_needs_the_eigenvalues_of_a_symbolic_matrix_is_refused():
    w = Wishart.from_matrices(exponential_correlation(3, RHO), [[1]], 2)
    for call in (w.expr, lambda: w.pdf(1), lambda: w.lam):
        with pytest.raises(InputError, match="holds symbols"):
            call()


def test_centring_white_data_takes_one_column():
    w = Wishart.from_matrices(np.eye(3), np.eye(40), 2, centered=True)
    assert w.gamma == (0, *[1] * 39) and w.pdf(30, digits=30) == Wishart.white(3, 39, 2).pdf(30, digits=30)
    with pytest.raises(InputError, match="zero once it is centered"):
        Wishart.from_matrices([[1]], [[1]], 2, centered=True)
    with pytest.raises(InputError, match="True or False"):
        Wishart.from_matrices([[1]], np.eye(2), 2, centered="no")


@pytest.mark.parametrize("size", [5, 60])
def test_centring_is_the_projected_matrix(size):
    D, P = toeplitz(0.5 ** np.arange(size)), np.eye(size) - 1 / size
    w = Wishart.from_matrices([[1]], D, 1, centered=True)
    assert w.n == size and w.gamma[0] == 0
    assert np.array(w.gamma[1:], float) == pytest.approx(np.linalg.eigvalsh(P @ D @ P)[1:], rel=1e-13, abs=0)
    assert w.mean() == size - sum(map(Fraction, D.flat)) / size


def test_workers_take_every_kind_of_spectrum():
    data = np.random.default_rng(0).standard_normal((30, 5))
    with ProcessPoolExecutor(1) as pool:
        for D in (np.cov(data), jakes_correlation(4, 0.5), jakes_correlation(2, 0.5), exponential_correlation(4, 0.5)):
            w = Wishart.from_matrices([[2, 1], [1, 3]], D, 2, centered=True)
            assert list(w.pdf([1, 9], digits=30, executor=pool)) == list(w.pdf([1, 9], digits=30))
            for law in (w, w.limit("large-n")):
                assert (law.rvs(4, rng=1, executor=pool) == law.rvs(4, rng=1)).all()
