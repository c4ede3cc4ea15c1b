"""The real law for any spectra: picks the window and the tilt, and reads the convolution there."""

import math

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
from .ladder import Ladder, Read
from .windows import Windows

_FLOAT_FLOOR_NATS = 800
# From here on a convolution is so costly that a narrower window pays, even if another is needed later.
_NARROW_WINDOW_BITS = 64


class GeneralLaw(RealLaw):
    def __init__(self, pair: SpectrumPair, psi: Spectrum, table: Spectrum) -> None:
        if table.rank < 2:
            raise InputError("the side that gets the tables needs at least two non-zero eigenvalues")
        super().__init__(pair)
        self.windows, self.ladder = Windows(pair), Ladder(psi, table)
        self._edge = EdgeFit(self._read, pair, self.windows.log_edge + pair.log_largest)

    def ball(self, quantity: Quantity, x: fmpq, goal: Goal) -> arb:
        log_x = ln(x) - self.pair.log_largest if x else -math.inf
        exponent = self.windows.tail_exponent(log_x)
        if quantity != "below" and goal.may_underflow and exponent > _FLOAT_FLOOR_NATS - min(self.pair.log_largest, 0):
            return arb(0)
        read = self._edge.read if log_x < self.windows.log_floor else self._read
        # Above the bulk the cdf needs only absolute accuracy, which the bulk's window has.
        place = max(min(log_x, self.windows.log_top) if quantity == "below" else log_x, self.windows.log_floor)
        window = self.windows.around(place, narrow=goal.bits > _NARROW_WINDOW_BITS)
        return self.ladder.estimate(lambda convolution, factor: read(quantity, x * factor, convolution), window, goal)

    def _read(self, quantity: Quantity, x: fmpq, convolution: Convolution) -> Read:
        log_x, at, p = ln(x) - self.pair.log_largest, (x / self.pair.unit()).log(), self.pair.p
        tilt = convolution.eigenvalues.best_tilt(convolution.plan.window.tilts, log_x)
        if quantity == "pdf":
            integral = convolution.eigenvalues.integrate("density", at, tilt)
            value, scale = integral, p * x
        else:
            integral = convolution.eigenvalues.integrate("tail", at, tilt, abs(tilt))
            above, below = (integral, self.pair.m - integral) if tilt > 0 else (self.pair.m + integral, -integral)
            value, scale = above if quantity == "sf" else below, fmpq(p)

        def defect() -> arb:
            if tilt > 0 and log_x > self.windows.log_smallest:
                return (
                    convolution.defect.integrate("density", at, tilt)
                    / scale
                    / (1 if quantity == "pdf" else max(tilt, 1))
                )
            # Towards the edge the defect's own density is mostly that of U_m, which has no weight in the value.
            return (
                convolution.defect.integrate("resolvent", at.max(self.windows.log_smallest), 0.5, 0.5)
                * integral
                / scale
            )

        return value / scale, defect

    def _finite_pdf_at_zero(self, goal: Goal) -> arb:
        return self.ball("pdf", fmpq(0), goal)
