"""A real function of R along a line: its values, and its integrals from fits that are kept."""

import math
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress

from flint import arb

from .. import tuning
from ..accuracy import Breakdown
from ..windows import retries
from ..windows.cells import Cell, Place
from ..windows.line import Line, depth_for
from ..windows.window import Evaluation
from .interpolation import ChebyshevFit, Estimate


def real_part(found: Evaluation, less: int = 0, factor: float = 1) -> Estimate:
    """(Re R - less) factor."""
    scale = math.exp(min(found.log_scale, 700))
    return Estimate(0.0, (found.offset - less + found.value.real * scale) * factor, found.error.real * scale * factor)


class Piecewise:
    """If `peaked`, the function is a density that `Line.log_bound` bounds. Otherwise only its errors scale so."""

    def __init__(self, line: Line, function: Callable[[Place, Evaluation], Estimate], peaked: bool = False) -> None:
        self.line, self._function, self._peaked = line, function, peaked
        # With the log of the tolerance that each was made for, and whether it was strict.
        self._fits: dict[Cell, tuple[ChebyshevFit, float, bool]] = {}
        self._asked: dict[tuple[Cell, float], float] = defaultdict(float)
        # The last two places that were asked for, and the values that the last fit for them took for each bit.
        self._latest, self._price = (math.nan, math.nan), tuning.VALUES_PER_BIT

    def _value(self, cell: Cell, t: Place, nats: float, enough: Callable[[Estimate], bool], absolute: bool) -> Estimate:
        line, function = self.line, self._function
        return function(t, retries.evaluate(line, cell, t, nats, lambda r: enough(function(t, r)), absolute, line.z(t)))

    def at(self, t: Place, bits: float) -> Estimate:
        """To that relative accuracy if it can be had, and else the best. Where many are asked for, a fit takes over."""
        (before, last), self._latest = self._latest, (self._latest[1], float(t))
        for level in range(self.line.level, tuning.FINEST_LEVEL + 1):
            if (known := self._fits.get(Cell.at(level, t))) and (estimate := known[0].at(t)).has(bits):
                return estimate
        window, nats = self.line.serving(t, bits)
        cell = Cell.at(max(window.level, self.line.level), t)

        def value(place: Place, spare: int = 2) -> Estimate:
            return self._value(window, place, nats, lambda found: found.has(bits + spare), False)

        estimate, step = value(t, 0), float(t) - last
        self._asked[cell, bits] += 1
        # Even steps are taken for a grid that goes on to the end of the cell.
        ahead = (cell.samples()[step > 0] - float(t)) / step if abs(step - last + before) < abs(step) / 4 else 0
        if self._asked[cell, bits] + ahead > self._price * bits + 2 and estimate.has(bits + 2):
            self._asked[cell, bits] = -math.inf
            with suppress(Breakdown):
                fit = ChebyshevFit(lambda place: value(place, -8), cell, -math.inf, True, bits + 3)
                self._fits[cell], self._price = (fit, fit.log_error, False), fit.size / bits
        return estimate

    def _fit(
        self, cell: Cell, window: Cell, absolute: bool, nats: float, log_tolerance: float, strict: bool
    ) -> ChebyshevFit:
        if (known := self._fits.get(cell)) and known[1] <= log_tolerance and known[2] >= strict:
            return known[0]
        # A little finer than asked, so that it serves the next call too.
        log_tolerance = math.floor(log_tolerance - 0.5)

        def enough(found: Estimate) -> bool:
            """Errors average out in an integral. So unless it is strict, only a gross one is worth a retry."""
            if found.log_scale + math.log(found.error + 1e-300) < log_tolerance + tuning.SPARE_NATS - 2:
                return True
            return found.has(tuning.MAX_BITS) if strict else absolute or found.has((nats - 12) / math.log(2))

        relative = self._peaked and not absolute
        fit = ChebyshevFit(lambda t: self._value(window, t, nats, enough, absolute), cell, log_tolerance, relative)
        # A fit at full depth that is only limited by noise cannot be bettered by asking for more.
        is_final = fit.is_noisy and nats == tuning.FULL_NATS and not absolute
        self._fits[cell] = fit, -math.inf if is_final else min(log_tolerance, fit.log_error), strict
        return fit

    def _over(self, cell: Cell, start: Place, end: Place, log_tolerance: float, strict: bool) -> arb:
        """The integral over what lies in this cell: a bound if it is negligible, one fit, or the sum of its halves."""
        first, _, last = places = cell.samples(3)
        if (low := max(start, first)) >= (high := min(end, last)):
            return arb(0)
        log_error = log_tolerance - self._peaked * math.log(cell.width)
        least, _, top = sorted(map(self.line.log_bound, places))
        if self._peaked and top + tuning.BOUND_MARGIN_NATS < log_error:
            return arb(0, cell.width) * arb(top + tuning.BOUND_MARGIN_NATS).exp()
        nats = top + (1 if self._peaked else 3) - log_error
        # A cell too wide for a relative window can still have an absolute one, if the depth allows for its loss.
        allowed = tuning.WINDOW_LOSS_NATS if self._peaked else tuning.OFF_AXIS_LOSS_NATS
        window = min(cell, self.line.cell(places[1])) if self._peaked and top - least < tuning.FLAT_NATS else cell
        if absolute := top - least > tuning.STEEP_NATS or not self.line.is_window(window, allowed):
            may_serve = self._peaked and nats <= tuning.FULL_NATS and top - least < 2 * tuning.STEEP_NATS
            if not may_serve or (nats := nats + max(self.line.loss(cell, True), 0)) > tuning.FULL_NATS:
                return sum(self._over(half, start, end, log_tolerance, strict) for half in cell.halves)
        return self._fit(cell, window, absolute, depth_for(nats), log_error, strict).integral(low, high).ball()

    def integral(self, start: Place, end: Place, log_tolerance: float, strict: bool) -> arb:
        """The tolerance is absolute: for each cell's integral if peaked, and otherwise for the function.

        If `strict`, a value that misses it is retried.
        """
        level = self.line.level
        places = range(Cell.at(level, start).place - 1, Cell.at(level, end).place + 1)
        return sum(self._over(Cell(level, place), start, end, log_tolerance, strict) for place in places)
