"""A float64 density at float speed: Chebyshev series of log S in log x. `laws.fitting` makes them."""

from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError, shown
from .runtime.pickle_format import PICKLE_FORMAT, require_known_format

_BLOCK = 16_384


class Panel(NamedTuple):
    """S(x) = 2^exponent exp(Σ c_k T_k(stretch log(x / centre))) from `low` up to the next panel."""

    low: float
    centre: float
    stretch: float
    exponent: int
    coefficients: list[float]


class Band(NamedTuple):
    """Each edge is the sum of two floats, so that its distance from any float keeps its digits."""

    start: float
    start_rest: float
    end: float
    end_rest: float


def edge_factor(bands: NDArray[np.float64], x: NDArray[np.float64]) -> NDArray[np.float64]:
    """The square roots by which a density vanishes at the edges of its band; 0 outside the bands."""
    start, start_rest, end, end_rest = bands[np.maximum(np.searchsorted(bands[:, 0], x, side="right") - 1, 0)].T
    factor: NDArray[np.float64] = np.sqrt(
        np.maximum((x - start - start_rest) / x, 0) * np.maximum((end - x + end_rest) / end, 0)
    )
    return factor


class Interpolant:
    """Call it like `pdf`, on floats from `lo` to `hi`. Its relative error is under `rtol`.

    >>> from dcw_exact import Wishart
    >>> density = Wishart.white(4, 16, beta=1).limit().interpolant(0, 50)
    >>> density([1, 10]), density.hi
    (array([0.        , 0.04969612]), 50.0)
    """

    lo: float
    hi: float
    rtol: float

    def __init__(
        self, panels: list[Panel], lo: float, hi: float, rtol: float, at_zero: float, bands: list[Band]
    ) -> None:
        self.__setstate__((PICKLE_FORMAT, list(map(tuple, panels)), lo, hi, rtol, at_zero, *map(tuple, bands)))

    def __getstate__(self) -> tuple[Any, ...]:
        return self._state

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        require_known_format(state[0])
        self._state = state
        _, panels, self.lo, self.hi, self.rtol, self._at_zero, *bands = state
        self._bands = np.array(bands)
        lows, self._centres, self._stretches, self._exponents, coefficients = map(np.array, zip(*panels))
        self._cuts, self._coefficients = lows[1:], coefficients.T.copy()

    def __repr__(self) -> str:
        return f"<interpolant on [{self.lo:g}, {self.hi:g}], rtol {self.rtol:g}, {len(self._centres)} panels>"

    @overload
    def __call__(self, x: float) -> float: ...
    @overload
    def __call__(self, x: ArrayLike) -> NDArray[np.float64]: ...
    def __call__(self, x: ArrayLike) -> float | NDArray[np.float64]:
        try:
            points = (
                np.ma.filled(np.ma.asarray(x, float), np.nan) if hasattr(x, "filled") else np.asarray(x, dtype=float)
            )
        except (TypeError, ValueError):
            raise InputError(f"x = {shown(x)} is not a float or an array of floats") from None
        flat = points.ravel()
        if (outside := (flat < self.lo) | (flat > self.hi)).any():
            raise InputError(f"x = {flat[outside][0]} is outside the interpolant's range, [{self.lo}, {self.hi}]")
        result = np.empty_like(flat)
        with np.errstate(all="ignore"):
            for start in range(0, len(flat), _BLOCK):
                result[start : start + _BLOCK] = self._block(flat[start : start + _BLOCK])
        result[flat == 0] = self._at_zero
        return result.reshape(points.shape) if points.ndim else float(result[0])

    def _block(self, x: np.ndarray) -> np.ndarray:
        panel = np.searchsorted(self._cuts, x, side="right")
        twice = 2 * local_variable(x, self._centres[panel], self._stretches[panel])
        later, latest = self._coefficients[-1][panel], np.zeros(len(x))
        for row in self._coefficients[-2:0:-1]:
            later, latest = twice * later - latest + row[panel], later
        values = np.exp(twice / 2 * later - latest + self._coefficients[0][panel])
        if len(self._bands):
            factor = edge_factor(self._bands, x)
            values = np.where(factor == 0, 0, values * factor)
        return np.ldexp(values, self._exponents[panel])


def local_variable(x: np.ndarray, centre: Any, stretch: Any) -> np.ndarray:
    """Near the centre the difference is exact, and a steep density would magnify the rounding of the ratio."""
    ratio = x / centre
    return np.where(ratio > 0.5, np.log1p(np.maximum((x - centre) / centre, -0.5)), np.log(ratio)) * stretch
