"""The two spectra of a model, and the sizes that follow from them."""

from dataclasses import dataclass

import numpy as np
from flint import arb, fmpq

from ..errors import InputError
from ..runtime.caching import cached_property
from .spectrum import Spectrum


@dataclass(frozen=True)
class SpectrumPair:
    lam: Spectrum
    gamma: Spectrum

    @property
    def p(self) -> int:
        """The number of eigenvalues of W W†."""
        return self.lam.size

    @property
    def has_symbols(self) -> bool:
        return not (self.lam.is_numeric and self.gamma.is_numeric)

    @property
    def has_rational_moments(self) -> bool:
        return self.lam.has_rational_moments and self.gamma.has_rational_moments

    @property
    def has_moment_expressions(self) -> bool:
        """Whether the moments are best given by SymPy: those of symbols, and of constants such as sqrt(2)."""
        sides = self.lam, self.gamma
        is_closed = all(side.symbols or side.has_rational_moments for side in sides)
        return self.has_symbols or (is_closed and not self.has_rational_moments)

    def require_numbers(self) -> None:
        if self.has_symbols:
            self.lam.require_eigenvalues()
            self.gamma.require_eigenvalues()
            raise InputError(
                "this model has symbolic eigenvalues, so it gives formulas only: use expr(). "
                "For numbers, build it with a value for each symbol"
            )

    @cached_property
    def m(self) -> int:
        """The number of non-zero ones."""
        return min(self.lam.rank, self.gamma.rank)

    @property
    def excess(self) -> int:
        """The difference of the two ranks, which sets the power law at the hard edge."""
        return abs(self.lam.rank - self.gamma.rank)

    @property
    def atom(self) -> fmpq:
        return 1 - fmpq(self.m, self.p)

    @property
    def by_rank(self) -> tuple[Spectrum, Spectrum]:
        """The shorter spectrum and the longer. The non-zero eigenvalues do not care which is which."""
        return (self.lam, self.gamma) if self.lam.rank <= self.gamma.rank else (self.gamma, self.lam)

    @property
    def has_real_closed_form(self) -> bool:
        """Whether the law for beta=1 is elementary. Two odd multiplicities in one row already need Bessel functions."""
        short, long = self.by_rank
        return short.is_flat and (long.is_flat or (self.m == 1 and sum(n % 2 for n in long.multiplicities) <= 1))

    def unit(self) -> arb:
        """max(Λ) max(Γ), the largest variance of an entry of W, at the ambient precision."""
        return self.lam.balls()[-1] * self.gamma.balls()[-1]

    def rounded(self, bits: int) -> "SpectrumPair":
        """With each irrational eigenvalue replaced by a rational that is right to these bits."""
        return SpectrumPair(self.lam.rounded(bits), self.gamma.rounded(bits))

    def nearby(self) -> "SpectrumPair":
        return SpectrumPair(self.lam.nearby(), self.gamma.nearby())

    def for_formulas(self) -> "SpectrumPair":
        return SpectrumPair(self.lam.for_formulas(), self.gamma.for_formulas())

    @cached_property
    def log_smallest(self) -> float:
        """ln of the smallest variance of an entry of W."""
        return float(self.lam.logs[0] + self.gamma.logs[0])

    @cached_property
    def log_largest(self) -> float:
        return float(self.lam.logs[-1] + self.gamma.logs[-1])

    @cached_property
    def log_mean(self) -> float:
        """ln of the mean of the non-zero eigenvalues."""
        return float(np.logaddexp.reduce(self.lam.logs) + np.logaddexp.reduce(self.gamma.logs) - np.log(self.m))
