"""A float64 density at float speed: Chebyshev fits of log S in log x, each checked against exact values."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from .arith.exact import rational, to_fraction
from .errors import AccuracyError, InputError, shown
from .runtime.pickle_format import PICKLE_FORMAT, require_known_format

_DEGREE = 18
_MAX_PANELS = 4000
_BLOCK = 16_384
_SMALLEST = 5e-324
# A panel whose values all have a binary exponent below this is 0 in float64.
_ZERO_EXPONENT = -1100
# mpmath numbers with 14 digits at floats.
Exact = Callable[[Sequence[float]], list[Any]]


class _Panel(NamedTuple):
    """S(x) = 2^exponent exp(Σ c_k T_k(stretch log(x / centre))) from `low` up to the next panel."""

    low: float
    centre: float
    stretch: float
    exponent: int
    coefficients: list[float]


class Interpolant:
    """Call it like `pdf`, on floats from `lo` to `hi`."""

    def __init__(self, panels: list[_Panel], lo: float, hi: float, rtol: float, at_zero: float) -> None:
        self.__setstate__((PICKLE_FORMAT, [tuple(panel) for panel in panels], lo, hi, rtol, at_zero))

    def __getstate__(self) -> tuple[Any, ...]:
        return self._state

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        require_known_format(state[0])
        self._state = state
        _, panels, self.lo, self.hi, self.rtol, self._at_zero = state
        lows, self._centres, self._stretches, self._exponents, coefficients = map(np.array, zip(*panels))
        self._cuts, self._coefficients = lows[1:], coefficients.T.copy()

    def __repr__(self) -> str:
        return f"<interpolant on [{self.lo:g}, {self.hi:g}], rtol {self.rtol:g}, {len(self._centres)} panels>"

    def __call__(self, x: Any) -> Any:
        try:
            points = np.asarray(x, dtype=float)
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
        twice = 2 * _local(x, self._centres[panel], self._stretches[panel])
        later, latest = self._coefficients[-1][panel], np.zeros(len(x))
        for row in self._coefficients[-2:0:-1]:
            later, latest = twice * later - latest + row[panel], later
        return np.ldexp(np.exp(twice / 2 * later - latest + self._coefficients[0][panel]), self._exponents[panel])


def _local(x: np.ndarray, centre: Any, stretch: Any) -> np.ndarray:
    """Near the centre the difference is exact, and a steep density would magnify the rounding of the ratio."""
    ratio = x / centre
    return np.where(ratio > 0.5, np.log1p(np.maximum((x - centre) / centre, -0.5)), np.log(ratio)) * stretch


class _Trial:
    """One panel: fitted at Chebyshev points, and checked midway between them, where the error peaks."""

    def __init__(self, low: float, high: float) -> None:
        self.low, self.high, self.centre = low, high, math.sqrt(low) * math.sqrt(high)
        self._stretch = 2 / math.log1p((high - low) / low)
        angles = np.linspace(math.pi, 0, 2 * _DEGREE + 1)
        points = np.clip(self.centre * np.exp(np.cos(angles) / self._stretch), low, high)
        self.nodes, self.checks = np.unique(points[::2]), points[1::2]
        self._exponent, self._coefficients = 0, np.zeros(_DEGREE + 1)

    def _logs(self, values: list[Any]) -> np.ndarray:
        parts = [value._mpf_[1:] for value in values]
        return np.array(
            [math.log(int(man) / (1 << int(bc))) + (exp + bc - self._exponent) * math.log(2) for man, exp, bc in parts]
        )

    @staticmethod
    def _vanishes(values: list[Any]) -> bool:
        return all(not value or sum(value._mpf_[2:]) < _ZERO_EXPONENT for value in values)

    def fit(self, values: list[Any], rtol: float) -> bool:
        """Whether the fit is worth checking."""
        if self._vanishes(values):
            self._exponent = 2 * _ZERO_EXPONENT
            return True
        if not all(values):
            raise AccuracyError(
                f"the density falls to 0 between {self.low:g} and {self.high:g}; fit strictly inside one band"
            )
        self._exponent = max(-(2**30), int(sum(values[len(values) // 2]._mpf_[2:])))
        logs, local = self._logs(values), _local(self.nodes, self.centre, self._stretch)
        self._coefficients[: len(logs)] = np.linalg.solve(chebyshev.chebvander(local, len(logs) - 1), logs)
        rounding = 4 * 2.0**-52 * np.abs(logs).max()
        return bool(max(np.abs(self._coefficients[-2:]).max(), rounding) < rtol / 2)

    def holds(self, values: list[Any], rtol: float) -> bool:
        if self._exponent == 2 * _ZERO_EXPONENT and not self._coefficients.any():
            return self._vanishes(values)
        fitted = chebyshev.chebval(_local(self.checks, self.centre, self._stretch), self._coefficients)
        return all(values) and bool(np.abs(fitted - self._logs(values)).max() < rtol / 3)

    def panel(self) -> _Panel:
        return _Panel(self.low, self.centre, self._stretch, self._exponent, self._coefficients.tolist())


def _in_one_call(exact: Exact, groups: list[np.ndarray]) -> list[list[Any]]:
    values = iter(exact([x for group in groups for x in group.tolist()]))
    return [[next(values) for _ in group] for group in groups]


def _bound(value: Any, name: str) -> float:
    if not 0 <= (number := to_fraction(rational(value, name))) < 1e308:
        raise InputError(f"{name} = {shown(value)} must be 0 or a positive number in float range")
    return float(number)


def fit(exact: Exact, lo: Any, hi: Any, rtol: Any) -> Interpolant:
    lo, hi, rtol = _bound(lo, "lo"), _bound(hi, "hi"), _bound(rtol, "rtol")
    if not max(lo, _SMALLEST) < hi:
        raise InputError(f"lo = {lo} must be below hi = {hi}")
    if not 1e-13 <= rtol <= 0.1:
        raise InputError(f"rtol = {rtol} must lie between 1e-13 and 0.1; for more digits use pdf(x, digits=...)")
    start = max(lo, _SMALLEST)
    cuts = np.geomspace(start, hi, 2 + int((math.log(hi) - math.log(start)) / 40)).tolist()
    pending = [_Trial(*ends) for ends in pairwise(cuts)]
    panels: list[_Panel] = []
    while pending:
        if len(pending) + len(panels) > _MAX_PANELS:
            raise AccuracyError(f"{_MAX_PANELS} panels do not reach rtol = {rtol}; narrow the range or raise rtol")
        at_nodes = _in_one_call(exact, [trial.nodes for trial in pending])
        fitted = [trial for trial, values in zip(pending, at_nodes) if trial.fit(values, rtol)]
        at_checks = _in_one_call(exact, [trial.checks for trial in fitted])
        passed = [trial for trial, values in zip(fitted, at_checks) if trial.holds(values, rtol)]
        panels += [trial.panel() for trial in passed]
        failed = [trial for trial in pending if trial not in passed]
        if stuck := [trial for trial in failed if not trial.low < trial.centre < trial.high]:
            raise AccuracyError(f"the density is not smooth enough near {stuck[0].low:g} to reach rtol = {rtol}")
        pending = [_Trial(*ends) for trial in failed for ends in pairwise((trial.low, trial.centre, trial.high))]
    return Interpolant(sorted(panels), lo, hi, rtol, math.nan if lo else float(exact([0.0])[0]))
