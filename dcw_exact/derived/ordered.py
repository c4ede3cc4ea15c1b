"""Eigenvalues by rank, and the named approximations to the largest."""

from typing import TYPE_CHECKING, Any

from ..errors import InputError, shown
from ..laws.choice import ChosenLaw
from ..laws.signatures import Floats, Method
from ..routes import names
from .base import Approximate, Derived

if TYPE_CHECKING:
    import sympy

    from ..model import Wishart

APPROXIMATIONS = names("approximation")


class Ordered(Derived):
    """The law of the k-th largest of the non-zero eigenvalues."""

    _values_per_matrix = 1

    def __init__(self, model: "Wishart", k: int) -> None:
        super().__init__(model)
        self._k, self._subject = k, "largest" if k == 1 else "smallest" if k == model._pair.m else "ordered"
        if k > 1:  # the largest has its approximations even where it has no route
            model._router.routes(self._subject)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._model.ordered, (self._k,)

    def __repr__(self) -> str:
        return f"{self._model!r}.ordered({self._k})"

    def _of(self, model: "Wishart") -> "Ordered":
        return model.ordered(self._k)

    def _build_law(self, method: Method, floats: bool) -> ChosenLaw:
        return self._model._router.law(self._subject, self._k, method=method, floats=floats)

    def _observed(self, spectra: Floats) -> Floats:
        return spectra[:, -self._k]

    def approximate(self, kind: str = "count") -> "Approximation":
        """An approximation to the law of the largest eigenvalue, for any size and either beta.

        "count" has sf = min(1, the expected number of eigenvalues above x). That is never below the true p-value,
        and close to it where it is small. "tracy-widom" is centred and scaled at the top edge of `limit()`.

        >>> from dcw_exact import Wishart
        >>> largest = Wishart.white(5, 10, beta=2).largest
        >>> largest.approximate("count").sf(30, digits=6), largest.sf(30, digits=6)
        (mpf('0.0176633'), mpf('0.0176631'))
        """
        if self._k != 1:
            raise InputError("only the largest eigenvalue has approximations")
        if kind not in APPROXIMATIONS:
            raise InputError(f"kind = {shown(kind)} is not one of {', '.join(APPROXIMATIONS)}")
        return Approximation(self._model, kind)

    def expr(self, quantity: str = "pdf") -> "sympy.Expr":
        """The "pdf", "cdf" or "sf" as a SymPy expression in dcw_exact.x, for small complex models.

        >>> from dcw_exact import Wishart
        >>> Wishart.white(2, 2, beta=2).smallest.expr()
        2*exp(-2*x)
        """
        from ..symbolic.expressions import ordered_expression

        if self._model.beta == 1:
            raise InputError("a formula for an eigenvalue by rank is known only for beta=2")
        self._warn_of_typed_float(self._typed_float, "model")
        return ordered_expression(self._model._pair.for_formulas(), self._k, quantity)


class Approximation(Approximate):
    """An approximation to the law of the largest eigenvalue. `digits` counts digits of the approximation."""

    _values_per_matrix = 1

    def __init__(self, model: "Wishart", kind: str) -> None:
        super().__init__(model)
        self._kind, self._label = kind, f"{kind} approximation"
        self._law(floats=True)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._model.largest.approximate, (self._kind,)

    def __repr__(self) -> str:
        return f"<approximation {self._model!r}.largest.approximate({self._kind!r})>"

    def _of(self, model: "Wishart") -> "Approximation":
        return model.largest.approximate(self._kind)

    def _build_law(self, method: Method, floats: bool) -> ChosenLaw:
        if method not in (None, self._kind):
            raise InputError(f"method = {shown(method)} does not apply: an approximation is chosen by its kind")
        return self._model._router.law("approximation", method=self._kind)

    def _observed(self, spectra: Floats) -> Floats:
        return spectra[:, -1]
