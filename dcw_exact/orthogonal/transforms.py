"""Capacity, the Stieltjes transform and the generating function, as integrals against the convolution's measures."""

import math
from collections.abc import Callable
from typing import Any

from flint import acb, arb, ctx, fmpq

from ..arith.exact import ComplexRational, ln
from ..arith.precision import Goal, refine
from ..laws.law import Transforms
from ..spectra.pair import SpectrumPair
from .convolution.integral import Convolution
from .convolution.ladder import Read
from .convolution.mellin import Kernel, Measure
from .general import GeneralLaw

# Tilts keep this far from a kernel's poles.
_POLE_DISTANCE = 0.25


class _Argument:
    """A point z off the negative axis, in units of max(Λ) max(Γ), read against one convolution."""

    def __init__(self, z: Any, log_size: float, convolution: Convolution) -> None:
        self._log, self._log_size, self.convolution = z.log(), log_size, convolution

    def integrate(self, measure: Measure, kernel: Kernel, low: int, high: int) -> tuple[Any, float]:
        """The integral and the tilt, which is chosen between the poles at `low` and `high`."""
        tilts = self.convolution.plan.window.tilts
        inside = [low + _POLE_DISTANCE, *(k + 0.5 for k in range(low, high)), high - _POLE_DISTANCE]
        tilt = measure.best_tilt([t for t in inside if min(*tilts, -1) <= t <= max(*tilts, 1)], self._log_size)
        return measure.integrate(kernel, self._log, tilt, _POLE_DISTANCE), tilt

    def defect(self) -> Any:
        return self.integrate(self.convolution.defect, "resolvent", 0, 1)[0]


class RealTransforms(Transforms):
    def __init__(self, law: GeneralLaw) -> None:
        self._law, self._p, self._m = law, law.pair.p, law.pair.m

    def _estimate(self, z: ComplexRational, formula: Callable[[_Argument], Read], goal: Goal) -> Any:
        log_size = ln(z.real**2 + z.imag**2) / 2 - self._law.pair.log_largest
        return self._law.ladder.estimate(
            lambda convolution, factor: formula(
                _Argument(z.ball() * factor / self._law.pair.unit(), log_size, convolution)
            ),
            self._law.windows.for_transform(log_size, goal.bits),
            goal,
        )

    def capacity(self, snr: fmpq, goal: Goal) -> arb:
        def formula(at: _Argument) -> Read:
            value = at.integrate(at.convolution.eigenvalues, "logarithm", 0, 1)[0]
            return value, lambda: at.defect() * value.min(1)

        return self._estimate(ComplexRational(1 / snr, fmpq(0)), formula, goal)

    def stieltjes(self, z: ComplexRational, goal: Goal) -> Any:
        def formula(at: _Argument) -> Read:
            # Left of its pole at 0 the kernel is λ/(λ - z) - 1, which keeps its digits at small z.
            value, tilt = at.integrate(at.convolution.eigenvalues, "resolvent", -1, 1)
            value = (self._p - (self._m if tilt < 0 else 0) - value) / (self._p * z.ball())
            return value, lambda: at.defect() * value

        return self._estimate(ComplexRational(-z.real, -z.imag), formula, goal)

    def generating(self, x0: ComplexRational, x1: ComplexRational, goal: Goal) -> Any:
        rank = self._law.ladder.psi.rank

        def formula(at: _Argument) -> Read:
            # U_k vanishes like z^-k at infinity and like z^(rank-k) at 0, so its tilt may lie anywhere between.
            terms = [at.integrate(u, "resolvent", k - rank, max(k, 1)) for k, u in enumerate(at.convolution.terms)]
            values = [value + int(k == 0 and tilt > 0) for k, (value, tilt) in enumerate(terms)]
            ratio = x1.ball() / x0.ball()
            value = sum(ratio ** (self._p - k) * u if k < self._p else u for k, u in enumerate(values))
            return value, lambda: (sum(values) - 1) * value

        return self._estimate(ComplexRational(-x0.real, -x0.imag), formula, goal)


class ScalarTransforms(Transforms):
    """A single chi-square, in closed form."""

    def __init__(self, pair: SpectrumPair) -> None:
        self._pair = pair

    def _mean_ratio(self, x0: ComplexRational) -> Any:
        """E x0 / (x0 - λ)."""
        root = (-x0.ball() / (2 * self._pair.unit())).sqrt()
        return arb.pi().sqrt() * root * (root * root).exp() * root.erfc()

    def capacity(self, snr: fmpq, goal: Goal) -> arb:
        def formula() -> arb:
            z = 1 / (snr * self._pair.unit())
            if not z > 2 * ctx.prec:
                series = acb(z / 2).hypgeom([1, 1], [1.5, 2]).real
                return arb.pi() * (z / 2).sqrt().erfi() - z * series - (2 * z).log() - arb.const_euler()
            # The series of the logarithm alternates, so the first term left out bounds the rest.
            total, moment = arb(0), 1 / z
            for k in range(1, ctx.prec):
                total, moment = total + moment / k, -moment * (2 * k + 1) / z
            return total + arb(0, abs(moment).upper())

        return refine(formula, goal)[0]

    def stieltjes(self, z: ComplexRational, goal: Goal) -> Any:
        p = self._pair.p
        return refine(lambda: (p - 1 + self._mean_ratio(z)) / (p * z.ball()), goal)[0]

    def generating(self, x0: ComplexRational, x1: ComplexRational, goal: Goal) -> Any:
        def formula() -> Any:
            ratio = x1.ball() / x0.ball()
            return math.prod([ratio] * (self._pair.p - 1)) * (1 + (ratio - 1) * self._mean_ratio(x0))

        return refine(formula, goal)[0]
