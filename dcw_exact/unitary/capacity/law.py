"""The law of C = ln det(1 + snr W W†) for beta=2."""

import math
from functools import lru_cache

from flint import arb, fmpq

from ...arith.exact import ln
from ...arith.precision import Goal, refine, widened, working_precision
from ...errors import AccuracyError
from ...laws.law import Law, Quantity
from ...spectra.pair import SpectrumPair
from .tilts import TOO_FAR, Cell, Tilt, Tilts
from .transform import Transform
from .window import Window

# Floats, 15 digits and the quantiles of floats share the windows of the first tier.
_FIRST_TIER_BITS = 54
_TIER_GROWTH = 1.35
_ATTEMPTS = 3
_MAX_SECONDS = 1800.0
_MAX_RANKS = 64, 256
# Of snr lam gamma, and of c. The plan is made in floats, which must hold their squares.
_MAX_LOG_SIZE = 100 * math.log(10)
# Values of M for each bit of a window, where M falls like a low power and where like a Gaussian; and to find a cell.
_NODES_PER_BIT = 2.0, 0.8
_CELL_NODES = 8
_GAUSSIAN_FROM = 100
# No tilted law has a higher density, within the limits above.
_MAX_DENSITY = 1e150


def _tier(bits: int) -> int:
    tier = _FIRST_TIER_BITS
    while tier < bits:
        tier = math.ceil(tier * _TIER_GROWTH)
    return tier


def _beyond_bound(quantity: Quantity, c: float, tilt: Tilt, goal: Goal) -> arb | None:
    """0 or 1, where Chernoff's bound leaves no room for anything else."""
    if (log_bound := tilt.log_bound(c) + 1) > -goal.bits * math.log(2):
        return None
    with working_precision(goal.bits + 32):
        tail = arb(0, arb(log_bound).exp().upper())
        small = "below" if tilt.sigma < 0 else "sf"
        ball = tail * _MAX_DENSITY if quantity == "pdf" else tail if quantity == small else 1 - tail
        return ball if goal.met_by(ball) else None


class CapacityLaw(Law):
    proved = False

    def __init__(self, pair: SpectrumPair, snr: fmpq) -> None:
        """snr is positive."""
        self._pair, self._snr, self._transform = pair, snr, Transform(pair, snr)
        self._entries = self._transform.m * self._transform.n
        self.log_scale = self._transform.log_mean
        self._tilts = Tilts(self._transform)
        self._window = lru_cache(maxsize=128)(self._new_window)

    def _nodes(self, bits: int) -> int:
        return math.ceil(bits * _NODES_PER_BIT[self._entries >= _GAUSSIAN_FROM])

    def _new_window(self, cell: Cell, bits: int) -> Window:
        return Window(self._transform, cell, self._tilts.around(cell), bits, self._nodes(bits))

    def _past_limits(self) -> str | None:
        pair, transform = self._pair, self._transform
        if transform.m > _MAX_RANKS[0] or transform.n > _MAX_RANKS[1]:
            return "the law of the capacity is for ranks up to {} x {}, either way round".format(*_MAX_RANKS)
        if max(abs(ln(self._snr) + log) for log in (pair.log_smallest, pair.log_largest)) > _MAX_LOG_SIZE:
            return "the law of the capacity needs every snr * lam * gamma that is not 0 to lie in 1e-100 .. 1e100"
        return None

    def _cost(self, nodes: int, bits: float, log_c: float) -> float:
        if self._past_limits():
            return math.inf
        size = math.exp(min(math.log(self._entries) - log_c, 2 * _MAX_LOG_SIZE))
        return nodes * self._transform.seconds(bits + self._transform.expected_loss(size))

    def _window_seconds(self, x: fmpq, bits: int) -> float:
        bits = _tier(bits)
        return self._cost(self._nodes(bits) + _CELL_NODES, 2 * bits, ln(x))

    def seconds(self, quantity: Quantity, x: fmpq, goal: Goal) -> float:
        if self._in_the_limit(quantity, x, goal) is not None:
            return 0.0
        return cost if (cost := self._window_seconds(x, goal.bits)) <= _MAX_SECONDS else math.inf

    def _require_affordable(self, x: fmpq, goal: Goal) -> None:
        if reason := self._past_limits():
            raise AccuracyError(f"{reason}; estimate it from sample()")
        bits = goal.bits
        while self._window_seconds(x, bits) > _MAX_SECONDS:
            if bits <= _FIRST_TIER_BITS:
                raise AccuracyError("the law of the capacity would take hours here; estimate it from sample()")
            bits = max(math.floor(bits / _TIER_GROWTH), _FIRST_TIER_BITS)
        if bits < goal.bits:
            raise AccuracyError(f"that many digits would take too long; ask for at most {Goal(bits - 3).digits}")

    def _in_the_limit(self, quantity: Quantity, x: fmpq, goal: Goal) -> arb | None:
        """The value far out in a tail, where it follows from m (exp(C/m) - 1) <= snr tr W W† <= exp(C) - 1."""
        pair, m, entries = self._pair, self._transform.m, self._entries
        with working_precision(goal.bits + 32):
            c = arb(x)
            if ln(x) < self.log_scale:
                short, long = (math.prod(side.repeated(side.balls())) for side in pair.by_rank)
                product = arb(self._snr) ** entries * short**self._transform.n * long**m
                tail = c**entries / (arb(entries + 1).gamma() * product)
                error = c * (entries + 1 / (self._snr * pair.lam.balls()[0] * pair.gamma.balls()[0]))
                tail = widened(tail, 4 * error * tail) if error < 0.25 else arb(0, (tail * (entries * c).exp()).upper())
                density, small = tail * entries / c, "below"
            else:
                gain = self._snr * pair.unit()
                trace = m * (min(c / m, arb(_MAX_LOG_SIZE**2))).expm1()
                tail = arb(0, (2**entries * (-trace / (2 * gain)).exp()).upper())
                density, small = tail * (m + trace) * (entries / c + 1 / gain), "sf"
            ball = density if quantity == "pdf" else tail if quantity == small else 1 - tail
            return ball if goal.met_by(ball) else None

    def ball(self, quantity: Quantity, x: fmpq, goal: Goal) -> arb:
        if (limit := self._in_the_limit(quantity, x, goal)) is not None:
            return limit
        self._require_affordable(x, goal)
        if abs(ln(x)) > 1.3 * _MAX_LOG_SIZE:
            raise AccuracyError(TOO_FAR)
        for cell in self._tilts.approach(float(x)):
            if (bounded := _beyond_bound(quantity, float(x), cell.tilt, goal)) is not None:
                return bounded
        bits = _tier(goal.bits)
        for _ in range(_ATTEMPTS):
            if goal.met_by(ball := self._window(cell, bits).ball(quantity, x)):
                return ball
            bits = _tier(bits + 1)
        raise AccuracyError("the inverse transform of the capacity lost too many digits here; ask for fewer")

    def pdf_at_zero(self, goal: Goal) -> arb:
        return arb(0) if self._entries > 1 else refine(lambda: 1 / (self._snr * self._pair.unit()), goal)[0]

    def raw_moment(self, k: int, goal: Goal) -> arb:
        """E C^k."""
        if not k:
            return arb(1)
        count, _, bits = self._transform.moment_plan(k, goal.bits)
        if self._cost(count // 2, bits, self.log_scale) > _MAX_SECONDS:
            raise AccuracyError(self._past_limits() or "this moment would take too long; lower its order or its digits")
        return self._transform.moment(k, goal)
