"""The arguments at which float code tends to fail, and the name of the region that any argument lies in."""

import math
from itertools import product, takewhile
from typing import Any

import mpmath
import numpy as np

from ..arith.precision import Goal
from ..errors import AccuracyError
from ..laws import quantities
from ..laws.curve import Curve, central_range, trace
from ..laws.distribution import Distribution
from ..runtime.caching import cached_property
from .reference import Arguments, predicted_seconds

# Near the end of float range even right code loses digits to subnormal intermediates.
_LOG_SMALLEST_VALUE = math.log(1e-280)
# Past this the real integral gets costly.
_LOG_SMALLEST_ESTIMATED_TAIL = math.log(1e-60)
_ROUGHLY = Goal(12)
# A point is left out if it would take longer than this, and than that many points of the bulk.
_MAX_SECONDS, _MAX_BULK_POINTS = 10.0, 5
OF_X = ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf")
OF_PROBABILITY = ("ppf", "isf")
OF_MODEL = ("capacity", "stieltjes", "generating", "two_point", "joint_pdf", "count_pmf")


class Landscape:
    def __init__(self, law: Distribution[Any]) -> None:
        self._law = law

    @cached_property
    def _curve(self) -> Curve:
        return trace(self._law, *self._range, True, 0.02)

    @cached_property
    def _range(self) -> tuple[float, float]:
        return central_range(self._law, 2e-3)

    def _extrema(self, sign: int) -> list[float]:
        x, pdf, _ = self._curve
        rise = sign * np.diff(pdf * x)
        found = x[1:-1][(rise[:-1] > 0) & (rise[1:] < 0)]
        return [float(value) for value in found[:: 1 + len(found) // 12]]

    def bulk(self, count: int) -> list[float]:
        x, _, cdf = self._curve
        return np.interp(np.linspace(cdf[0], cdf[-1], count + 2)[1:-1], cdf, x).tolist()

    def _seconds(self, x: float) -> float:
        return min(predicted_seconds(self._law, "pdf", (x,), None), default=math.inf)

    def _log_density(self, x: float) -> float:
        """-inf where it is out of reach."""
        if self._seconds(x) > max(_MAX_SECONDS, _MAX_BULK_POINTS * self._seconds(self._range[1])):
            return -math.inf
        try:
            (density,) = self._law._estimates(quantities.pdf, [x], _ROUGHLY)
            return float(mpmath.log(density))
        except AccuracyError:
            return -math.inf

    def _edge(self) -> list[float]:
        def is_in_range(x: float) -> bool:
            return x > 1e-290 and self._log_density(x) + min(math.log(x), 0) > _LOG_SMALLEST_VALUE

        low, high = self._range
        # A narrow law has left float range long before x is halved.
        near = [low - k * (high - low) for k in (0.1, 0.3, 1) if k * (high - low) < low / 3]
        return list(takewhile(is_in_range, near + [low * 10.0**-k for k in (0.3, 1, 2, 3, 5, 8, 12, 20, 30)]))

    def _tail(self) -> list[float]:
        """Each step goes twice as far down, by the slope of the one before."""
        low, high = self._range
        points = [high, high + 0.05 * (high - low)]
        logs = [self._log_density(x) for x in points]
        floor = _LOG_SMALLEST_VALUE if self._law._law(floats=True).proved else logs[0] + _LOG_SMALLEST_ESTIMATED_TAIL
        for fall in (4, 8, 16, 32, 64, 128, 200, 200, 200):
            room = logs[-1] - floor
            if not (room > 30 and -math.inf < logs[-1] < logs[-2]):
                break
            step = min(fall, 0.8 * room) * (points[-1] - points[-2]) / (logs[-2] - logs[-1])
            points.append(min(points[-1] + step, 3 * points[-1]))
            logs.append(self._log_density(points[-1]))
        return [x for x, log in zip(points[1:], logs[1:]) if log > _LOG_SMALLEST_VALUE] or [1.5 * points[0]]

    def revealing(self) -> dict[float, str]:
        bulk = self.bulk(16) + np.geomspace(*self._range, 10)[1:-1].tolist()
        regions = {"hard edge": self._edge(), "bulk": bulk, "peak": self._extrema(1), "valley": self._extrema(-1)}
        return {x: name for name, points in {**regions, "tail": self._tail()}.items() for x in points}

    def region(self, x: float) -> str:
        return "hard edge" if x < self._range[0] else "tail" if x > self._range[1] else "bulk"

    def short(self, x: float) -> float:
        """A float that prints briefly. Where that is possible it also prints exactly, so a table's x is the x used."""
        (mantissa, exponent), (low, high) = math.frexp(x), self._range
        bits = 10 + int(math.log2(high / (high - low)))
        if -6 <= exponent <= 50:
            return math.ldexp(round(math.ldexp(mantissa, bits)), exponent - bits)
        return float(f"{x:.{bits * 3 // 10 - 1}e}")


def region(landscape: Landscape, quantity: str, arguments: Arguments) -> str:
    if quantity in OF_PROBABILITY:
        lower = arguments[0] if quantity == "ppf" else 1 - arguments[0]
        return "hard edge" if lower < 0.005 else "tail" if lower > 0.995 else "bulk"
    return landscape.region(arguments[0]) if quantity in OF_X else "all"


def revealing(landscape: Landscape, law: Any, quantity: str) -> dict[Arguments, str]:
    if quantity in OF_X:
        return {(landscape.short(x),): name for x, name in sorted(landscape.revealing().items())}
    if quantity in OF_PROBABILITY:
        levels = [
            1e-100,
            1e-30,
            1e-12,
            1e-6,
            1e-3,
            *(k / 32 for k in range(1, 32, 5)),
            *(1 - 2.0**-k for k in (10, 20, 40)),
        ]
        return {(q,): region(landscape, quantity, (q,)) for q in levels}
    if quantity == "moment":
        return {(k,): "all" for k in range(1, 9)}
    mean = float(law.mean())
    sizes = {
        mean * 10.0**k: "small" if k < -1 else "large" if k > 1 else "bulk" for k in (-6, -4, -2, -1, 0, 1, 2, 4, 6)
    }
    if quantity == "capacity":
        names = {"small": "high snr", "large": "low snr", "bulk": "bulk"}
        return {(1 / size,): names[name] for size, name in reversed(sizes.items())}
    if quantity in ("stieltjes", "generating"):
        rest = (-mean / 3,) if quantity == "generating" else ()
        return {(size * turn, *rest): name for size, name in sizes.items() for turn in (-1.0, 0.6 + 0.8j)}
    if quantity == "two_point":
        return {(x, y): "all" for x, y in product(landscape.bulk(4), repeat=2) if x > y}
    m = law._pair.m
    if quantity == "count_pmf":
        return dict.fromkeys(product(sorted({0, m // 2, m}), landscape.bulk(4)), "all")
    return {(tuple(scale * x for x in landscape.bulk(m)[::-1]),): "all" for scale in (1e-3, 0.1, 0.3, 0.6)}
