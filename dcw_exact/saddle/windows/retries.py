"""Everything that the route tries after a failure. Each step has a test on a model that needs it.

A value of R that misses its goal, or whose window breaks down, is tried again (`evaluate`):

1. deeper, and then strictly: deeper still, with a larger skeleton for the tables;
2. in a narrower window, whose path loses less;
3. there, with the tables on the other spectrum, and then on paths that hug the branch points.

A narrow window that is the best so far gets a second rule, to confirm it.

Above that:

4. an integral is first made of values that have skipped these steps. If it misses, it is made again (`integral`);
5. at the hard edge of a large square model the terms cancel by a few times n, and a series takes over (`or_else`).
"""

import logging
import math
from collections.abc import Callable, Iterator
from itertools import product

from flint import acb, arb

from ...arith.precision import log2, working_precision
from ...errors import AccuracyError
from .. import tuning
from ..accuracy import Breakdown, right_bits
from .cells import Cell, Place
from .line import Attempt, Line
from .window import Evaluation

_log = logging.getLogger(__name__)


def _attempts(line: Line, first: Attempt, t: Place, found: list[Evaluation]) -> Iterator[Attempt]:
    """Steps 1 to 3, those first that the neighbours of t can share. The caller adds each result to `found`."""
    yield first
    # Depth does not help a path that has broken down.
    strict = tuning.FULL_NATS + tuning.RETRY_NATS
    yield from (first._replace(nats=nats) for nats in (tuning.FULL_NATS, strict) if found and nats > first.nats)
    # The upper end of a cell is one of the nodes of its fit, and stays with its last part.
    level, last = first.cell.level + tuning.RETRY_LEVELS, (first.cell.place + 1 << tuning.RETRY_LEVELS) - 1
    narrow = Cell(level, min(Cell.at(level, t).place, last))
    optima = line.optima(narrow.samples(3)[1], True)
    for hugs, (_, orientation, norms) in product((False, True), optima):
        if found and norms.total > optima[0].norms.total + tuning.HOPELESS_NATS:
            continue
        if not hugs or (found and line.gains_by_hugging(narrow, orientation)):
            yield Attempt(narrow, orientation, False, strict, hugs)
            # The values before it are too poor to confirm a better one, but another rule on its path can.
            if found and found[-1].log_error == min(each.log_error for each in found):
                yield Attempt(narrow, orientation, False, tuning.FULL_NATS, hugs)


def _checked(new: Evaluation, earlier: list[Evaluation]) -> Evaluation:
    """Among many tries, two noisy resolutions would sooner or later agree by chance.

    So the error of a retry must also cover half its distance from the best value before it, if that was close.
    """
    best = min(earlier, key=lambda each: each.log_error, default=None)
    if not best or abs(best.error) >= tuning.CLOSE * abs(best.value):
        return new
    gap = (new.value - best.value * math.exp(best.log_scale - new.log_scale)) / 2
    return new._replace(error=complex(max(new.error.real, abs(gap.real)), max(new.error.imag, abs(gap.imag))))


def evaluate(
    line: Line, cell: Cell, t: Place, nats: float, enough: Callable[[Evaluation], bool], absolute: bool, z: acb
) -> Evaluation:
    """R at z, which is z(t) or next to it: the first value that is good enough, or else the best."""
    found: list[Evaluation] = []
    checked, reasons = [], []
    for attempt in _attempts(line, Attempt(cell, line.orientation(cell), absolute, nats), t, found):
        try:
            found.append(line.window(attempt).evaluate(z))
        except Breakdown as why:
            reasons.append(str(why))
            _log.info("at z = %s, %s broke down: %s", complex(z), attempt, why)
            continue
        checked.append(result := _checked(found[-1], found[:-1]))
        level = logging.DEBUG if (is_enough := enough(result)) and len(found + reasons) == 1 else logging.INFO
        _log.log(level, "at z = %s, %s %s: %s", complex(z), attempt, "serves" if is_enough else "misses", result)
        if is_enough:
            return result
    if not found:
        raise Breakdown(f"every path broke down ({'; '.join(dict.fromkeys(reasons))})")
    return min(checked, key=lambda each: each.log_error)


def integral(compute: Callable[[float, bool], arb], log_guess: float, bits: int) -> arb:
    """Step 4. `compute` takes the log of an absolute tolerance, and whether its values are to be retried.

    The tolerance rests on a guess at the size of the result, which the first attempt corrects.
    """
    found = []
    with working_precision(192):
        for strict in False, True:
            try:
                found.append(compute(log_guess - max(bits, strict * tuning.FLOAT_BITS) * math.log(2), strict))
            except Breakdown as why:
                _log.info("an integral broke down: %s", why)
                if strict and not found:
                    raise
                continue
            if right_bits(found[-1]) >= bits:
                break
            _log.info("an integral misses its %d bits: %s", bits, found[-1])
            log_guess = min(log_guess, log2(abs(found[-1]).upper()) * math.log(2))
    return max(found, key=right_bits)


def or_else(first: Callable[[], arb], applies: Callable[[], bool], series: Callable[[], arb]) -> arb:
    """Step 5."""
    try:
        return first()
    except AccuracyError as refusal:
        if not applies():
            raise
        _log.info("the series at the hard edge takes over, since %s", refusal)
    return series()
