"""What the rounding of a table or a list explains, and what it does not."""

from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy.linalg import toeplitz
from scipy.special import j0
from support import assert_close

from dcw_exact import InputError, InputWarning, Wishart, constant_correlation, x

# Correlations at four decimals, with three slightly negative eigenvalues.
TABLE = toeplitz(j0(0.5 * np.arange(8))).round(4)


def of(C):
    return Wishart.from_matrices(C, np.eye(len(C), dtype=int), beta=2)


def saved(matrix, form):
    return [[form % entry for entry in row] for row in matrix]


@pytest.mark.parametrize(
    ("C", "cause"),
    [
        ([["1e6", "50"], ["-50", "1"]], "not Hermitian"),
        ([["1000000", "0.5"], ["0.4", "1"]], "not Hermitian"),
        ([["1000000", "50"], ["49", "1"]], "not Hermitian"),
        ([["1", "0.5"], ["0.501", "1"]], "not Hermitian"),
        ([["1", "0.500001"], ["0.500101", "1"]], "not Hermitian"),
        ([["1e-6", "5e-7"], ["4e-7", "1e-6"]], "not Hermitian"),
        ([["1e6+1j", "0"], ["0", "1"]], "not Hermitian"),
        ([["1", "0.001"], ["0.001", "1e-10"]], "smallest eigenvalue is -9.999e-7"),
        ([["1e6", "0", "0"], ["0", "1", "2"], ["0", "2", "1"]], "smallest eigenvalue is -1.000"),
        ([["1", "0"], ["0", "-0.00001"]], "not positive semidefinite"),
        ([["1", "1.0002"], ["1.0002", "1"]], "not positive semidefinite"),
    ],
)
def test_each_entry_has_its_own_tolerance(C, cause):
    for table in (C, [[complex(entry) for entry in row] for row in C]):
        with pytest.raises(InputError, match=cause):
            of(table)


def test_a_tie_that_was_rounded_both_ways_is_averaged():
    assert of([["1", "0.5001"], ["0.5002", "1"]]).lam == (Fraction("0.49985"), Fraction("1.50015"))


@pytest.mark.parametrize(
    "table",
    [
        *(saved(TABLE, form) for form in ("%.6f", "%.18e", "%.17g", "%.20f", "%g")),
        *(saved(TABLE.astype(np.float32), form) for form in ("%.18e", "%.9g", "%.10f")),
        TABLE.astype(np.float32).astype(float),
        [[Decimal(entry) for entry in row] for row in TABLE],
    ],
)
def test_a_table_is_the_same_model_however_it_was_saved(table):
    assert of(table).atom == Fraction(3, 8)
    assert repr(of(table)) == repr(of(saved(TABLE, "%.4f")))


@pytest.mark.parametrize("kind", [np.array, pd.DataFrame, mpmath.matrix, np.longdouble, np.complex128])
def test_a_table_in_floats(kind):
    expected = np.maximum(np.linalg.eigvalsh(TABLE), 0)
    assert np.array(of(kind(TABLE)).lam, float) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("size", [8, 30])
def test_a_clipped_matrix_has_the_digits_of_its_positive_eigenvalues(size):
    table = saved(toeplitz(j0(0.5 * np.arange(size))), "%.4f")
    w = Wishart.from_matrices([[1]], table, 2)
    with mpmath.workdps(170):
        kept = [value for value in mpmath.eigsy(mpmath.matrix(table), eigvals_only=True) if value > 0]
        total, squares = mpmath.fsum(kept), mpmath.fsum(value**2 for value in kept)
    assert len(kept) < size
    assert_close(w.pdf(5, digits=101), Wishart([1], kept, 2).pdf(5, digits=101), 100)
    assert_close(w.mean(digits=100), total, 100)
    assert_close(w.var(digits=100), squares, 100)
    assert type(w.mean()) is float and w.mean() == float(total)
    stated = Wishart([1], kept + [0] * (size - len(kept)), 2)
    for kind in ("general", "marchenko-pastur", "large-n"):
        assert_close(w.limit(kind).pdf(size, digits=91), stated.limit(kind).pdf(size, digits=91), 90)
        assert_close(w.limit(kind).var(digits=100), stated.limit(kind).var(digits=102), 100)


def test_formulas_of_a_clipped_matrix():
    w = Wishart.from_matrices([[1, 0], [0, 2]], saved(TABLE, "%.4f"), 2)
    assert_close(w.lambdify(101)(5), w.pdf(5, digits=101), 100)
    with pytest.warns(InputWarning, match="rounded to 75 digits"):
        assert_close(w.expr().subs(x, 5).evalf(80), w.pdf(5, digits=80), 70)


@pytest.mark.parametrize("seed", range(3))
def test_an_eigensolvers_noise_is_zero(seed):
    data = np.random.default_rng(seed).standard_normal((40, 9))
    values, single = np.linalg.eigvalsh(data @ data.T), np.linalg.eigvalsh(np.float32(data @ data.T))
    texts = saved([values], "%.18e") + saved([values], "%g")
    for lam in (values, single, single.astype(float), pd.Series(values), np.linalg.eigvals(data @ data.T), *texts):
        assert Wishart(lam, [1] * 40, 1).atom == Fraction(31, 40)


@pytest.mark.parametrize("noise", [-4.6e-16, "-4.6e-16"])
def test_one_negative_speck(noise):
    assert Wishart([1, noise, 2], [1], 2).lam == (0, 1, 2)


@pytest.mark.parametrize("lam", [[-1e-9, 1.0], [Fraction(-1, 10**20), 1], ["-1e-30", "5.9"], [-1e-16]])
def test_a_negative_eigenvalue_beyond_noise(lam):
    with pytest.raises(InputError, match="is negative"):
        Wishart(lam, [1], 2)


def test_a_tiny_eigenvalue_stays_if_nothing_shows_it_to_be_noise():
    assert Wishart([2.0**-70, 1.0], [1, 1], 2).atom == 0


@pytest.mark.parametrize("size", [3, 7, 8, 12, 50])
def test_the_lowest_constant_correlation_is_singular(size):
    rho = -1 / (size - 1)
    assert of(constant_correlation(size, rho)).lam == (0, *[Fraction(size, size - 1)] * (size - 1))
    assert of(np.where(np.eye(size), 1, rho)).atom == Fraction(1, size)
