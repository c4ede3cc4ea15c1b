"""Flat spectra in closed form: Laguerre polynomials and incomplete gamma functions, in balls."""

from math import comb, factorial

from flint import arb, arb_poly, fmpq, fmpq_poly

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
        m, nu, half = pair.m, pair.excess, fmpq(1, 2)
        self._s, self._loop = fmpq(nu + 1, 2), PrecisionLoop()
        self._top = top = _laguerre(m - 1, nu)
        self._top_mass, self._top_rest = _antiderivative(top, self._s, half)
        self._t1, self._even = fmpq(0), fmpq_poly()
        if m > 1:
            lower, c = _laguerre(m - 2, nu), fmpq(factorial(m - 1), 2 * factorial(m + nu - 2))
            mass, rest = _antiderivative(lower, self._s, half)
            christoffel_darboux = 2 * c * (top * lower.derivative() - lower * top.derivative())
            self._t1, self._even = -c * mass, christoffel_darboux - c * top * rest
        self._even_mass, self._even_rest = _antiderivative(
            self._even - self._t1 * self._top_rest, fmpq(nu + 1), fmpq(1)
        )

    def ball(self, quantity: Quantity, x: fmpq, goal: Goal) -> arb:
        return self._loop(lambda: self._formula(quantity, x / self.pair.unit()) / self.pair.p, goal, quantity, x)

    def _finite_pdf_at_zero(self, goal: Goal) -> arb:
        return refine(lambda: self._top[0] * self._t0() / (self.pair.unit() * self.pair.p), goal)[0]

    def _total(self) -> arb:
        return 2 ** arb(self._s) * arb(self._s).gamma()

    def _t0(self) -> arb:
        return 1 / (self._top_mass * self._total()) if self.pair.m % 2 else -self._t1 * self._total() / 2

    def _formula(self, quantity: Quantity, x: arb) -> arb:
        s, t0, t1 = arb(self._s), self._t0(), self._t1
        lower, weight = 2**s * (x / 2).gamma_lower(s), x**s * (-x / 2).exp()
        if quantity == "pdf":
            both = weight * arb_poly(self._even)(x) + arb_poly(self._top)(x) * (t0 + t1 * lower)
            return weight * both / (x * self.pair.unit())
        rest = weight * (arb_poly(self._top_rest)(x) * (t0 + t1 * lower) + weight * arb_poly(self._even_rest)(x))
        if quantity == "below":
            return self._top_mass * lower * (t0 + t1 * lower / 2) + self._even_mass * x.gamma_lower(2 * s) + rest
        upper, mean = 2**s * (x / 2).gamma_upper(s), (lower + self._total()) / 2
        return self._top_mass * upper * (t0 + t1 * mean) + self._even_mass * x.gamma_upper(2 * s) - rest
