"""One non-zero eigenvalue: a weighted sum of chi-squares, by a single contour integral."""

import math

from flint import acb, arb, fmpq

from ..arith.precision import Goal, converge, refine, working_precision
from ..errors import InputError
from ..laws.law import Quantity
from ..spectra.pair import SpectrumPair
from .shared.base import RealLaw
from .shared.parabola import Parabola

_MAX_WORK = 4e11


class OneRowLaw(RealLaw):
    def __init__(self, pair: SpectrumPair) -> None:
        if pair.m != 1:
            raise InputError("method='chi-square' needs min(p, n) = 1")
        super().__init__(pair)
        self._weights = pair.by_rank[1]

    def _finite_pdf_at_zero(self, goal: Goal) -> arb:
        def formula() -> arb:
            values = self._weights.balls()
            return (values[-1] / values[0]).sqrt() / (2 * self.pair.unit() * self.pair.p)

        return refine(formula, goal)[0]

    def ball(self, quantity: Quantity, x: fmpq, goal: Goal) -> arb:
        distinct, rank = len(self._weights.multiplicities), self._weights.rank
        efforts = (goal.bits * 0.7 * 1.2**i + 4 * i for i in range(8))
        affordable = (nats for nats in efforts if distinct * (nats + 2 * rank) ** 2.5 < _MAX_WORK)
        failure = "the contour integral is too long for this many digits and eigenvalues; ask for fewer digits"
        return converge((self._integral(quantity, x, nats) for nats in affordable), goal, failure)

    def _integral(self, quantity: Quantity, x: fmpq, nats: float) -> arb:
        """In U = (s + shift) y/2. With shift = 1 the last branch point is at 0, and exp(-y/2) comes out in front."""
        counts, rank = self._weights.multiplicities, self._weights.rank
        size = max(x.p.bit_length() - x.q.bit_length() - 1.44 * self.pair.log_largest, 0)
        with working_precision(math.ceil(1.45 * nats + size) + Parabola.guard_bits(nats, rank)):
            y, balls, shift = x / self.pair.unit(), self._weights.balls(), int(quantity != "below")
            values = [ball / balls[-1] for ball in balls[:-1]] + [arb(1)]

            def transform(u: acb) -> acb:
                phi = math.prod((1 - shift * v + 2 * v * u / y).rsqrt() ** count for v, count in zip(values, counts))
                return phi / x if quantity == "pdf" else phi / u if quantity == "below" else (1 - phi) / (u - y / 2)

            return Parabola(nats, rank + 2).invert(transform) * (-shift * y / 2).exp() / self.pair.p
