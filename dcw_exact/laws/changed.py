"""The law of an increasing function of a variable whose law is known."""

import math
from abc import abstractmethod

import numpy as np
from flint import arb, fmpq

from ..arith.exact import binary_exponent, ln
from ..arith.precision import Goal, midpoint, working_precision
from ..errors import AccuracyError
from .law import Law, Quantity
from .quantile import quantile

# The rounding of the inner argument is this many bits below the goal, beyond what its size amplifies.
_GUARD_BITS = 96
_MAX_NATS = 20_000


class ChangedLaw(Law):
    """Of outer(y), where y has the inner law. The function must not amplify relative errors."""

    proved = False

    def __init__(self, inner: Law) -> None:
        self._inner = inner

    @abstractmethod
    def _outer(self, y: arb) -> arb: ...

    @abstractmethod
    def _inverse(self, x: fmpq) -> tuple[arb, arb]:
        """y and dy/dx, at the ambient precision."""

    def _argument(self, x: fmpq, goal: Goal) -> tuple[fmpq, arb]:
        with working_precision(goal.bits + _GUARD_BITS + max(binary_exponent(x), 0)):
            y, rate = self._inverse(x)
            return midpoint(y), rate

    def _log_slope(self, y: fmpq) -> float:
        """Of the log of the inner law against log y. In an exponential tail the slope is y over its typical size."""
        return max(0, ln(y) - self._inner.log_scale)

    def ball(self, quantity: Quantity, x: fmpq, goal: Goal) -> arb:
        y, _ = self._argument(x, goal)
        y, rate = self._argument(x, Goal(goal.bits + math.ceil(self._log_slope(y) / math.log(2))))
        value = self._inner.ball(quantity, y, goal._replace(may_underflow=False) if quantity == "pdf" else goal)
        with working_precision(goal.bits + _GUARD_BITS):
            return value * rate if quantity == "pdf" else value

    def seconds(self, quantity: Quantity, x: fmpq, goal: Goal) -> float:
        return self._inner.seconds(quantity, self._argument(x, goal)[0], goal)

    def pdf_at_zero(self, goal: Goal) -> arb | float:
        density = self._inner.pdf_at_zero(goal)
        with working_precision(goal.bits + _GUARD_BITS):
            return density if isinstance(density, float) else density * self._inverse(fmpq(0))[1]

    def plateau(self, above: fmpq, goal: Goal) -> arb | float:
        y = quantile(self._inner, above, goal)
        with working_precision(goal.bits + _GUARD_BITS):
            return y if isinstance(y, float) else self._outer(y)


class InBits(ChangedLaw):
    """Of a quantity in nats, divided by log 2."""

    def __init__(self, nats: Law) -> None:
        super().__init__(nats)
        self.log_scale = nats.log_scale - math.log(math.log(2))

    def _outer(self, y: arb) -> arb:
        return y / arb.const_log2()

    def _inverse(self, x: fmpq) -> tuple[arb, arb]:
        return x * arb.const_log2(), arb.const_log2()

    def _log_slope(self, y: fmpq) -> float:
        """The tail of a capacity is exponential in e^y."""
        return super()._log_slope(y) + float(min(y, fmpq(_MAX_NATS)))

    def raw_moment(self, k: int, goal: Goal) -> arb | None:
        moment = self._inner.raw_moment(k, goal)
        with working_precision(goal.bits + _GUARD_BITS):
            return None if moment is None else moment / arb.const_log2() ** k


class LogOfOnePlus(ChangedLaw):
    """Of log(1 + snr y): the capacity, when y is the only eigenvalue."""

    def __init__(self, eigenvalue: Law, snr: fmpq) -> None:
        super().__init__(eigenvalue)
        self._snr, log_gain = snr, ln(snr) + eigenvalue.log_scale
        self.log_scale = log_gain if log_gain < -30 else math.log(np.logaddexp(0, log_gain))
        self._furthest = max(math.ceil(log_gain), 0) + _MAX_NATS

    def _outer(self, y: arb) -> arb:
        return (self._snr * y).log1p()

    def _inverse(self, x: fmpq) -> tuple[arb, arb]:
        return arb(x).expm1() / self._snr, arb(x).exp() / self._snr

    def ball(self, quantity: Quantity, x: fmpq, goal: Goal) -> arb:
        if x <= self._furthest:
            return super().ball(quantity, x, goal)
        if quantity == "below":
            return arb(1, arb(2) ** -(goal.bits + 8))
        if goal.may_underflow:
            return arb(0)
        raise AccuracyError("this capacity is so far out in the tail that the exponent of its probability is not held")

    def seconds(self, quantity: Quantity, x: fmpq, goal: Goal) -> float:
        return super().seconds(quantity, x, goal) if x <= self._furthest else 0.0
