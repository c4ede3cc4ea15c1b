"""The expected number of eigenvalues per unit of log x, and above or below x.

Near the ends of the spectrum a count is the integral of the density outward, which has relative accuracy. Elsewhere the
circle (18) gives it. That point is then an *anchor*, from which the density gives the counts nearby.
"""

import math
from itertools import count

import numpy as np
from flint import acb, arb

from ...arith.precision import log2, working_precision
from .. import tuning
from ..path.norms import Wanted
from ..windows import retries
from ..windows.cells import Cell, Place, ball
from ..windows.line import Line
from ..windows.window import Evaluation
from ..windows.workspace import Workspace
from .hard_edge import HardEdge
from .interpolation import Estimate
from .piecewise import Piecewise, real_part


def _density(_: Place, found: Evaluation) -> Estimate:
    return Estimate(found.log_scale, found.value.imag / math.pi, found.error.imag / math.pi)


class Counts:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._width = workspace, 2.0**-workspace.level
        self.line = Line(workspace, lambda t: acb(t.exp()), Wanted.DENSITY, workspace.level)
        self._density = Piecewise(self.line, _density, peaked=True)
        self.edge = HardEdge(workspace, self._density)
        # The count above some log x.
        self._anchors: dict[Place, arb] = {}

    def density(self, log_x: Place, bits: int) -> arb:
        if log_x < self.edge.end:
            return self.edge.density(log_x, bits)
        estimate = self._density.at(log_x, bits)
        with working_precision(128):
            return estimate.ball()

    def beyond(self, log_x: Place, upward: bool, bits: int) -> arb:
        """The count above x, or below it. The eigenvalues of one matrix tell its rough size, and the cheaper way."""
        typical, m, t = self._workspace.typical, self._workspace.pair.m, float(log_x)
        near_top, cells_inside = (
            bool(typical[-1] - t < t - typical[0]),
            min(typical[-1] - t, t - typical[0]) / self._width,
        )
        by_tail = cells_inside < min(max(m / tuning.RANK_PER_CELL, 1), tuning.CELLS_PER_CIRCLE)
        log_guess = math.log(max((seen := ((typical > t) == upward).sum()) / 2, 0.25))
        if not seen and log_x > self.edge.end:
            # Across a window a tail falls by a few nats.
            log_guess = min(log2(self.density(log_x, bits)) * math.log(2) + math.log(self.line.cell(t).width / 3), 0)

        def compute(log_tolerance: float, strict: bool) -> arb:
            log_tolerance -= tuning.CELL_TOLERANCE_NATS
            if not by_tail:
                # A cell's error follows its own count, so that many can be passed and its fit serves the density too.
                log_share = min(math.log(m / (1 + np.ptp(typical) / self._width)) - log_guess, 0)
                above = self._from_anchor(log_x, log_tolerance, log_tolerance + log_share, strict)
                return above if upward else m - above
            found = self._tail(log_x, near_top, max(bits, strict * tuning.FLOAT_BITS), log_tolerance, strict)
            if cells_inside > 0:
                self._anchors[log_x] = found if near_top else m - found
            return found if near_top == upward else m - found

        return retries.integral(compute, log_guess, bits)

    def _tail(self, log_x: Place, upward: bool, bits: int, log_tolerance: float, strict: bool) -> arb:
        """Go outward by cells, until the rest is negligible or is the hard edge's."""
        first, extreme = Cell.at(self.line.level, log_x), self._workspace.typical[-1 if upward else 0]
        for step in count():
            end: Place = Cell(first.level, first.place + (step if upward else -step)).samples()[upward]
            if not upward and end <= self.edge.end:
                rest = self.edge.below(end := min(log_x, self.edge.end), bits)
                break
            # Past the extreme eigenvalue the density only falls, and at least like √x.
            bound = self.line.log_bound(end) + tuning.BOUND_MARGIN_NATS if (end > extreme) == upward else math.inf
            if bound < log_tolerance:
                rest = arb(0, 2) * arb(bound).exp()
                break
        return rest + self._density.integral(min(log_x, end), max(log_x, end), log_tolerance, strict)

    def _from_anchor(self, log_x: Place, log_tolerance: float, log_each: float, strict: bool) -> arb:
        """The count above x, from the nearest anchor that is accurate enough. Each end of a cell passed becomes one."""
        anchors, tolerance = self._anchors, arb(log_tolerance + tuning.CELL_TOLERANCE_NATS - 1).exp()
        reach = 0 if strict else tuning.CELLS_PER_CIRCLE * self._width
        near = [t for t, above in list(anchors.items()) if abs(float(t - log_x)) <= reach and above.rad() < tolerance]
        if not near:
            anchors[log_x] = self._circle(log_x, log_tolerance, strict)
        start = min(near or [log_x], key=lambda t: abs(float(t - log_x)))
        above, step, (low, high) = anchors[start], 1 if log_x > start else -1, sorted([start, log_x])
        ends = [k * self._width for k in range(math.floor(low / self._width) + 1, math.ceil(high / self._width))]
        for end in *ends[::step], log_x:
            above -= step * self._density.integral(min(start, end), max(start, end), log_each, strict)
            if (start := end) != log_x:
                anchors[end] = min(anchors.get(end, above), above, key=arb.rad)
        return above

    def _circle(self, log_x: Place, log_tolerance: float, strict: bool) -> arb:
        """Equation (18). Where most eigenvalues lie above x, m is taken off first, to keep the digits of the rest.

        Beside the axis R has ripples from single eigenvalues, which die within an angle of about 1/m. The substitution
        t = (exp(a u) - 1) / (exp(a) - 1) gives them their share of the nodes.
        """
        m = self._workspace.pair.m
        less, a = m if 2 * (self._workspace.typical > float(log_x)).sum() > m else 0, tuning.CIRCLE_GRADING

        def z(u: arb) -> acb:
            return ball(log_x).exp() * acb((a * u).expm1() / arb(a).expm1()).exp_pi_i()

        def integrand(u: Place, found: Evaluation) -> Estimate:
            return real_part(found, less, a * math.exp(a * u) / math.expm1(a))

        circle = Piecewise(Line(self._workspace, z, Wanted.MODULUS, 0), integrand)
        return less + circle.integral(0.0, 1.0, log_tolerance, strict)
