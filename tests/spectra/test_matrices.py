"""Models from covariance matrices."""

from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy
from scipy.special import j0
from support import assert_close, model

from dcw_exact import InputError, Wishart, constant_correlation, exponential_correlation


def of(C, beta=2):
    return Wishart.from_matrices(C, [[1, 0], [0, 3]], beta=beta)


@pytest.mark.parametrize(
    "kind", [list, np.array, lambda rows: np.array(rows, np.float32), pd.DataFrame, sympy.Matrix, mpmath.matrix]
)
def test_matrices_of_every_kind(kind):
    assert of(kind([[2, 1], [1, 2]])).pdf(2, digits=40) == model("1 3", "1 3", 2).pdf(2, digits=40)


@pytest.mark.parametrize(
    "C",
    [
        [[2, "1+1j"], ["1-1j", 3]],
        np.array([[2, 1 + 1j], [1 - 1j, 3]]),
        sympy.Matrix([[2, 1 + sympy.I], [1 - sympy.I, 3]]),
    ],
)
def test_complex_hermitian(C):
    assert of(C).pdf(2, digits=40) == model("1 4", "1 3", 2).pdf(2, digits=40)


def test_exact_matrices_give_fifty_digits():
    C = exponential_correlation(6, "0.99")
    with mpmath.workdps(150):
        eigenvalues = mpmath.eigsy(
            mpmath.matrix([[mpmath.mpf("0.99") ** abs(i - j) for j in range(6)] for i in range(6)]), eigvals_only=True
        )
    for x in ("1e-10", "0.5", "3000"):
        assert_close(of(C).pdf(x, digits=51), Wishart(eigenvalues, [1, 3], beta=2).pdf(x, digits=51), 50)


def test_repeated_eigenvalues_are_recognised():
    assert repr(of(constant_correlation(4, "0.3"))) == "Wishart(['0.7', '0.7', '0.7', '1.9'], [1, 3], beta=2)"
    assert of(np.kron(np.eye(2, dtype=int), [[2, 1], [1, 3]]))._pair.lam.multiplicities == (2, 2)


def test_a_complex_correlation_has_the_spectrum_of_its_modulus():
    assert of(exponential_correlation(3, "0.3+0.4j")).pdf(1, digits=30) == of(exponential_correlation(3, "0.5")).pdf(
        1, digits=30
    )


def test_singular_matrices_add_to_the_atom():
    assert of(constant_correlation(4, 1)).atom == Fraction(3, 4)
    vector = np.random.default_rng(0).standard_normal(4)
    assert of(np.outer(vector, vector)).atom == Fraction(3, 4)


def test_rounding_noise_is_accepted():
    rotation = np.linalg.qr(np.random.default_rng(0).standard_normal((3, 3)))[0]
    assert of(rotation @ np.diag([1, 2, 5]) @ rotation.T).pdf(2) == pytest.approx(
        model("1 2 5", "1 3", 2).pdf(2), rel=1e-13, abs=0
    )


def test_a_bessel_correlation_in_floats_and_at_four_decimals():
    C = j0(0.5 * np.subtract.outer(np.arange(16), np.arange(16)))
    assert np.linalg.eigvalsh(C.round(4))[0] < -1e-5
    assert of([[f"{value:.4f}" for value in row] for row in C]).capacity(1) == pytest.approx(
        of(C).capacity(1), rel=1e-3, abs=0
    )
    assert of(C.round(4)).mean() == pytest.approx(4, rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("C", "beta", "cause"),
    [
        ([[1, 2], [2, 1]], 2, "smallest eigenvalue is -1"),
        ([[1.0, 1.01], [1.01, 1.0]], 2, "-0.01"),
        ([[1, 1 + Fraction(1, 10**30)], [1 + Fraction(1, 10**30), 1]], 2, "not positive semidefinite"),
        ([[1, 0.5], [0.4, 1]], 2, r"C\[0,1\] = 0.5 but C\[1,0\] = 0.4"),
        ([[1, 0.5j], [0.5j, 1]], 2, "not Hermitian"),
        ([[1, 0.5j], [-0.5j, 1]], 1, "not real"),
        ([[1, 0], [0]], 2, "not square"),
        ([1, 2], 2, "for eigenvalues use"),
        ([[0]], 2, "is zero"),
        ([[np.nan]], 2, "nan"),
    ],
)
def test_bad_matrices_are_refused_with_the_figure(C, beta, cause):
    with pytest.raises(InputError, match=cause):
        of(C, beta)


def test_correlations_out_of_range():
    for build, rho in ((exponential_correlation, "1.01"), (constant_correlation, "-0.6")):
        with pytest.raises(InputError, match=rho):
            build(3, rho)
