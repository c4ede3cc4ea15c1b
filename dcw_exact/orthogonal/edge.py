"""The hard edge. There the pdf and the mass below x are a power of x times an entire function of sqrt(x).

That function is interpolated where the integral is cheap, and continued down to 0.
"""

import math
from functools import lru_cache
from operator import mul

from flint import arb, fmpq

from ..law import Law, Quantity
from ..precision import Goal, midpoint, widened, working_precision
from ..quadrature import chebyshev_nodes, lagrange_row

# The fit uses x from this fraction of its top upwards, and serves all x below that.
FIT_START = 4e-4


class EdgeFit:
    def __init__(self, law: Law, excess: int, log_top: float) -> None:
        self._law, self._excess, self._log_top = law, excess, log_top
        # For an odd excess only whole powers of x occur.
        self._root = 2 - excess % 2
        self._samples = lru_cache(maxsize=16)(self._sample)

    def ball(self, quantity: Quantity, x: fmpq, goal: Goal) -> arb:
        if quantity == "sf":
            below = self.ball("below", x, goal)
            with working_precision(goal.bits + 32):
                return 1 - self._law.atom - below
        count, bits = 2 + goal.bits * self._root // 8, goal.bits
        while True:
            with working_precision(bits + 2 * count + 32):
                low, high = self._ends()
                at = ((arb(x).sqrt() if self._root == 2 else x) - low) / (high - low)
                coarse, fine = (self._interpolated(quantity, at, size, bits) for size in (count, count + 3))
                ball = widened(fine, fine.mid() - coarse.mid()) * self._power(quantity, x)
                if goal.met_by(ball):
                    return ball
                if coarse.overlaps(fine):
                    bits += min(max(goal.bits - ball.rel_accuracy_bits(), 4), bits)
                else:
                    count += 2 + count // 3

    def _interpolated(self, quantity: Quantity, at: arb, size: int, bits: int) -> arb:
        return sum(map(mul, lagrange_row(chebyshev_nodes(size), at), self._samples(quantity, size, bits)))

    def _power(self, quantity: Quantity, x: fmpq) -> arb:
        twice = self._excess + (-1 if quantity == "pdf" else 1)
        return arb(x).sqrt() ** twice if twice else arb(1)

    def _ends(self) -> tuple[arb, arb]:
        return arb((self._log_top + math.log(FIT_START)) / self._root).exp(), arb(self._log_top / self._root).exp()

    def _sample(self, quantity: Quantity, size: int, bits: int) -> list[arb]:
        with working_precision(bits + 2 * size + 64):
            low, high = self._ends()
            points = [midpoint((low + (high - low) * node) ** self._root) for node in chebyshev_nodes(size)]
            return [self._law.ball(quantity, x, Goal(bits)) / self._power(quantity, x) for x in points]
