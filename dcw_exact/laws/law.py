"""What a route has to provide. Everything else about a distribution is derived from it."""

from abc import ABC, abstractmethod
from typing import Literal

from flint import arb, fmpq

from ..arith.precision import Goal

# "below" is the continuous mass in (0, x]: the cdf without the atom at 0.
Quantity = Literal["pdf", "below", "sf"]


class Law(ABC):
    """A probability law on [0, inf): an atom at 0 and a density."""

    # Whether a ball's radius is a proof, or an estimate of the error.
    proved = True
    atom = fmpq(0)
    # The natural logarithm of a typical value.
    log_scale: float

    @abstractmethod
    def ball(self, quantity: Quantity, x: fmpq, goal: Goal) -> arb:
        """The quantity at x > 0, as a ball that meets the goal."""

    @abstractmethod
    def pdf_at_zero(self, goal: Goal) -> arb | float:
        """The limit of the density from the right, which may be the float inf."""

    def search_start(self, tail: Quantity, mass: fmpq) -> float:
        """The log x at which to start looking for tail(x) = mass."""
        return self.log_scale

    def plateau(self, above: fmpq, goal: Goal) -> arb | float | None:
        """The quantile for sf = above, if sf is constant there; that is, at the ends of the support and in its gaps."""
        return float("inf") if above == 0 else arb(0) if above == 1 - self.atom else None
