"""pdf, cdf, and quantiles, written once for every law."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

from flint import arb, fmpq

from ..arith.exact import Point, point, to_fraction
from ..arith.precision import Goal, refine, working_precision
from ..errors import InputError, shown
from ..results import Request
from ..runtime.parallel import Workers, map_items
from .broadcasting import Broadcasting
from .choice import ChosenLaw
from .law import Law, Quantity
from .quantile import quantile

if TYPE_CHECKING:
    from ..interpolant import Interpolant


class Distribution(Broadcasting, ABC):
    """The law of an eigenvalue.

    Each method takes a number or an array. It returns floats, or with `digits` mpmath numbers with that many
    correct digits. `method` forces a route, and `executor` spreads an array over workers.
    """

    # The protocol of scipy.stats.make_distribution.
    __make_distribution_version__ = "1.16.0"
    parameters = ()
    support: ClassVar[dict[str, Any]] = {"endpoints": (0.0, math.inf), "inclusive": (True, False)}

    def __init__(self) -> None:
        super().__init__()
        self._laws: dict[tuple[str | None, bool], ChosenLaw] = {}

    @property
    @abstractmethod
    def _model(self) -> Any:
        """The model that this law belongs to."""

    @abstractmethod
    def _of(self, model: Any) -> "Distribution":
        """The same law for another model."""

    @abstractmethod
    def _build_law(self, method: str | None, floats: bool) -> ChosenLaw: ...

    def _law(self, method: str | None = None, floats: bool = False) -> ChosenLaw:
        if not isinstance(method, str | None):
            raise InputError(f"method = {shown(method)} must be the name of a route")
        if (method, floats) not in self._laws:
            self._laws.setdefault((method, floats), self._build_law(method, floats))
        return self._laws[method, floats]

    @property
    def atom(self) -> Fraction:
        """The probability of the eigenvalue 0."""
        return to_fraction(self._law().atom)

    def pdf(self, x: Any, digits: int | None = None, method: str | None = None, executor: Workers = None) -> Any:
        """The density, without the atom at 0."""
        return self._evaluate(_pdf, {"x": x}, digits, method, executor)

    def logpdf(self, x: Any, digits: int | None = None, method: str | None = None, executor: Workers = None) -> Any:
        """The natural logarithm of the density, finite far below float range."""
        return self._evaluate(_logpdf, {"x": x}, digits, method, executor)

    def cdf(self, x: Any, digits: int | None = None, method: str | None = None, executor: Workers = None) -> Any:
        """P(eigenvalue <= x), the atom included."""
        return self._evaluate(_cdf, {"x": x}, digits, method, executor)

    def sf(self, x: Any, digits: int | None = None, method: str | None = None, executor: Workers = None) -> Any:
        """P(eigenvalue > x)."""
        return self._evaluate(_sf, {"x": x}, digits, method, executor)

    def ppf(self, q: Any, digits: int | None = None, method: str | None = None, executor: Workers = None) -> Any:
        """The smallest x with cdf(x) >= q; nan outside [0, 1]."""
        return self._evaluate(_ppf, {"q": q}, digits, method, executor)

    def isf(self, q: Any, digits: int | None = None, method: str | None = None, executor: Workers = None) -> Any:
        """The smallest x with sf(x) <= q; nan outside [0, 1]."""
        return self._evaluate(_isf, {"q": q}, digits, method, executor)

    # The names that scipy.stats.make_distribution looks for.
    ccdf, icdf, iccdf = sf, ppf, isf

    def interpolant(self, lo: Any, hi: Any, rtol: float = 1e-12, executor: Workers = None) -> "Interpolant":
        """A fast vectorised float64 `pdf` on [lo, hi], checked against exact values to the relative error rtol."""
        from ..interpolant import fit

        return fit(partial(self._fit_values, executor), lo, hi, rtol)

    def _fit_values(self, executor: Workers, x: Sequence[float]) -> list[Any]:
        return list(map_items(self._fit_value, x, executor, "interpolant"))

    def _fit_value(self, x: float) -> Any:
        return self._at(_pdf, None, Request(14), point(x, "x"))

    def _evaluate(
        self, rule: "_Rule", argument: dict[str, Any], digits: int | None, method: str | None, executor: Workers
    ) -> Any:
        self._law(method, digits is None)
        return self._over(partial(self._at, rule, method), argument, digits, executor)

    def _at(self, rule: "_Rule", method: str | None, request: Request, at: Point) -> Any:
        if isinstance(at, float) and math.isnan(at):
            return request.convert(at)
        law = self._law(method, request.digits is None)
        return request.deliver(partial(rule, law, at), law.proved)


_Rule = Callable[[Law, Point, Goal], Any]


def rational_ball(value: fmpq, goal: Goal) -> arb:
    return refine(lambda: arb(value), goal)[0]


def _pdf(law: Law, x: Point, goal: Goal) -> arb | float:
    if isinstance(x, float) or x < 0:
        return arb(0)
    return law.ball("pdf", x, goal) if x else law.pdf_at_zero(goal)


def _logpdf(law: Law, x: Point, goal: Goal) -> arb | float:
    bits = goal.bits
    while True:
        density = _pdf(law, x, Goal(bits))
        if isinstance(density, float) or density.is_zero():
            return density if isinstance(density, float) else -math.inf
        with working_precision(bits + 32):
            logarithm = density.log()
            # Near a density of 1 the logarithm needs more digits than the density has; at 1 it is zero.
            if goal.met_by(logarithm) or (logarithm.contains(0) and bits > 2 * goal.bits + 40_000):
                return logarithm
            bits += min(goal.bits - logarithm.rel_accuracy_bits() + 2, bits)


def _mass(law: Law, quantity: Quantity, x: Point, goal: Goal) -> arb:
    if isinstance(x, float) or x <= 0:
        lower = fmpq(int(x > 0)) if x else law.atom
        return rational_ball(1 - lower if quantity == "sf" else lower, goal)
    if quantity == "sf" or not law.atom:
        return law.ball(quantity, x, goal)
    below = law.ball(quantity, x, goal)
    with working_precision(goal.bits + 32):
        return below + law.atom


def _cdf(law: Law, x: Point, goal: Goal) -> arb:
    return _mass(law, "below", x, goal)


def _sf(law: Law, x: Point, goal: Goal) -> arb:
    return _mass(law, "sf", x, goal)


def _isf(law: Law, q: Point, goal: Goal) -> arb | float:
    return math.nan if isinstance(q, float) or not 0 <= q <= 1 else quantile(law, q, goal)


def _ppf(law: Law, q: Point, goal: Goal) -> arb | float:
    return _isf(law, 1 - q, goal)
