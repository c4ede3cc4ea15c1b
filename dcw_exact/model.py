"""The model. It checks arguments and picks a route; it holds no formula."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import inf, isnan, nan
from numbers import Real
from typing import Any

import numpy as np
from flint import arb, fmpq

from . import routes
from .arith.exact import ComplexRational, Point, complex_rational, integer, looks_typed, rational, to_fraction, to_text
from .arith.precision import Goal, refine, working_precision
from .derived.laws import LIMITS, BandLimit, LargeN, Limit, Ordered
from .ensemble import moments
from .errors import InputError, shown
from .laws.choice import ChosenLaw
from .laws.distribution import Distribution, rational_ball
from .results import Request
from .runtime.parallel import KeptByWorkers, Workers
from .runtime.pickle_format import PICKLE_FORMAT, require_known_format
from .spectra import stored
from .spectra.pair import SpectrumPair
from .spectra.spectrum import RationalSpectrum, Spectrum, listed


def spectrum_of_list(values: list[Any], name: str) -> Spectrum:
    if any(hasattr(value, "free_symbols") and not value.is_Number for value in values):
        from .spectra.symbolic import SymbolicSpectrum

        return SymbolicSpectrum(values, name)
    return RationalSpectrum.of(values, name)


def _checked_beta(beta: Any) -> int:
    if isinstance(beta, bool) or not isinstance(beta, Real) or beta not in (1, 2):
        raise InputError(f"beta = {shown(beta)} must be 1 (real) or 2 (complex)")
    return 1 if beta == 1 else 2


def _off_the_spectrum(z: ComplexRational, name: str) -> ComplexRational:
    if not z.imag and z.real >= 0:
        raise InputError(
            f"{name} = {to_text(z.real)} lies on [0, inf), among the eigenvalues; it must be off that line"
        )
    return z


def _positive(value: Any, name: str) -> fmpq:
    if (number := rational(value, name)) <= 0:
        raise InputError(f"{name} = {shown(value)} must be positive")
    return number


class Wishart(Distribution, KeptByWorkers):
    """The law of one eigenvalue of W W†, where W is p x n and Gaussian with E|W_ij|² = lam[i] gamma[j].

    beta is 1 for real entries and 2 for complex ones. Strings, integers and fractions are exact; a float is its
    binary value. For formulas, lam and gamma may hold SymPy symbols.
    """

    def __init__(self, lam: Any, gamma: Any, beta: int) -> None:
        beta, lam, gamma = _checked_beta(beta), listed(lam, "lam"), listed(gamma, "gamma")
        typed = next(filter(looks_typed, lam + gamma), None)
        self._define(spectrum_of_list(lam, "lam"), spectrum_of_list(gamma, "gamma"), beta, typed)

    def _define(self, lam: Spectrum, gamma: Spectrum, beta: int, typed_float: Any) -> "Wishart":
        Distribution.__init__(self)
        self._pair, self._beta, self._typed_float = SpectrumPair(lam, gamma), beta, typed_float
        self._router = routes.Router(self._pair, beta)
        return self

    @classmethod
    def _of_spectra(cls, lam: Spectrum, gamma: Spectrum, beta: int, typed_float: Any = None) -> "Wishart":
        return object.__new__(cls)._define(lam, gamma, beta, typed_float)

    def _with(self, lam: Spectrum, gamma: Spectrum, beta: int | None = None) -> "Wishart":
        return self._of_spectra(lam, gamma, beta or self.beta, self._typed_float)

    @classmethod
    def from_matrices(cls, C: Any, D: Any, beta: int) -> "Wishart":
        """The model with row covariance C and column covariance D. Exact matrices give exact eigenvalues."""
        from .spectra.matrices import matrix_rows, spectrum_of_matrix

        beta, c, d = _checked_beta(beta), matrix_rows(C, "C"), matrix_rows(D, "D")
        lam, gamma = spectrum_of_matrix(c, "C", beta), spectrum_of_matrix(d, "D", beta)
        typed = next((entry for row in c[:50] + d[:50] for entry in row if looks_typed(entry)), None)
        return cls._of_spectra(lam, gamma, beta, typed)

    def __getstate__(self) -> tuple[Any, ...]:
        lam, gamma = stored.to_data(self._pair.lam), stored.to_data(self._pair.gamma)
        return PICKLE_FORMAT, lam, gamma, self.beta, self._typed_float and str(self._typed_float)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        require_known_format(state[0])
        _, lam, gamma, beta, typed = state
        self._define(stored.from_data(*lam), stored.from_data(*gamma), beta, typed)

    def __repr__(self) -> str:
        lam, gamma = (side.summary() for side in (self._pair.lam, self._pair.gamma))
        return f"Wishart({lam}, {gamma}, beta={self.beta})"

    def _repr_latex_(self) -> str:
        from .symbolic.display import model_latex

        return model_latex(self._pair, self.beta)

    @property
    def beta(self) -> int:
        return self._beta

    @property
    def p(self) -> int:
        return self._pair.lam.size

    @property
    def n(self) -> int:
        return self._pair.gamma.size

    @property
    def atom(self) -> Fraction:
        """The probability of the eigenvalue 0."""
        return to_fraction(self._pair.atom)

    @property
    def _model(self) -> "Wishart":
        return self

    def _of(self, model: "Wishart") -> "Wishart":
        return model

    def _build_law(self, method: str | None, floats: bool) -> ChosenLaw:
        return self._router.law("eigenvalue", method=method, floats=floats)

    def _require_complex(self, what: str) -> None:
        if self.beta == 1:
            raise InputError(f"{what} is known exactly only for beta=2; for beta=1, estimate it from sample()")

    # Related models and laws

    def transposed(self) -> "Wishart":
        """The model of W† W."""
        return self._with(self._pair.gamma, self._pair.lam)

    def normalized(self) -> "Wishart":
        """The model of W W† / n."""
        return self._scaled(fmpq(1, self.n))

    def _scaled(self, factor: fmpq) -> "Wishart":
        return self._with(self._pair.lam, self._pair.gamma.scaled(factor))

    def ordered(self, k: int) -> Ordered:
        """The law of the k-th largest non-zero eigenvalue."""
        return Ordered(self, integer(k, "k", 1, self._pair.m))

    @property
    def largest(self) -> Ordered:
        return self.ordered(1)

    @property
    def smallest(self) -> Ordered:
        """The law of the smallest non-zero eigenvalue."""
        return self.ordered(self._pair.m)

    def limit(self, kind: str = "general") -> Limit:
        """An asymptotic law on the same x scale: "general", "marchenko-pastur" or "large-n"."""
        if kind not in LIMITS:
            raise InputError(f"kind = {shown(kind)} is not one of {', '.join(LIMITS)}")
        return LargeN(self, kind) if kind == "large-n" else BandLimit(self, kind)

    # Exact moments

    def moment(self, k: Any, digits: int | None = None, kind: str = "raw") -> Any:
        """E x^k as a Fraction, or an expression for symbolic input. `kind` may be "central" or "standardized"."""
        if isinstance(k, np.floating) and k % 1 == 0:  # how scipy.stats.make_distribution asks for a float
            return np.float64(self.moment(int(k), digits, kind))
        k = integer(k, "k", 0, moments.MAX_ORDER)
        if kind == "standardized":
            self._pair.require_numbers()
            central, variance = self._moment(k, "central"), self._moment(2, "central")
            return Request(digits).deliver(lambda goal: refine(lambda: central / arb(variance).sqrt() ** k, goal)[0])
        value = self._moment(k, kind)
        if digits is None:
            self._warn_of_typed_float(self._typed_float if self._pair.has_symbols else None, "model")
            return to_fraction(value) if isinstance(value, fmpq) else value
        self._pair.require_numbers()
        return self._over(lambda request: request.deliver(partial(rational_ball, value)), {}, digits, None)

    def _moment(self, k: int, kind: str) -> Any:
        if kind not in ("raw", "central"):
            raise InputError(f"kind = {shown(kind)} is not one of raw, central, standardized")
        if self._pair.has_symbols:
            from .symbolic.expressions import moment_expression

            return moment_expression(self._pair, self.beta, k, kind == "central")
        e_lam, e_gamma = self._pair.lam.elementary(k), self._pair.gamma.elementary(k)
        return moments.moment(e_lam, e_gamma, self.p, k, self.beta, kind == "central")

    def mean(self, digits: int | None = None) -> Any:
        return self.moment(1, digits)

    def var(self, digits: int | None = None) -> Any:
        return self.moment(2, digits, kind="central")

    # Formulas

    def expr(self, form: str = "compact", quantity: str = "pdf") -> Any:
        """A SymPy expression in dcw_exact.x, with exact coefficients.

        `form` is "compact", "paper" or "simon". `quantity` is "pdf", "cdf", "sf", or "capacity" with x as the snr.
        For beta=1 it is the density as the paper's fourfold integral, corrected and unevaluated.
        """
        from .symbolic.expressions import expression

        self._warn_of_typed_float(self._typed_float, "model")
        return expression(self._pair, self.beta, form, quantity)

    def charpoly(self) -> Any:
        """E det(x - W W†) as a SymPy expression in dcw_exact.x. It is the same for both beta."""
        from .symbolic.expressions import charpoly_expression

        self._warn_of_typed_float(self._typed_float, "model")
        return charpoly_expression(self._pair)

    def lambdify(self, digits: int = 15, quantity: str = "pdf") -> Callable[..., Any]:
        """`expr()` as an mpmath function that is right to `digits` at every x. Symbols become keyword arguments."""
        from .symbolic.lambdified import LambdifiedFunction

        if self.beta == 1:
            raise InputError("the real density has no closed form to lambdify; use pdf(x, digits=...)")
        self._warn_of_typed_float(self._typed_float, "model")
        return LambdifiedFunction(self, digits, quantity)

    def pdf_unrescued(
        self, x: Any, form: str = "compact", bits: int = 53, digits: int | None = None, executor: Workers = None
    ) -> Any:
        """A closed form evaluated with `bits` of precision and no rescue: rounding errors and all."""
        at_point = partial(self._unrescued_at, self._checked_form(form), integer(bits, "bits", 2, 400_000))
        return self._over(at_point, {"x": x}, digits, executor, _positive)

    def cancelled_digits(self, x: Any, form: str = "compact", executor: Workers = None) -> Any:
        """The decimal digits that a closed form loses to cancellation at x."""
        return self._over(partial(self._cancelled_at, self._checked_form(form)), {"x": x}, None, executor, _positive)

    def _checked_form(self, form: str) -> str:
        from .unitary.forms import require_form

        if self.beta == 1:
            raise InputError("the closed forms are for beta=2")
        self._law()
        require_form(self._pair, form)
        return form

    def _unrescued_at(self, form: str, bits: int, request: Request, x: fmpq) -> Any:
        from .unitary.forms import unrescued_density

        return request.convert(unrescued_density(self._pair, form, x, bits))

    def _cancelled_at(self, form: str, request: Request, x: fmpq) -> float:
        from .unitary.forms import cancelled_digits

        return cancelled_digits(self._pair, form, x, partial(self._law().ball, "pdf", x))

    def pdf_term(
        self, index: int, x: Any, digits: int | None = None, method: str = "quadosc", executor: Workers = None
    ) -> Any:
        """The paper's S_{1,index} for index 1, 2 or 3, by "quadosc" or "twofold". The three add up to the real pdf."""
        if self.beta == 2 or method not in ("quadosc", "twofold"):
            raise InputError("the three terms belong to beta=1, and come from method='quadosc' or 'twofold'")
        at_point = partial(self._term_at, integer(index, "index", 1, 3) - 1, method)
        return self._over(at_point, {"x": x}, digits, executor, _positive)

    def _term_at(self, index: int, method: str, request: Request, x: fmpq) -> Any:
        from .orthogonal.shared.base import CheckLaw

        law = self._router.built("eigenvalue", method)
        assert isinstance(law, CheckLaw)
        return request.deliver(partial(law.term, x, index), law.proved)

    # Transforms

    def capacity(self, snr: Any, digits: int | None = None, executor: Workers = None, unit: str = "nats") -> Any:
        """E log det(1 + snr W W†), in "nats" or "bits"."""
        if unit not in ("nats", "bits"):
            raise InputError(f"unit = {shown(unit)} must be nats or bits")
        return self._over(partial(self._capacity_at, unit == "bits"), {"snr": snr}, digits, executor)

    def stieltjes(self, z: Any, digits: int | None = None, executor: Workers = None) -> Any:
        """E tr (z - W W†)^-1 / p, for real or complex z off [0, inf)."""
        return self._over(self._stieltjes_at, {"z": z}, digits, executor, complex_rational)

    def generating(self, x0: Any, x1: Any, digits: int | None = None, executor: Workers = None) -> Any:
        """Z = E det(x1 - W W†) / det(x0 - W W†), for real or complex arguments with x0 off [0, inf)."""
        return self._over(self._generating_at, {"x0": x0, "x1": x1}, digits, executor, complex_rational)

    def _capacity_at(self, in_bits: bool, request: Request, snr: Point) -> Any:
        if snr == -inf or (isinstance(snr, fmpq) and snr < 0):
            raise InputError(f"snr = {to_text(snr)} is negative; it is a ratio of powers, not decibels")
        if isinstance(snr, float) or not snr:
            return request.convert(snr or arb(0))
        choice, z = self._router.transforms("capacity"), ComplexRational(-1 / snr, fmpq(0))

        def compute(goal: Goal) -> arb:
            nats = choice.run(lambda route: route.seconds("capacity", z, goal), lambda route: route.capacity(snr, goal))
            with working_precision(goal.bits + 32):
                return nats / (arb.const_log2() if in_bits else 1)

        return request.deliver(compute, choice.proved)

    def _stieltjes_at(self, request: Request, z: ComplexRational) -> Any:
        _off_the_spectrum(z, "z")
        choice = self._router.transforms("stieltjes")

        def compute(goal: Goal) -> Any:
            return choice.run(lambda route: route.seconds("stieltjes", z, goal), lambda route: route.stieltjes(z, goal))

        return request.deliver(compute, choice.proved)

    def _generating_at(self, request: Request, x0: ComplexRational, x1: ComplexRational) -> Any:
        _off_the_spectrum(x0, "x0")
        if self._pair.atom and not any(x1):
            return request.convert(0 * x0.ball())
        choice = self._router.transforms("generating")

        def compute(goal: Goal) -> Any:
            return choice.run(
                lambda route: route.seconds("generating", x0, goal), lambda route: route.generating(x0, x1, goal)
            )

        return request.deliver(compute, choice.proved)

    # Correlations

    def count_pmf(self, count: Any, x: Any, digits: int | None = None, executor: Workers = None) -> Any:
        """P(exactly `count` eigenvalues exceed x)."""
        if self._pair.m > 1:
            self._require_complex("the law of the number of eigenvalues above x")
        return self._over(self._count_at, {"count": count, "x": x}, digits, executor)

    def _count_at(self, request: Request, count: Point, x: Point) -> Any:
        from .unitary.ordered import count_probability

        if isinstance(count, float) or count.q != 1:
            raise InputError(f"count = {to_text(count)} must be a whole number")
        m = self._pair.m
        if isinstance(x, float) or x <= 0 or not 0 <= count <= m:
            certain = self.p if x == -inf or (isinstance(x, fmpq) and x < 0) else m if x == 0 else 0
            return request.convert(nan if isinstance(x, float) and isnan(x) else arb(int(count == certain)))
        if self.beta == 1:
            return (self.largest.sf if count else self.largest.cdf)(x, request.digits)
        return request.deliver(partial(count_probability, self._router.built("eigenvalue", "residue"), x, int(count)))

    def two_point(self, x: Any, y: Any, digits: int | None = None, executor: Workers = None) -> Any:
        """R_2(x, y), the density of ordered pairs of different non-zero eigenvalues, for x, y > 0."""
        self._require_complex("the two-point function")
        return self._over(self._two_point_at, {"x": x, "y": y}, digits, executor)

    def _two_point_at(self, request: Request, x: Point, y: Point) -> Any:
        from .unitary.correlations import two_point

        kernel = self._router.built("eigenvalue", "residue").kernel
        if (trivial := self._outside_support([x, y])) is not None:
            return request.convert(trivial)
        if not (x and y):
            raise InputError("two_point at exactly 0 is not available when the ranks are equal; use a tiny x")
        return request.deliver(partial(two_point, kernel, x, y))

    def joint_pdf(self, xs: Any, digits: int | None = None) -> Any:
        """The joint density of the ordered non-zero eigenvalues. The order in which xs lists them does not matter."""
        self._require_complex("the joint density")
        if len(entries := listed(xs, "xs")) != self._pair.m:
            raise InputError(f"xs has {len(entries)} entries, and the model has {self._pair.m} non-zero eigenvalues")
        return self._over(self._joint_at, {f"xs[{i}]": entry for i, entry in enumerate(entries)}, digits, None)

    def _joint_at(self, request: Request, *xs: Point) -> Any:
        from .unitary.correlations import joint_density

        kernel = self._router.built("eigenvalue", "residue").kernel
        if (trivial := self._outside_support(list(xs))) is not None:
            return request.convert(trivial)
        if len(xs) == 1:
            return self.largest.pdf(xs[0], request.digits)
        return request.deliver(partial(joint_density, kernel, xs))

    def _outside_support(self, xs: list[Point]) -> arb | float | None:
        """The value of a correlation function where it needs no formula."""
        if any(isinstance(x, float) for x in xs):
            return nan if any(isinstance(x, float) and isnan(x) for x in xs) else arb(0)
        vanishes = min(xs) < 0 or len(set(xs)) < len(xs) or (min(xs) == 0 and self._pair.excess)
        return arb(0) if vanishes else None

    # Simulation

    def sample(self, size: Any, rng: Any = None, executor: Workers = None) -> Any:
        """The ascending spectra of `size` random matrices, with shape (size, p). `rng` is a seed or a Generator."""
        from .ensemble.sampling import spectra

        if isinstance(size, tuple):  # how scipy.stats.make_distribution asks for single eigenvalues
            return self.rvs(size, rng, executor)
        return spectra(self._pair, self.beta, size, rng, executor)

    def rvs(self, size: Any = None, rng: Any = None, executor: Workers = None) -> Any:
        """Independent single eigenvalues: a float, or an array of shape `size`."""
        from .ensemble.sampling import single_eigenvalues

        return single_eigenvalues(self._pair, self.beta, size, rng, executor)
