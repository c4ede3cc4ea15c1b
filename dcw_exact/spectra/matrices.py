"""Covariance matrices: checked, cleared of rounding noise, and reduced to a spectrum."""

import re
from collections import Counter
from decimal import Decimal
from typing import Any

import numpy as np
from flint import arb, fmpq, fmpq_mat, fmpq_poly

from ..arith.exact import complex_parts, rational
from ..arith.precision import midpoint, working_precision
from ..errors import InputError, shown, warn
from .algebraic import enclose, positive_eigenvalues, spectrum_of_roots
from .spectrum import RationalSpectrum, Spectrum

MAX_MATRIX_SIZE = 2000
# Of the real matrix whose characteristic polynomial is taken: a complex one counts double.
MAX_EXACT_SIZE = 400
_CLIPPED_BITS = 256
_WRITTEN = re.compile(r"[+-]?(\d*)\.?(\d*)(?:(?:[eEdD]|\*\^)([+-]?\d{1,6}))?")


def matrix_rows(matrix: Any, name: str) -> list[list[Any]]:
    """The entries of a square matrix, with their types kept."""
    if hasattr(matrix, "to_numpy"):
        matrix = matrix.to_numpy()
    elif hasattr(matrix, "toarray") and max(matrix.shape) <= MAX_MATRIX_SIZE:
        matrix = matrix.toarray()
    if isinstance(matrix, np.ndarray):
        matrix = list(np.asarray(matrix)) if matrix.ndim == 2 else matrix
    elif hasattr(matrix, "tolist"):
        matrix = matrix.tolist()
    if not isinstance(matrix, list | tuple) or not all(isinstance(row, list | tuple | np.ndarray) for row in matrix):
        raise InputError(f"{name} = {shown(matrix)} must be a square matrix; for eigenvalues use Wishart(lam, gamma)")
    if not 0 < len(matrix) <= MAX_MATRIX_SIZE:
        raise InputError(f"{name} has {len(matrix)} rows; it must have 1 to {MAX_MATRIX_SIZE}")
    for i, row in enumerate(matrix):
        if len(row) != len(matrix):
            raise InputError(f"{name} is not square: it has {len(matrix)} rows, and row {i} has {len(row)} entries")
    return [list(row) for row in matrix]


def _float_epsilon(part: Any) -> float:
    if isinstance(part, float | np.floating):
        return max(float(np.finfo(type(part)).eps), 2.0**-52)
    return 2.0**-52 if hasattr(part, "_mpf_") else 0.0


def _decimal_rounding(parts: list[Any], largest: fmpq) -> float:
    """Half a unit in the last written place, relative to the largest entry. At least four places are assumed."""
    last_places, lengths = [], []
    for part in parts:
        written = isinstance(part, str | Decimal | float | np.floating) or hasattr(part, "_mpf_")
        if written and (match := _WRITTEN.fullmatch(str(part).strip())) and (match[1] + match[2]).strip("0"):
            last_places.append(int(match[3] or 0) - len(match[2]))
            lengths.append(len((match[1] + match[2]).lstrip("0")))
    if not lengths:
        return 0.0
    fixed_places = float(min(fmpq(10) ** min(last_places) / largest, fmpq(1)))
    significant_digits = 10.0 ** (1 - max(lengths))
    return min(max(fixed_places, significant_digits), 1e-4) / 2


class _Covariance:
    """A matrix read exactly, with a float copy scaled to a largest entry of 1."""

    def __init__(self, rows: list[list[Any]], name: str) -> None:
        self.name, self.size, self._rows = name, len(rows), rows
        parts: list[Any] = []
        self.exact = np.empty((2, self.size, self.size), dtype=object)
        # Structured matrices repeat few values, and reading one is slow.
        read: dict[Any, tuple[fmpq, fmpq]] = {}
        for i, row in enumerate(rows):
            for j, entry in enumerate(row):
                key = (type(entry), entry) if getattr(entry, "__hash__", None) else (i, j)
                if key not in read:
                    parts += (pair := complex_parts(entry))
                    read[key] = rational(pair[0], f"{name}[{i},{j}]"), rational(pair[1], f"{name}[{i},{j}]")
                self.exact[0, i, j], self.exact[1, i, j] = read[key]
        self.largest = max(abs(part) for pair in read.values() for part in pair)
        if not self.largest:
            raise InputError(f"{name} is zero; it needs at least one positive eigenvalue")
        real, imag = (self.exact / self.largest).astype(float)
        self.floats = real + 1j * imag
        self.epsilon = max(map(_float_epsilon, parts))
        self.rounding = _decimal_rounding(parts, self.largest)

    @property
    def entry_noise(self) -> float:
        return self.rounding + min(16 * self.size * self.epsilon, max(1e-4, self.epsilon))

    def _quote(self, i: int, j: int) -> str:
        return f"{self.name}[{i},{j}] = {self._rows[i][j]}"

    def make_hermitian(self, beta: int) -> None:
        real, imag = self.exact
        if beta == 1:
            self._refuse_beyond_noise(self.floats.imag, imag != 0, "is not real, as beta=1 requires", both=False)
            imag = imag * 0
        broken = (real != real.T) | (imag != -imag.T)
        self._refuse_beyond_noise(self.floats - self.floats.conj().T, broken, "is not Hermitian", both=True)
        self.exact = np.array([real + real.T, imag - imag.T]) / 2 if broken.any() else np.array([real, imag])
        self.floats = (self.floats + self.floats.conj().T) / 2
        if not self.exact[1].any():
            self.floats = self.floats.real

    def _refuse_beyond_noise(self, defect: np.ndarray, inexact: np.ndarray, fault: str, both: bool) -> None:
        excess = np.where(inexact, np.abs(defect), -1)
        i, j = (int(index) for index in np.unravel_index(excess.argmax(), excess.shape))
        if excess[i, j] >= 2.9 * self.entry_noise:
            entries = f"{self._quote(i, j)} but {self._quote(j, i)}" if both and i != j else self._quote(i, j)
            raise InputError(f"{self.name} {fault}: {entries}")

    def charpoly(self) -> fmpq_poly:
        real, imag = self.exact
        if not imag.any():
            return fmpq_mat(real.tolist()).charpoly()
        # The real form of a Hermitian matrix has each eigenvalue twice.
        return fmpq_mat(np.block([[real, -imag], [imag, real]]).tolist()).charpoly().sqrt()

    def float_rank(self) -> int:
        """The rank once float noise counts as zero. The diagonal is scaled to 1, so graded matrices keep theirs."""
        diagonal = self.floats.diagonal().real
        kept = diagonal > 0
        if not self.epsilon or any(value > 0 for value in self.exact[0].diagonal()[~kept]):
            return self.size
        scale = np.sqrt(diagonal[kept])
        values = np.linalg.eigvalsh(self.floats[np.ix_(kept, kept)] / scale / scale[:, None])
        return int((values > 4 * max(self.epsilon * np.sqrt(self.size), 2.0**-52 * values.max())).sum())

    def indefinite(self, relative_eigenvalue: float) -> InputError:
        with working_precision(53):
            figure = (arb(relative_eigenvalue) * self.largest).str(4, radius=False)
        return InputError(f"{self.name} is not positive semidefinite: its smallest eigenvalue is {figure}")


def spectrum_of_matrix(rows: list[list[Any]], name: str, beta: int) -> Spectrum:
    matrix = _Covariance(rows, name)
    matrix.make_hermitian(beta)
    size, estimates = matrix.size, np.linalg.eigvalsh(matrix.floats)
    # Independent errors of size u move an eigenvalue by about 1.2 u sqrt(size), and never by more than u size.
    noise = matrix.entry_noise * min(size, 4 * np.sqrt(size))
    if estimates[0] < -noise - 2.0**-48 * size:
        raise matrix.indefinite(estimates[0])
    if np.count_nonzero(matrix.exact) == np.count_nonzero(diagonal := matrix.exact[0].diagonal()):
        if (lowest := min(diagonal) / matrix.largest) < 0 and float(-lowest) >= 16 * size * matrix.epsilon:
            raise matrix.indefinite(float(lowest))
        return RationalSpectrum(Counter(max(value, fmpq(0)) for value in diagonal))
    rank = matrix.float_rank()
    if size * (2 if matrix.exact[1].any() else 1) > MAX_EXACT_SIZE:
        warn(f"{name} is too large to diagonalise exactly; the model uses its eigenvalues as computed in float64")
        floats = [fmpq(*value.as_integer_ratio()) * matrix.largest for value in estimates if value > 0]
        return _largest_only(floats, rank, size)
    charpoly = matrix.charpoly()
    groups = positive_eigenvalues(charpoly, estimates * float(min(matrix.largest, fmpq(2) ** 1000)))
    positive = sum(count for _, count in groups)
    zeros = next(power for power, coefficient in enumerate(charpoly.coeffs()) if coefficient)
    if positive + zeros == size and positive <= rank:
        return spectrum_of_roots(charpoly, groups)
    if not noise:
        raise matrix.indefinite(min(estimates[0], -0.0))
    values = [midpoint(enclose(value, _CLIPPED_BITS)) for value, count in groups for _ in range(count)]
    return _largest_only(values, rank, size)


def _largest_only(ascending: list[fmpq], rank: int, size: int) -> RationalSpectrum:
    kept = ascending[-rank:]
    return RationalSpectrum(Counter(kept + [fmpq(0)] * (size - len(kept))))
