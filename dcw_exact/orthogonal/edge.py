"""The hard edge. There the pdf and the mass below x are a power of x times an entire function of sqrt(x).

That function is interpolated where the integral is cheap, and continued down to 0. The degree grows with the
effort, so the comparison of two resolutions covers the interpolation too.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from operator import mul

from flint import arb, fmpq

from ..law import Quantity
from ..pair import SpectrumPair
from ..precision import midpoint
from ..quadrature import chebyshev_nodes, lagrange_row
from .convolution import Convolution
from .ladder import Read

# The fit uses x from this fraction of its top upwards, and serves all x below that.
FIT_START = 4e-4
Reader = Callable[[Quantity, fmpq, Convolution], Read]


class EdgeFit:
    def __init__(self, read: Reader, pair: SpectrumPair, log_top: float) -> None:
        self._read, self._pair, self._log_top = read, pair, log_top
        # For an odd excess only whole powers of x occur.
        self._root = 2 - pair.excess % 2
        self._samples = lru_cache(maxsize=16)(self._sample)

    def read(self, quantity: Quantity, x: fmpq, convolution: Convolution) -> Read:
        if quantity == "sf":
            below, defect = self.read("below", x, convolution)
            return 1 - self._pair.atom - below, defect
        low, high = self._ends()
        at, count = (
            ((arb(x).sqrt() if self._root == 2 else x) - low) / (high - low),
            2 + math.ceil(convolution.plan.nats * self._root / 4),
        )

        def through(count: int) -> tuple[arb, arb]:
            values, defect = self._samples(quantity, convolution, count)
            return sum(map(mul, lagrange_row(chebyshev_nodes(count), at), values)) * self._power(quantity, x), defect

        # Other nodes show how much the continuation magnifies the errors of this convolution.
        value, defect = through(count)
        return value, lambda: abs(value * defect) + abs(value - through(count - 1)[0])

    def _power(self, quantity: Quantity, x: fmpq) -> arb:
        twice = self._pair.excess + (-1 if quantity == "pdf" else 1)
        return arb(x).sqrt() ** twice if twice else arb(1)

    def _ends(self) -> tuple[arb, arb]:
        return arb((self._log_top + math.log(FIT_START)) / self._root).exp(), arb(self._log_top / self._root).exp()

    def _sample(self, quantity: Quantity, convolution: Convolution, count: int) -> tuple[list[arb], arb]:
        """The entire function at the nodes, and the largest relative defect among them."""
        low, high = self._ends()
        points = [midpoint((low + (high - low) * node) ** self._root) for node in chebyshev_nodes(count)]
        readings = [self._read(quantity, x, convolution) for x in points]
        values = [value / self._power(quantity, x) for x, (value, _) in zip(points, readings)]
        return values, max(abs(defect() / value).mid() for value, defect in readings)
