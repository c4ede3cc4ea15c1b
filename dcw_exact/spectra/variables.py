"""The variable of every formula, and exact numbers on their way into SymPy."""

from typing import Any

import sympy
from flint import fmpq

x = sympy.Symbol("x")


def exact(number: Any) -> Any:
    """A FLINT rational as a SymPy one; anything else is one already."""
    return sympy.Rational.from_coprime_ints(int(number.p), int(number.q)) if isinstance(number, fmpq) else number
