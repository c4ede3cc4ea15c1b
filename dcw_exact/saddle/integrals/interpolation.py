"""A real function on a cell, from the polynomial through ever more of its values or of their logarithms.

Each value is dear, so the nodes are nested, and grow a few at a time. A fit stops when its last Chebyshev coefficients
are under the tolerance, or under the noise of the values.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from math import inf, log
from typing import NamedTuple

import numpy as np
from flint import arb
from numpy.polynomial import chebyshev

from ...runtime.progress import tracked
from ..accuracy import Breakdown
from ..quadrature.panels import gauss
from ..tuning import FIT_SIZES
from ..windows.cells import Cell, Place

_ROUNDING = 4e-16


class Estimate(NamedTuple):
    """exp(log_scale) (value ± error)."""

    log_scale: float
    value: float
    error: float

    def ball(self) -> arb:
        return arb(self.value, self.error) * arb(self.log_scale).exp()

    def has(self, bits: float) -> bool:
        return self.error <= abs(self.value) * 2.0**-bits


@cache
def _nodes() -> np.ndarray:
    """The real parts of the roots of unity in bit-reversed order, cut short so that their places in a cell are exact.

    The first 2^k + 1 are the Chebyshev points of that number, and the first three are 1, -1 and 0.
    """
    angles = [0.0, 1.0, 0.5]
    while len(angles) < FIT_SIZES[-1]:
        half = angles[(len(angles) + 1) // 2] / 2
        angles += [half, half + 1]
    return np.round(np.cos(np.pi * np.array(angles)) * 2.0**36) / 2.0**36


@cache
def _analysis(size: int) -> np.ndarray:
    """The matrix from values at the nodes to Chebyshev coefficients."""
    return np.linalg.inv(chebyshev.chebvander(_nodes()[:size], size - 1))


class _Series(NamedTuple):
    """A Chebyshev series, the errors of the values that it goes through, and the size of its last coefficients."""

    coefficients: np.ndarray
    errors: np.ndarray
    rest: float
    is_noisy: bool
    is_log: bool

    @classmethod
    def through(cls, values: np.ndarray, errors: np.ndarray, is_log: bool) -> "_Series":
        # The value in the middle is taken out, since the matrix itself is rounded.
        coefficients = (analysis := _analysis(len(values))) @ (values - values[2])
        coefficients[0] += values[2]
        # Fewer than three could be small by chance.
        last = slice(-3 if len(values) < 12 else -4, None)
        rest, noise = np.abs(coefficients[last]).max(), np.sqrt((analysis[last] ** 2 @ errors**2).max())
        return cls(coefficients, errors, float(rest), bool(rest <= noise), is_log)


class ChebyshevFit:
    """It aims at an error of exp(log_tolerance), or of 2^-bits of its greatest value. `log_error` is what it got.

    If `relative`, the function is positive and its values have relative accuracy. It is then divided by the exponential
    through its ends, and the polynomial is that of the rest or of its logarithm, whichever converges faster: a tail or
    a valley is nearly a parabola in the logarithm, but ripples have more harmonics there.
    """

    def __init__(
        self, function: Callable[[Place], Estimate], cell: Cell, log_tolerance: float, relative: bool, bits: float = inf
    ) -> None:
        self._middle, self._half = Fraction(cell.samples(3)[1]), Fraction(cell.width / 2)
        known: list[Estimate] = []
        for self.size in FIT_SIZES:
            fresh = _nodes()[len(known) : self.size]
            known += [function(self._middle + self._half * Fraction(u)) for u in tracked(fresh, len(fresh), "fit")]
            log_rest = self._through(known, relative)
            if self.is_noisy or log_rest < max(log_tolerance - self._log_top, -bits * log(2)):
                return
        raise Breakdown("the values in a window are not smooth")

    def _through(self, known: list[Estimate], relative: bool) -> float:
        """Take these values, and give the log of the last coefficients over the bound of the fit."""
        log_scales, values, errors = map(np.array, zip(*known))
        logs = log_scales + np.log(np.abs(values) + errors + 1e-300)
        # A short tilt times a short node is exact, so the exponential costs no digits.
        self._tilt, nodes = relative * round(8 * (logs[0] - logs[1])) / 16, _nodes()[: len(known)]
        self._log_scale = float(np.rint((logs - self._tilt * nodes).max()))
        factors = np.exp(log_scales - self._log_scale - self._tilt * nodes)
        values, errors = values * factors, (errors + _ROUNDING * np.abs(values)) * factors
        self._series, size = _Series.through(values, errors, False), 1.0
        if relative and (values > 100 * errors).all():
            series = _Series.through(np.log(values), errors / values + _ROUNDING * np.abs(np.log(values)), True)
            if series.rest * values.max() < self._series.rest:
                self._series, size = series, values.max()
        self.is_noisy, self._log_top = self._series.is_noisy, self._log_scale + abs(self._tilt)
        self.log_error = self._log_top + float(np.log(max(self._series.rest, self._series.errors.max()) * size))
        return float(np.log(self._series.rest * size))

    def _sum(self, nodes: np.ndarray, weights: np.ndarray, log_factor: float) -> Estimate:
        """Of the fit without its exponential, with positive weights."""
        coefficients, errors, rest, _, is_log = self._series
        values = (powers := chebyshev.chebvander(nodes, len(errors) - 1)) @ coefficients
        value = (weights := weights * np.exp(values)).sum() if is_log else weights @ values
        # The errors of the values, the terms beyond the last, and the rounding of the exponent.
        series = weights @ powers
        error = np.abs(series @ _analysis(len(errors))) @ errors + 2 * rest * np.abs(series[len(errors) // 2 :]).max()
        error += _ROUNDING * abs(self._tilt * value)
        factor = np.exp(log_factor - (whole := round(log_factor)))
        return Estimate(self._log_scale + whole, float(value * factor), float(error * factor))

    def at(self, t: Place) -> Estimate:
        u = float((Fraction(t) - self._middle) / self._half)
        return self._sum(np.array([u]), np.ones(1), self._tilt * u)

    def integral(self, start: Place, end: Place) -> Estimate:
        """By a Gauss rule that resolves the polynomial and the exponential together."""
        sizes = np.abs(self._series.coefficients)
        order = len(sizes) + sizes @ np.arange(len(sizes)) if self._series.is_log else len(sizes) / 2
        nodes, weights = gauss(16 * (2 + int(order + abs(self._tilt)) // 16))
        low, high = ((Fraction(t) - self._middle) / self._half for t in (start, end))
        middle, half = float((low + high) / 2), float((high - low) / 2)
        weights = weights * np.exp(self._tilt * half * nodes) * (half * float(self._half))
        return self._sum(middle + half * nodes, weights, self._tilt * middle)
