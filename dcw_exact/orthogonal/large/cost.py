"""The predicted time of the saddle route, and its limits."""

import math

from ...arith.precision import Goal
from ...errors import AccuracyError
from ...spectra.pair import SpectrumPair
from .verdict import FLOAT_BITS, MAX_BITS

MAX_SHORT, MAX_LONG = 1000, 10_000
# Of the product of both spectra's ratios of greatest to least.
_MAX_CONDITION = 1e24

# Fitted to benchmarks/real_large.py, in seconds.
_START, _WINDOW, _PER_TABLE_ENTRY = 0.3, 0.4, 1e-3
_READ, _PER_SUM_TERM, _PER_SHARE = 0.01, 3e-6, 3e-6
# Short tables fall slowly towards r = 0, so their paths are long.
_SHORT_TABLE = 12
# Values elsewhere in the spectrum need windows of their own.
LATER_SECONDS = 5.0
# Windows and readings.
_WORK = {"pdf": (1, 1), "stieltjes": (1, 1), "below": (5, 100), "sf": (5, 100), "capacity": (4, 70)}


def obstacle(pair: SpectrumPair) -> str | None:
    if pair.m > MAX_SHORT or pair.m + pair.excess > MAX_LONG:
        return f"the limit on the ranks is {MAX_SHORT} by {MAX_LONG}; use limit() for the asymptotic law"
    if pair.log_largest - pair.log_smallest > math.log(_MAX_CONDITION):
        return (
            f"the variances of the entries may differ by a factor of {_MAX_CONDITION:g} at most; "
            "set negligible eigenvalues to 0"
        )
    return None


def require_within_limits(pair: SpectrumPair) -> None:
    if text := obstacle(pair):
        raise AccuracyError(text)


def seconds(pair: SpectrumPair, quantity: str, goal: Goal) -> float:
    if goal.bits > MAX_BITS or obstacle(pair):
        return math.inf
    short, long = (side.rank for side in pair.by_rank)
    windows, readings = _WORK[quantity]
    window = (_WINDOW + _PER_TABLE_ENTRY * long) * (1 + (_SHORT_TABLE / long) ** 2)
    window *= 0.3 + 0.7 * (goal.bits / FLOAT_BITS) ** 2
    return _START + _PER_SHARE * short * long + windows * window + readings * (_READ + _PER_SUM_TERM * short**2)
