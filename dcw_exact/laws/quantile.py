"""Quantiles of any law: Newton's method on logarithms, confirmed by a change of sign."""

import math

from flint import arb, fmpq

from ..arith.precision import Goal, log2, midpoint, working_precision
from ..errors import AccuracyError
from .law import Law, Quantity

_MAX_STEPS = 400
_SEARCH_BITS = 24


def quantile(law: Law, above: fmpq, goal: Goal) -> arb | float:
    """The smallest x with sf(x) <= above, for 0 <= above <= 1."""
    below = 1 - law.atom - above
    if below <= 0 and law.atom:
        return arb(0)
    if (end := law.plateau(above, goal)) is not None:
        return end
    return _Search(law, "below", below).run(goal) if below < above else _Search(law, "sf", above).run(goal)


class _Search:
    """Solves tail(x) = mass in the smaller tail, where the mass keeps its relative accuracy."""

    def __init__(self, law: Law, tail: Quantity, mass: fmpq) -> None:
        self._law, self._tail, self._mass = law, tail, mass
        self._direction = 1 if tail == "below" else -1
        # Bounds on log x, moved only by a certain sign.
        self._low: arb | None = None
        self._high: arb | None = None
        self._reach = 0.5

    def run(self, goal: Goal) -> arb:
        position = arb(self._law.search_start(self._tail, self._mass))
        bits = min(goal.bits, 64 if self._law.proved else 41)
        margin = 2 if self._law.proved else 0
        for _ in range(_MAX_STEPS):
            with working_precision(goal.bits + bits + 96):
                x = midpoint(position.exp())
                step, excess, slope = self._newton_step(x, position, bits)
                if step is not None and abs(step) * 2 ** (goal.bits + margin) < 1:
                    root = (position + step).exp().mid()
                    ball = root + root * arb(0, arb(2) ** -(goal.bits + margin))
                    if not self._law.proved or self._changes_sign(ball, bits + 16):
                        return ball
                if excess.rel_accuracy_bits() < 4:
                    # The tail is no longer resolved. Where the law is flat it takes more bits than x does.
                    flatness = max(0, -log2(slope)) if slope > 0 else bits
                    bits = max(bits + 4, min(goal.bits + 2 * margin + math.ceil(flatness), 4 * bits))
                    if bits > 4 * goal.bits + 20_000:
                        break
                if not excess.contains(0):
                    position = self._next(position, step).mid()
        raise AccuracyError("the distribution is too flat here to locate this quantile; try a nearby probability")

    def _newton_step(self, x: fmpq, position: arb, bits: int) -> tuple[arb | None, arb, arb]:
        """The step in log x; log(tail/mass), signed to rise with x; and its slope."""
        tail = self._law.ball(self._tail, x, Goal(bits))
        excess = self._direction * (tail / self._mass).log() if tail > 0 else arb(-self._direction)
        if excess > 0:
            self._high = position
        elif excess < 0:
            self._low = position
        if not tail > 0:
            return None, excess, arb(0)
        slope = self._law.ball("pdf", x, Goal(max(bits // 2, _SEARCH_BITS))) * x / tail
        return (-excess / slope if slope > 0 else None), excess, slope

    def _next(self, position: arb, step: arb | None) -> arb:
        if step is not None and self._tail == "sf" and step > -0.5:
            step = step.mid().log1p()  # the upper tail is exponential, so there Newton's method is better in x
        if self._low is not None and self._high is not None:
            if step is not None and self._low < position + step.mid() < self._high and abs(step) < self._reach:
                self._reach = max(2.0 ** max(log2(step), -1000) * 0.9, 1e-3)
                return position + step.mid()
            self._reach = math.inf
            return (self._low + self._high) / 2
        self._reach *= 2
        if step is not None and abs(step) < self._reach:
            return position + step.mid()
        return position + (self._reach if self._high is None else -self._reach)

    def _changes_sign(self, ball: arb, bits: int) -> bool:
        left, right = (self._law.ball(self._tail, midpoint(end), Goal(bits)) for end in (ball.lower(), ball.upper()))
        return bool(self._direction * (left - self._mass) < 0 < self._direction * (right - self._mass))
