"""The real law for any spectra: picks the window and the tilt, and reads the convolution there."""

import math
from functools import partial

from flint import arb, fmpq

from ..errors import InputError
from ..exact import ln
from ..law import Quantity
from ..pair import SpectrumPair
from ..precision import Goal
from ..spectrum import Spectrum
from .base import RealLaw
from .convolution import Convolution
from .edge import EdgeFit
from .ladder import Ladder
from .windows import Windows

_FLOAT_FLOOR_NATS = 800


class GeneralLaw(RealLaw):
    def __init__(self, pair: SpectrumPair, psi: Spectrum, table: Spectrum) -> None:
        if table.rank < 2:
            raise InputError("the side that gets the tables needs at least two non-zero eigenvalues")
        super().__init__(pair)
        self.windows, self.ladder = Windows(pair), Ladder(psi, table)
        self._edge = EdgeFit(self._read, pair, self.windows.log_edge + pair.log_largest)

    def ball(self, quantity: Quantity, x: fmpq, goal: Goal) -> arb:
        log_x = ln(x) - self.pair.log_largest if x else -math.inf
        if log_x < self.windows.log_floor:
            window = self.windows.around(self.windows.log_floor)
            return self.ladder.estimate(partial(self._edge.read, quantity, x), window, goal)
        exponent = self.windows.tail_exponent(log_x)
        if quantity != "below" and goal.may_underflow and exponent > _FLOAT_FLOOR_NATS - min(self.pair.log_largest, 0):
            return arb(0)
        # Above the bulk the cdf needs only absolute accuracy, which the bulk's window has.
        window = self.windows.around(min(log_x, 0) if quantity == "below" else log_x)
        return self.ladder.estimate(partial(self._read, quantity, x), window, goal)

    def _read(self, quantity: Quantity, x: fmpq, convolution: Convolution) -> tuple[arb, arb]:
        log_x = ln(x) - self.pair.log_largest
        at, tilts, p = (x / self.pair.unit()).log(), convolution.plan.window.tilts, self.pair.p
        measure, defect = convolution.eigenvalues, convolution.defect
        tilt = measure.best_tilt(tilts, log_x)
        if quantity == "pdf":
            value = measure.integrate("density", at, tilt)
        else:
            value = measure.integrate("tail", at, tilt, abs(tilt))
        if tilt > 0 and log_x > self.windows.log_smallest:
            error = defect.integrate("density", at, tilt) / (1 if quantity == "pdf" else max(tilt, 1))
        else:
            # Towards the edge the defect's own density is mostly that of U_m, which has no weight in the value.
            error = value * defect.integrate("resolvent", at.max(self.windows.log_smallest), 0.5, 0.5)
        if quantity == "pdf":
            return value / (p * x), error / (p * x)
        above, below = (value, self.pair.m - value) if tilt > 0 else (self.pair.m + value, -value)
        return (above if quantity == "sf" else below) / p, error / p

    def _finite_pdf_at_zero(self, goal: Goal) -> arb:
        return self.ball("pdf", fmpq(0), goal)
