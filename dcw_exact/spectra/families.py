"""The two correlation matrices that people use most, with exact entries."""

from typing import Any

import numpy as np
from flint import fmpq

from ..arith.exact import complex_rational, integer, rational, to_fraction, to_text
from ..errors import InputError, shown
from .matrices import MAX_MATRIX_SIZE


def _as_written(rho: Any) -> Any:
    """A float parameter means the decimal it prints as; powers of its binary value would be needlessly long."""
    return str(rho) if isinstance(rho, float | complex | np.floating | np.complexfloating) else rho


def exponential_correlation(size: int, rho: Any) -> np.ndarray:
    """The Hermitian matrix with rho^(j-i) on and above the diagonal, for |rho| <= 1.

    Entries are Fractions; for a complex rho they are exact SymPy numbers.
    """
    size = integer(size, "size", 1, MAX_MATRIX_SIZE)
    a, b = complex_rational(_as_written(rho), "rho")
    if a * a + b * b > 1:
        raise InputError(f"rho = {shown(rho)} must have modulus at most 1")
    powers = [(fmpq(1), fmpq(0))]
    while len(powers) < size:
        real, imag = powers[-1]
        powers.append((real * a - imag * b, real * b + imag * a))
    upper = lower = [to_fraction(real) for real, _ in powers]
    if b:
        import sympy

        upper = [to_fraction(real) + sympy.I * to_fraction(imag) for real, imag in powers]
        lower = [entry.conjugate() for entry in upper]
    return np.array([lower[i:0:-1] + upper[: size - i] for i in range(size)], dtype=object)


def constant_correlation(size: int, rho: Any) -> np.ndarray:
    """The matrix of Fractions with 1 on the diagonal and rho elsewhere, for -1/(size-1) <= rho <= 1."""
    size = integer(size, "size", 1, MAX_MATRIX_SIZE)
    value, lowest = rational(_as_written(rho), "rho"), fmpq(-1, max(size - 1, 1))
    if not lowest <= value <= 1:
        raise InputError(f"rho = {shown(rho)} must lie between {to_text(lowest)} and 1 for size {size}")
    matrix = np.full((size, size), to_fraction(value), dtype=object)
    np.fill_diagonal(matrix, to_fraction(fmpq(1)))
    return matrix
