"""Spectra that hold symbols, and the values of any spectrum as SymPy sees them."""

from collections import Counter
from typing import Any

import sympy
from flint import arb, fmpq

from ..arith.exact import rational
from ..arith.polynomials import elementary
from ..arith.roots import Root, count_above
from ..errors import InputError, shown
from .algebraic import AlgebraicSpectrum
from .spectrum import RationalSpectrum, Spectrum
from .variables import exact, x


def _eigenvalue(value: Any, name: str) -> Any:
    if not hasattr(value, "free_symbols") or getattr(value, "is_Number", False):
        expression = exact(rational(value, name))
    elif isinstance(value, sympy.Expr) and value.is_scalar:
        expression = value.xreplace({number: sympy.Rational(number) for number in value.atoms(sympy.Float)})
    else:
        raise InputError(f"{name} = {shown(value)} is neither a number nor a scalar expression")
    if any(str(symbol) == x.name for symbol in expression.free_symbols):
        raise InputError(f"{name} = {shown(value)} uses the symbol x, which is the variable of the density")
    if expression.is_nonnegative is False:
        raise InputError(f"{name} = {shown(value)} is not positive; a covariance has no such eigenvalue")
    return expression


class SymbolicSpectrum(Spectrum):
    """Equal expressions are one repeated eigenvalue. Different ones are taken to differ, and to be positive."""

    def __init__(self, values: list[Any], name: str) -> None:
        expressions = [_eigenvalue(value, f"{name}[{i}]") for i, value in enumerate(values)]
        spelling = {sympy.cancel(value): value for value in expressions}
        counts = Counter(spelling[key] for value in expressions if (key := sympy.cancel(value)) != 0)
        if not counts:
            raise InputError(f"{name} is all zeros; it needs at least one positive eigenvalue")
        self.size, self.symbols = len(values), tuple(sorted(counts, key=sympy.default_sort_key))
        self.multiplicities = tuple(counts[value] for value in self.symbols)

    def balls(self) -> list[arb]:
        raise InputError("symbolic eigenvalues have no numerical value")

    def elementary(self, top: int) -> list[Any]:
        return [sympy.expand(term) for term in elementary(self.repeated(self.symbols), top, sympy.S.One)]

    def scaled(self, factor: fmpq) -> "SymbolicSpectrum":
        values = self.repeated(value * exact(factor) for value in self.symbols)
        return SymbolicSpectrum(values + [0] * (self.size - self.rank), "spectrum")

    def without_zeros(self) -> "SymbolicSpectrum":
        return SymbolicSpectrum(self.repeated(self.symbols), "spectrum")

    def substituted(self, numbers: dict[Any, Any]) -> RationalSpectrum:
        values = self.repeated(value.xreplace(numbers) for value in self.symbols)
        return RationalSpectrum.of(values + [0] * (self.size - self.rank), "eigenvalue")

    def labels(self) -> list[str]:
        return [str(value) for value in self.symbols]


class Values:
    """The distinct values of a spectrum. An irrational eigenvalue of a matrix is a placeholder until `resolved`."""

    def __init__(self, spectrum: Spectrum) -> None:
        self.spectrum, self.roots = spectrum, {}
        if isinstance(spectrum, AlgebraicSpectrum):
            self.values = []
            for index, (value, _) in enumerate(spectrum.groups):
                if isinstance(value, Root):
                    self.roots[value := sympy.Dummy(positive=True)] = index
                self.values.append(exact(value) * exact(spectrum.scale) if isinstance(value, fmpq) else value)
        else:
            self.values = [exact(value) for value in spectrum.symbols or spectrum.rationals or ()]

    def resolved(self) -> dict[Any, Any]:
        """Each placeholder as an exact SymPy number."""
        result = {}
        for placeholder, index in self.roots.items():
            assert isinstance(self.spectrum, AlgebraicSpectrum)
            root = self.spectrum.groups[index][0]
            polynomial = sympy.Poly([int(c) for c in root.polynomial.coeffs()[::-1]], sympy.Symbol("t"))
            below = polynomial.degree() - count_above(root.polynomial, root.bracket[0])
            result[placeholder] = sympy.rootof(polynomial, below) * exact(self.spectrum.scale)
        return result
