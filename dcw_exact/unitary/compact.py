"""The compact form in balls: one exponential for each pair of distinct eigenvalues, and one matrix product."""

from functools import lru_cache

from flint import arb, arb_mat, arb_poly, ctx, fmpq

from ..arith.precision import working_precision
from . import residues
from .cost import is_compact
from .exponentials import Exponentials
from .kernel import Kernel, tier


class CompactForm:
    def __init__(self, kernel: Kernel) -> None:
        self._kernel = kernel
        self._coefficients = lru_cache(maxsize=4)(self._coefficients_at)
        self.fits_in_memory = is_compact(kernel.pair)

    def _coefficients_at(self, density: bool, bits: int) -> tuple[Exponentials, arb_mat]:
        """The exponentials, and a matrix with one polynomial in each column."""
        with working_precision(bits - 16):
            left, right = self._kernel.groups()
        with working_precision(bits):
            terms = list(residues.counting_terms(left, right))
            if density:
                terms = [
                    (rate, residues.density_polynomial(rate, counting, self._kernel.m)) for rate, counting in terms
                ]
            length = max(len(polynomial) for _, polynomial in terms)
            columns = [polynomial + [0] * (length - len(polynomial)) for _, polynomial in terms]
            return Exponentials([-rate for rate, _ in terms], bits), arb_mat(columns).transpose()

    def __call__(self, x: fmpq, density: bool) -> arb:
        """-N'(x) if `density`, else N(x), the mean number of eigenvalues above x."""
        exponentials, matrix = self._coefficients(density, tier(ctx.prec))
        at, values = arb(x), exponentials(x)
        polynomial = arb_poly((matrix * arb_mat(len(values), 1, values)).entries())
        return polynomial(at) / at ** (self._kernel.m - 1 + density)
