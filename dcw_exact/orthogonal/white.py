"""Flat spectra in closed form: Laguerre polynomials and incomplete gamma functions, in balls."""

from math import comb, factorial
from typing import NamedTuple

from flint import arb, arb_poly, fmpq, fmpq_poly

from ..arith.gamma import lower_gamma, upper_gamma
from ..arith.precision import Goal, PrecisionLoop, refine
from ..errors import InputError
from ..laws.law import Quantity
from ..spectra.pair import SpectrumPair
from .shared.base import RealLaw

_MAX_RANK = 2000


def _laguerre(degree: int, parameter: int) -> fmpq_poly:
    return fmpq_poly([fmpq((-1) ** i * comb(degree + parameter, degree - i), factorial(i)) for i in range(degree + 1)])


def _antiderivative(polynomial: fmpq_poly, power: fmpq, rate: fmpq) -> tuple[fmpq, fmpq_poly]:
    """C and P with x^(power-1) exp(-rate x) (polynomial - C) = d/dx of x^power exp(-rate x) P."""
    descending = [fmpq(0)]
    for k in range(polynomial.degree(), 0, -1):
        descending.append(((power + k) * descending[-1] - polynomial[k]) / rate)
    return polynomial[0] - power * descending[-1], fmpq_poly(descending[::-1])


class WhiteParts(NamedTuple):
    """The rational parts of WhiteLaw's formula: `top` is La and `even` is E, each with its antiderivative."""

    s: fmpq
    t1: fmpq
    top: fmpq_poly
    top_mass: fmpq
    top_rest: fmpq_poly
    even: fmpq_poly
    even_mass: fmpq
    even_rest: fmpq_poly


def white_parts(m: int, nu: int) -> WhiteParts:
    s, half, top = fmpq(nu + 1, 2), fmpq(1, 2), _laguerre(m - 1, nu)
    top_mass, top_rest = _antiderivative(top, s, half)
    t1, even = fmpq(0), fmpq_poly()
    if m > 1:
        lower, c = _laguerre(m - 2, nu), fmpq(factorial(m - 1), 2 * factorial(m + nu - 2))
        mass, rest = _antiderivative(lower, s, half)
        christoffel_darboux = 2 * c * (top * lower.derivative() - lower * top.derivative())
        t1, even = -c * mass, christoffel_darboux - c * top * rest
    even_mass, even_rest = _antiderivative(even - t1 * top_rest, fmpq(nu + 1), fmpq(1))
    return WhiteParts(s, t1, top, top_mass, top_rest, even, even_mass, even_rest)


class WhiteLaw(RealLaw):
    """p S = x^ν e^-x E(x) + w La(x) (t0 + t1 G(x)), with w = x^(s-1) e^(-x/2), s = (ν+1)/2 and G = ∫_0^x w."""

    proved = True

    def __init__(self, pair: SpectrumPair) -> None:
        if not (pair.lam.is_flat and pair.gamma.is_flat):
            raise InputError("method='white' needs all non-zero eigenvalues of each spectrum to be equal")
        if pair.m > _MAX_RANK:
            raise InputError(
                f"min(p, n) = {pair.m} is past the limit of {_MAX_RANK}; use limit() for the asymptotic law"
            )
        super().__init__(pair)
        self._parts, self._loop = white_parts(pair.m, pair.excess), PrecisionLoop()

    def ball(self, quantity: Quantity, x: fmpq, goal: Goal) -> arb:
        return self._loop(lambda: self._formula(quantity, x / self.pair.unit()) / self.pair.p, goal, quantity, x)

    def _finite_pdf_at_zero(self, goal: Goal) -> arb:
        return refine(lambda: self._parts.top[0] * self._t0() / (self.pair.unit() * self.pair.p), goal)[0]

    def _total(self) -> arb:
        return 2 ** arb(self._parts.s) * arb(self._parts.s).gamma()

    def _t0(self) -> arb:
        return 1 / (self._parts.top_mass * self._total()) if self.pair.m % 2 else -self._parts.t1 * self._total() / 2

    def _formula(self, quantity: Quantity, x: arb) -> arb:
        parts = self._parts
        s, t0, t1 = arb(parts.s), self._t0(), parts.t1
        lower, weight = 2**s * lower_gamma(s, x / 2), x**s * (-x / 2).exp()
        if quantity == "pdf":
            both = weight * arb_poly(parts.even)(x) + arb_poly(parts.top)(x) * (t0 + t1 * lower)
            return weight * both / (x * self.pair.unit())
        rest = weight * (arb_poly(parts.top_rest)(x) * (t0 + t1 * lower) + weight * arb_poly(parts.even_rest)(x))
        if quantity == "below":
            return parts.top_mass * lower * (t0 + t1 * lower / 2) + parts.even_mass * lower_gamma(2 * s, x) + rest
        upper, mean = 2**s * upper_gamma(s, x / 2), (lower + self._total()) / 2
        return parts.top_mass * upper * (t0 + t1 * mean) + parts.even_mass * upper_gamma(2 * s, x) - rest
