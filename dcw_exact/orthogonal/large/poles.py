"""One spectrum as the branch points of φ = Π (1 + v s)^(-1/2), with the largest v scaled to 1.

The argument is t = s + 1 throughout, so that the last branch point is at 0 and its neighbourhood keeps its digits.
"""

import math

import numpy as np
from flint import arb

from ...arith.precision import working_precision
from ...spectra.spectrum import Spectrum

# Logarithms of size n are held in the platform's long double, and only their differences are rounded to floats.
EXTENDED_EPS = float(np.finfo(np.longdouble).eps)
TWO_PI = 8 * np.arctan(np.longdouble(1))
# As many as cannot overflow: in floats, and then in the long double.
_FACTORS_PER_PRODUCT = 6, np.finfo(np.longdouble).maxexp // 1024


def extended(ball: arb) -> np.longdouble:
    high = float(ball)
    return np.longdouble(high) + np.longdouble(float(ball - high))


def exact(number: np.longdouble) -> arb:
    numerator, denominator = number.as_integer_ratio()
    return arb((numerator, 1 - denominator.bit_length()))


def _polar_sums(t: np.ndarray, places: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Σ count log(t - place). Real logarithms and angles are many times faster than complex logarithms."""
    across, up = t.real[..., None] - places, t.imag[..., None] + 0.0
    return np.log(across * across + up * up) @ counts / 2 + 1j * (np.arctan2(up, across) @ counts)


class Poles:
    def __init__(self, spectrum: Spectrum) -> None:
        self.spectrum, self.rank = spectrum, spectrum.rank
        self.counts = np.array(spectrum.multiplicities, float)
        with working_precision(96):
            balls = spectrum.balls()
            self._places = np.array([extended(1 - balls[-1] / ball) for ball in balls[:-1]] + [np.longdouble(0)])
        self.places = self._places.astype(float)
        self._groups = [(count, np.flatnonzero(self.counts == count)) for count in np.unique(self.counts)]
        self._log_determinant = -np.log1p(-self._places) @ self.counts
        self.trace = float(self.counts @ (1 / (1 - self.places)))
        # Merging neighbours this close changes log φ by about 0.1, which is enough for choosing paths.
        bins = np.floor(np.log(np.maximum(-self.places, 1e-300)) * math.sqrt(self.rank + 100) / 1.5)
        which = np.unique(-bins, return_inverse=True)[1]
        self.merged_counts = np.bincount(which, self.counts)
        self.merged = np.bincount(which, self.counts * self.places) / self.merged_counts

    def fractions(self, t: np.ndarray) -> np.ndarray:
        """β_j = v_j / (1 + v_j s), along a new last axis."""
        return 1 / (t.astype(complex)[..., None] - self.places)

    def _turned_log_phi(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """log φ in extended precision, but for some quarter turns. Near the real axis its phase then keeps its digits.

        Each factor has its principal value, and that from above on the negative axis.
        """
        rounded, total = t.astype(complex), np.zeros(len(t), np.clongdouble)
        across, up = rounded.real[:, None] - self.places, rounded.imag[:, None] + 0.0
        for count, chosen in self._groups:
            # The roundings of many distinct factors in floats are independent, and add up slowly.
            factors = np.empty((len(t), len(chosen)), complex if count <= 2 else np.clongdouble)
            factors.real, factors.imag = t.real[:, None] - self._places[chosen], t.imag[:, None]
            factors *= np.where(across[:, chosen] < 0, -1.0, 1.0)
            for group in _FACTORS_PER_PRODUCT:
                starts = np.arange(0, factors.shape[1], group)
                factors = np.multiply.reduceat(factors, starts, axis=1).astype(np.clongdouble)
            total += count * np.log(factors).sum(1)
        quarters = ((across < 0) @ self.counts) * np.where(up[:, 0] < 0, 1, -1)
        angle = np.arctan2(up, across + 0.0) @ self.counts + np.pi * quarters
        total += 1j * TWO_PI * np.round((angle - total.imag) / TWO_PI)
        return -(total + self._log_determinant) / 2, quarters.astype(int)

    def log_phi(self, t: np.ndarray) -> np.ndarray:
        logs, quarters = self._turned_log_phi(t)
        return logs + 0.25j * TWO_PI * quarters

    def polar(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """log |φ| in extended precision, and φ / |φ|."""
        logs, quarters = self._turned_log_phi(t)
        angle = (logs.imag - TWO_PI * np.round(logs.imag / TWO_PI)).astype(float)
        return logs.real, np.exp(1j * angle) * np.array([1, 1j, -1, -1j])[quarters % 4]

    def rough_log_phi(self, t: np.ndarray) -> np.ndarray:
        return -(_polar_sums(t, self.merged, self.merged_counts) + float(self._log_determinant)) / 2

    def rough_size(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """log |φ| and Σ |β_j|², which is twice the greatest curvature that log φ can have."""
        squares = (t.real[..., None] - self.merged) ** 2 + t.imag[..., None] ** 2 + 1e-300
        log_size = -(np.log(squares) @ self.merged_counts / 2 + float(self._log_determinant)) / 2
        return log_size, (1 / squares) @ self.merged_counts

    def nearest(self, t: np.ndarray) -> np.ndarray:
        """The branch point that is closest to each t."""
        return self.places[np.searchsorted((self.places[1:] + self.places[:-1]) / 2, t.real)]
