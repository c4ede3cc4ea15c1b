"""The complex density for general p and n, as sums."""

from typing import Any

import sympy

from ..arith.polynomials import elementary
from ..spectra.variables import x


class Elementary(sympy.Function):
    """e_l of values[1] .. values[size] without values[i]. It is written out once l, i and size are numbers."""

    is_commutative = True

    @classmethod
    def eval(cls, l: Any, values: Any, i: Any, size: Any) -> Any:
        if l.is_Integer and i.is_Integer and size.is_Integer:
            base = sympy.IndexedBase(values)
            return sympy.expand(elementary((base[k] for k in range(1, size + 1) if k != i), int(l), sympy.S.One)[l])
        return None

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        l, values, i, _ = map(printer._print, self.args)
        return rf"e_{{{l}}}({values} \setminus {values}_{{{i}}})" + (f"^{{{exp}}}" if exp else "")


class Sum(sympy.Sum):
    """A sum that `doit` writes out from the outside in, since inner limits depend on outer indices."""

    def doit(self, **hints: Any) -> Any:
        *inner, (index, low, high) = self.limits
        if not (high - low).is_Integer:
            return self
        term = Sum(self.function, *inner) if inner else self.function
        return sympy.Add(*(term.subs(index, low + k).doit(**hints) for k in range(high - low + 1)))


def general_expr() -> sympy.Expr:
    """S(x) for beta=2 and distinct eigenvalues, in the plain symbols p and n and the indexed Lambda and Gamma.

    >>> from dcw_exact import general_expr
    >>> general_expr().subs({"p": 1, "n": 1}).doit().simplify()
    exp(-x/(Gamma[1]*Lambda[1]))/(Gamma[1]*Lambda[1])
    """
    p, n, i, j, k, l = sympy.symbols("p n i j k l")
    lam, gamma = sympy.IndexedBase("Lambda"), sympy.IndexedBase("Gamma")

    def weight(values: Any, index: Any, size: Any) -> Any:
        ratio = values[index] / (values[index] - values[k])
        poles = sympy.Product(ratio, (k, 1, index - 1)) * sympy.Product(ratio, (k, index + 1, size))
        return poles * Elementary(l, values.label, index, size)

    u = x / (lam[i] * gamma[j])
    term = sympy.factorial(l) * weight(lam, i, p) * weight(gamma, j, n) * (l + u) * sympy.exp(-u) / (-x) ** l
    return Sum(term, (l, 0, sympy.Min(p, n) - 1), (j, 1, n), (i, 1, p)) / (p * x)
