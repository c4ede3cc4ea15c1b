"""The exact moments of the large-size limit, by reverting power series (docs/derivations/paper.md)."""

from math import comb

from flint import ctx, fmpq, fmpq_poly, fmpq_series

from ..arith.precision import working_precision
from ..spectra.pair import SpectrumPair
from ..spectra.spectrum import Spectrum


def _inverse_of_power_sums(side: Spectrum, order: int) -> fmpq_series:
    """The inverse function of Σ v t / (1 - v t)."""
    product = fmpq_poly([(-1) ** l * e for l, e in enumerate(side.elementary(order))])
    return (fmpq_series(-product.derivative().left_shift(1)) / fmpq_series(product)).reversion()


def limit_moment(pair: SpectrumPair, k: int, central: bool) -> fmpq:
    """With w = Σ p m_k z^-k, the limit equations say that w / z is the product of the two sides' inverses at w."""
    with working_precision(64):  # for its lock: the length of series is global too
        before, ctx.cap = ctx.cap, k + 3
        try:
            product = _inverse_of_power_sums(pair.lam, k + 1) * _inverse_of_power_sums(pair.gamma, k + 1)
            sums = fmpq_series(product.coeffs()[1 : k + 3]).reversion()
        finally:
            ctx.cap = before
    raw = [fmpq(1), *(sums[j] / pair.p for j in range(1, k + 2))]
    return sum(comb(k, j) * raw[j] * (-raw[1]) ** (k - j) for j in range(k + 1)) if central else raw[k]
