"""One implicit step, by collocation at Radau points: its residual in any arithmetic, and its solution in floats."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from flint import arb
from scipy.linalg import lapack, schur
from scipy.sparse import csr_array

from . import legendre
from .system import System

_MAX_SWEEPS = 400


class Frame(NamedTuple):
    """On (start, end), g is a multiple of x^power exp(-decay x) 2^exponents u, with polynomials u of size about 1."""

    start: float
    end: float
    power: float
    decay: float
    exponents: np.ndarray

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2

    @property
    def half(self) -> float:
        return (self.end - self.start) / 2

    def factor(self, x: Any) -> arb:
        return (self.power * arb(x).log() - self.decay * arb(x)).exp()


def residual(
    system: System, frame: Frame, u: np.ndarray, slope: np.ndarray, energies: np.ndarray, inflow: np.ndarray
) -> np.ndarray:
    """x g' - (pn/2 - x H - L/2) g in the frame. `slope` is the derivative of u on (-1, 1); `inflow` is rates @ u."""
    zero = energies * 0
    inner = u * ((energies - frame.decay) * frame.half)[:, None]
    inner[:, :-1] += slope
    result = legendre.times_line(inner, frame.middle, frame.half) / (zero + frame.half)[:, None]
    result[:, :-1] += u * (zero + (system.leaving - system.power) + frame.power)[:, None] - inflow
    return result


def scaled_rates(system: System, frame: Frame) -> csr_array:
    rates = system.rates
    shifts = frame.exponents[rates.indices] - np.repeat(frame.exponents, np.diff(rates.indptr))
    return csr_array((np.ldexp(rates.data, shifts), rates.indices, rates.indptr), rates.shape)


def _each_state(diagonal: np.ndarray, degree: int) -> Callable[[np.ndarray], np.ndarray]:
    """Solves V + diag(diagonal) V J = R, where J integrates: one tridiagonal system for each state."""
    integrate = legendre.radau(degree).integrate
    lower, upper = (np.outer(diagonal, np.append(np.diag(integrate, k), 0)).ravel()[:-1] for k in (1, -1))
    factors = lapack.dgttrf(lower, 1 + np.outer(diagonal, np.diag(integrate)).ravel(), upper)[:-1]
    return lambda right: lapack.dgttrs(*factors, right.ravel(), overwrite_b=True)[0].reshape(right.shape)


@lru_cache(maxsize=16)
def _triangular(degree: int) -> tuple[np.ndarray, np.ndarray]:
    triangle, basis = schur(legendre.radau(degree).integrate, "complex")
    return triangle, basis


def _all_states(diagonal: np.ndarray, rates: csr_array, degree: int) -> Callable[[np.ndarray], np.ndarray]:
    """Solves V + (diag(diagonal) - rates) V J = R, by the Schur form of J and a banded LU for each of its columns."""
    triangle, basis = _triangular(degree)
    entries = rates.tocoo()
    width = int(np.abs(entries.row - entries.col).max())
    band = np.zeros((3 * width + 1, len(diagonal)), order="F")
    band[2 * width + entries.row - entries.col, entries.col], band[2 * width] = -entries.data, diagonal
    factors, inverses = [], 1 / np.diag(triangle)
    for inverse in inverses:
        shifted = band.astype(complex)
        shifted[2 * width] += inverse
        factors.append(lapack.zgbtrf(shifted, width, width, overwrite_ab=True)[:2])

    def solve(right: np.ndarray) -> np.ndarray:
        columns, images = basis.T @ right.T, np.empty(right.T.shape, complex)
        for j, (lu, pivots) in enumerate(factors):
            known = (columns[j] - triangle[:j, j] @ images[:j]) * inverses[j]
            columns[j] = lapack.zgbtrs(lu, width, width, known, pivots)[0]
            images[j] = known - columns[j] * inverses[j]
        return (columns.T @ basis.conj().T).real

    return solve


class Corrector:
    """The change of slope that cancels a residual at the Radau points. The stiff part is solved for exactly, with 1/x
    frozen, and the rest by sweeps: the change of 1/x and, unless the system is narrow, the moves."""

    def __init__(self, system: System, frame: Frame, rates: csr_array, degree: int) -> None:
        radau, width = legendre.radau(degree), frame.half / frame.middle
        over_x = np.linalg.inv(np.eye(degree) / width + radau.times_t)
        self._reduce, self._exact = radau.reduce @ over_x, radau.integrate @ over_x
        self._change = self._exact - radau.integrate * width
        self._rates, self._narrow = rates, system.narrow
        self._own = (system.leaving - system.power + frame.power)[:, None]
        diagonal = (system.energies - frame.decay).astype(float) * frame.half + self._own[:, 0] * width
        self._solve = _all_states(diagonal, rates * width, degree) if self._narrow else _each_state(diagonal, degree)

    def __call__(self, defect: np.ndarray, tolerance: float) -> np.ndarray | None:
        """To a relative tolerance; None if the sweeps do not settle."""
        total = change = self._solve(-(defect @ self._reduce))
        for _ in range(_MAX_SWEEPS):
            unfrozen = change @ self._change
            right = self._rates @ (unfrozen if self._narrow else change @ self._exact)
            unfrozen *= self._own
            right -= unfrozen
            change = self._solve(right)
            total += change
            # The low orders are the last to settle.
            if (size := np.abs(change[:, :2]).max()) <= tolerance * np.abs(total[:, :2]).max():
                if np.abs(change).max() <= tolerance * np.abs(total).max():
                    return total
            elif not size < 1e100:
                break
        return None
