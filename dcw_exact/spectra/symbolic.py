"""Spectra given as SymPy expressions: with symbols, or constants such as sqrt(2)."""

import math
from collections import Counter
from fractions import Fraction
from functools import cmp_to_key
from typing import Any

import sympy
from flint import arb, fmpq

from ..arith.exact import rational
from ..arith.polynomials import product
from ..errors import InputError, shown
from .constants import constant_ball, sign
from .spectrum import RationalSpectrum, Spectrum
from .variables import exact, x


def exact_expression(value: Any, name: str) -> Any:
    """A number or a scalar expression, with each float as its binary value."""
    if not hasattr(value, "free_symbols") or getattr(value, "is_Number", False):
        expression = exact(rational(value, name))
    elif isinstance(value, sympy.Expr) and value.is_scalar:
        expression = value.xreplace({number: sympy.Rational(number) for number in value.atoms(sympy.Float)})
    else:
        raise InputError(f"{name} = {shown(value)} is neither a number nor a scalar expression")
    if any(str(symbol) == x.name for symbol in expression.free_symbols):
        raise InputError(f"{name} = {shown(value)} uses the symbol x, which is the variable of the density")
    return expression


def _eigenvalue(value: Any, name: str) -> Any:
    expression = exact_expression(value, name)
    if expression.is_nonnegative is False or (expression.is_number and sign(expression) == -1):
        raise InputError(f"{name} = {shown(value)} is not positive; a covariance has no such eigenvalue")
    return expression


class SymbolicSpectrum(Spectrum):
    """Eigenvalues that hold symbols. Different expressions are taken to differ, and to be positive."""

    is_numeric = has_rational_moments = False

    def __init__(self, counts: dict[Any, int], size: int) -> None:
        self.size, self.symbols, self.multiplicities = size, tuple(counts), tuple(counts.values())

    def balls(self) -> list[arb]:
        raise InputError("symbolic eigenvalues have no numerical value")

    def elementary(self, top: int) -> list[Any]:
        return self.elementary_balls(top) if self.is_numeric else self.exact_elementary(top)

    def for_formulas(self) -> Spectrum:
        return self

    def exact_elementary(self, top: int) -> list[Any]:
        terms = [sympy.S.One] + [sympy.S.Zero] * top
        for value, count in zip(self.symbols, self.multiplicities):
            factor = [math.comb(count, l) * value**l for l in range(min(count, top) + 1)]
            terms = [sympy.expand(term) for term in product(terms, factor, top + 1)]
        return terms

    def scaled(self, factor: fmpq) -> "SymbolicSpectrum":
        return type(self)(dict(zip((value * exact(factor) for value in self.symbols), self.multiplicities)), self.size)

    def without_zeros(self) -> "SymbolicSpectrum":
        return type(self)(dict(zip(self.symbols, self.multiplicities)), self.rank)

    def substituted(self, numbers: dict[Any, Any]) -> Spectrum:
        values = self.repeated(value.xreplace(numbers) for value in self.symbols)
        return spectrum_of_expressions(values + [0] * (self.size - self.rank), "eigenvalue")

    def labels(self) -> list[str]:
        return [str(value) for value in self.symbols]

    def distinct_values(self) -> list[Any]:
        return [Fraction(value.p, value.q) if value.is_Rational else value for value in self.symbols]


class ConstantSpectrum(SymbolicSpectrum):
    """Real constants, such as sqrt(2), that are known to be positive and to ascend."""

    is_numeric = True

    def balls(self) -> list[arb]:
        return [constant_ball(value) for value in self.symbols]


def _compare(one: Any, other: Any) -> int:
    return sign(one - other) or 0


def _ascending(counts: Counter[Any]) -> dict[Any, int] | None:
    """Positive constants in order, with equal ones joined; None if two can neither be told apart nor shown equal."""
    ordered: dict[Any, int] = {}
    last = sympy.S.Zero
    for value in sorted(counts, key=cmp_to_key(_compare)):
        if (step := sign(value - last)) is None:
            return None
        last = value if step else last
        ordered[last] = ordered.get(last, 0) + counts[value]
    ordered.pop(sympy.S.Zero, None)
    return ordered


def spectrum_of_expressions(values: list[Any], name: str) -> Spectrum:
    """Expressions that cancel to the same thing are one repeated eigenvalue."""
    first: dict[int, int] = {}
    for i, value in enumerate(values):
        first.setdefault(id(value), i)
    given = {key: _eigenvalue(values[i], f"{name}[{i}]") for key, i in first.items()}
    plain = {key: sympy.cancel(value) if value.free_symbols else value for key, value in given.items()}
    spelling = {plain[key]: value for key, value in given.items()}
    counts = Counter(spelling[plain[id(value)]] for value in values if plain[id(value)] != 0)
    ordered = None if any(value.free_symbols for value in counts) else _ascending(counts)
    if not (counts if ordered is None else ordered):
        raise InputError(f"{name} is all zeros; it needs at least one positive eigenvalue")
    if ordered is None:
        return SymbolicSpectrum({v: counts[v] for v in sorted(counts, key=sympy.default_sort_key)}, len(values))
    if all(value.is_Rational for value in ordered):
        zeros = {fmpq(0): len(values) - sum(ordered.values())}
        return RationalSpectrum(zeros | {fmpq(value.p, value.q): count for value, count in ordered.items()})
    return ConstantSpectrum(ordered, len(values))
