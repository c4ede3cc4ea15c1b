"""The distributions that a model hands out: eigenvalues by rank, and the large-size limits."""

from collections import Counter
from functools import partial
from itertools import pairwise
from math import prod
from typing import TYPE_CHECKING, Any

from flint import fmpq

from .. import routes
from ..arith.exact import ComplexRational, complex_rational
from ..arith.precision import refine
from ..errors import InputError
from ..laws.choice import ChosenLaw
from ..laws.distribution import Distribution
from ..results import Request
from ..runtime.caching import cached_property
from ..runtime.parallel import Workers
from ..spectra.pair import SpectrumPair
from ..spectra.spectrum import RationalSpectrum

if TYPE_CHECKING:
    from ..model import Wishart

LIMITS = ("general", "marchenko-pastur", "large-n")


class Derived(Distribution):
    def __init__(self, model: "Wishart") -> None:
        super().__init__()
        self._parent, self._typed_float = model, model._typed_float

    @property
    def _model(self) -> "Wishart":
        return self._parent


class Ordered(Derived):
    """The k-th largest of the non-zero eigenvalues."""

    def __init__(self, model: "Wishart", k: int) -> None:
        self._subject = "largest" if k == 1 else "smallest" if k == model._pair.m else "ordered"
        model._router.routes(self._subject)
        super().__init__(model)
        self._k = k

    def __reduce__(self) -> tuple[Any, ...]:
        return self._model.ordered, (self._k,)

    def __repr__(self) -> str:
        return f"{self._model!r}.ordered({self._k})"

    def _of(self, model: "Wishart") -> "Ordered":
        return model.ordered(self._k)

    def _build_law(self, method: str | None, floats: bool) -> ChosenLaw:
        return self._model._router.law(self._subject, self._k, method=method, floats=floats)

    def expr(self, quantity: str = "pdf") -> Any:
        """The "pdf", "cdf" or "sf" as a SymPy expression in dcw_exact.x, for small complex models."""
        from ..symbolic.expressions import ordered_expression

        self._model._require_complex("a formula for an eigenvalue by rank")
        self._warn_of_typed_float(self._typed_float, "model")
        return ordered_expression(self._model._pair, self._k, quantity)


def _flattened(spectrum: Any) -> RationalSpectrum:
    return RationalSpectrum(Counter({spectrum.elementary(1)[1] / spectrum.size: spectrum.size}))


class Limit(Derived):
    """An asymptotic law, on the x scale of the model."""

    def __init__(self, model: "Wishart", kind: str) -> None:
        model._pair.require_numbers()
        super().__init__(model)
        self._kind = kind

    def __reduce__(self) -> tuple[Any, ...]:
        return self._model.limit, (self._kind,)

    def __repr__(self) -> str:
        return f"{self._model!r}.limit({self._kind!r})"

    def _of(self, model: "Wishart") -> "Limit":
        return model.limit(self._kind)


class BandLimit(Limit):
    """p, n -> infinity at a fixed ratio. The continuous part lives on one or more bands."""

    def _build_law(self, method: str | None, floats: bool) -> ChosenLaw:
        return self._router.law("limit", method=method)

    @cached_property
    def _router(self) -> routes.Router:
        pair = self._model._pair
        if self._kind == "marchenko-pastur":
            pair = SpectrumPair(_flattened(pair.lam), _flattened(pair.gamma))
        return routes.Router(pair, self._model.beta)

    def edges(self, digits: int | None = None) -> list[Any]:
        """Where each band begins and ends, ascending."""
        from ..asymptotic.bands import BandLaw

        request, law = Request(digits), self._router.built("limit")
        assert isinstance(law, BandLaw)
        return [request.deliver(partial(law.edge, index)) for index in range(2 * len(law.levels) - 2)]

    def gaps(self, digits: int | None = None) -> list[tuple[Any, Any]]:
        """The intervals between the bands."""
        return list(pairwise(self.edges(digits)))[1::2]


class LargeN(Limit):
    """The paper's n -> infinity form: the exact law of the model with Γ replaced by its mean."""

    def _build_law(self, method: str | None, floats: bool) -> ChosenLaw:
        pair = self._model._pair
        return self._model._with(pair.lam, _flattened(pair.gamma))._law(method, floats)

    def generating(self, x0: Any, x1: Any, digits: int | None = None, executor: Workers = None) -> Any:
        """The limit of Z: the product of (x1 - Λ_i tr D) / (x0 - Λ_i tr D)."""
        return self._over(self._generating_at, {"x0": x0, "x1": x1}, digits, executor, complex_rational)

    def _generating_at(self, request: Request, x0: ComplexRational, x1: ComplexRational) -> Any:
        lam, trace = self._model._pair.lam, self._model._pair.gamma.elementary(1)[1]
        peaks = [value * trace for value in lam.rationals or ()] + [fmpq(0)] * (lam.rank < lam.size)
        if not x0.imag and x0.real in peaks:
            raise InputError(f"x0 = {x0.real} is a pole of the limit of Z")
        if not x1.imag and x1.real in peaks:
            return request.convert(0 * x0.ball())

        def formula() -> Any:
            values = lam.repeated(lam.balls()) + [0] * (lam.size - lam.rank)
            return prod((x1.ball() - value * trace) / (x0.ball() - value * trace) for value in values)

        return request.deliver(lambda goal: refine(formula, goal)[0])
