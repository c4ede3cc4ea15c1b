"""Random values by inverting the cdf. A cubic table serves the bulk, and the true quantile the two tails."""

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from ..arith.precision import Goal
from ..runtime.parallel import Workers
from . import quantities
from .curve import central_range
from .pointwise import Pointwise
from .signatures import Floats

_GOAL = Goal(36, True)
# The error of the table, in probability, and the share of each tail that it leaves out.
_TOLERANCE, _LEFT_OUT = 1e-9, 1e-5
_FEWEST_FOR_A_TABLE = 30
_MAX_HALVINGS = 40


def _table(law: Pointwise, executor: Workers) -> CubicHermiteSpline:
    """The cdf against log x."""

    def rows(t: Floats) -> Floats:
        x = np.exp(t)
        cdf, pdf = (law._estimates(rule, x.tolist(), _GOAL, executor) for rule in (quantities.cdf, quantities.pdf))
        return np.array([t, cdf, x * np.array(pdf, dtype=float)], dtype=float)

    low, high = np.log(central_range(law, _LEFT_OUT))
    table = rows(np.linspace(low, high, 17))
    cells = np.arange(16)
    for _ in range(_MAX_HALVINGS):
        middles = rows((table[0, cells] + table[0, cells + 1]) / 2)
        spline, widths = CubicHermiteSpline(*table), table[0, cells + 1] - table[0, cells]
        errors = np.abs(spline(middles[0]) - middles[1]) + np.abs(spline(middles[0], 1) - middles[2]) * widths / 8
        table = np.insert(table, cells + 1, middles, axis=1)
        halved = (cells + np.arange(len(cells)))[errors > _TOLERANCE]
        if not len(cells := np.sort(np.concatenate([halved, halved + 1]))):
            break
    return CubicHermiteSpline(*table)


def inverted(law: Pointwise, levels: Floats, executor: Workers) -> Floats:
    values, pending = np.zeros(len(levels)), levels > float(law.atom)
    if pending.sum() >= _FEWEST_FOR_A_TABLE:
        cdf = _table(law, executor)
        heights = np.maximum.accumulate(cdf(cdf.x))
        inside = (heights[0] < levels) & (levels < heights[-1])
        cells = np.searchsorted(heights, levels[inside])
        low, high = cdf.x[cells - 1], cdf.x[cells]
        for _ in range(_MAX_HALVINGS):
            is_low = cdf(middle := (low + high) / 2) < levels[inside]
            low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
        values[inside], pending = np.exp(high), pending & ~inside
    values[pending] = law._estimates(quantities.ppf, levels[pending].tolist(), Goal(30), executor)
    return values
