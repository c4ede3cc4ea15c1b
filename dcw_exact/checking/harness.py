"""Running someone's function, or reading their values, and comparing at exactly the floats that were used."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..arith.exact import complex_parts, point, rational, to_fraction
from ..errors import AccuracyError, InputError, shown
from ..laws.distribution import Distribution
from ..model import Wishart
from ..runtime.parallel import Workers, map_items
from . import points
from .comparison import Comparison
from .diagnosis import Rerun, diagnose
from .points import Landscape
from .reference import Arguments, Reference, reference, require_most
from .report import Report

_TWO_ARGUMENTS = ("generating", "two_point", "count_pmf")


def _validated(law: Any, quantity: str, rtol: Any) -> float:
    if not isinstance(law, Distribution):
        raise InputError(f"w = {shown(law)} is not a model or one of its laws")
    known = points.OF_X + points.OF_PROBABILITY + ("moment",) + (points.OF_MODEL if isinstance(law, Wishart) else ())
    if quantity not in known:
        raise InputError(f"quantity = {shown(quantity)} is not one of {', '.join(known)}")
    if not 0 <= (tolerance := to_fraction(rational(rtol, "rtol"))) < 1e300:
        raise InputError(f"rtol = {shown(rtol)} must be a float, 0 or more")
    return float(tolerance)


def as_float(value: Any, name: str) -> Any:
    """The nearest float, or complex number of floats."""
    if isinstance(value, str) and "_" not in value:
        with suppress(ValueError):  # this takes any exponent
            return float(value)
    parts = [point(part, name) for part in complex_parts(value)]
    try:
        real, imag = (part if isinstance(part, float) else float(to_fraction(part)) for part in parts)
    except OverflowError:
        raise InputError(f"{name} = {shown(value)} is outside float range") from None
    return complex(real, imag) if imag else real


def _given(x: Any, quantity: str) -> list[Arguments]:
    entries = np.array(x.to_numpy() if hasattr(x, "to_numpy") else x, dtype=object)
    floats = np.array([as_float(entry, "x") for entry in entries.flat], dtype=object).reshape(entries.shape)
    if not floats.size:
        raise InputError("x is empty")
    if quantity == "joint_pdf":
        return [(tuple(row),) for row in np.atleast_2d(floats)]
    if quantity in _TWO_ARGUMENTS and floats.shape[-1:] != (2,):
        raise InputError(f"for {quantity}, x must list pairs of arguments")
    rows = floats.reshape(-1, 2 if quantity in _TWO_ARGUMENTS else 1)
    whole = quantity in ("moment", "count_pmf")
    return [(int(first) if whole and first % 1 == 0 else first, *rest) for first, *rest in rows]


def _number(result: Any) -> Any:
    if np.size(result) != 1 or isinstance(result, str | None):
        raise TypeError(f"the function returned {shown(result)}, not a number")
    value = np.ravel(result)[0]
    return complex(value) if complex(value).imag else complex(value).real


def _call_at(function: Callable[..., Any], arguments: Arguments) -> Any:
    """The value, or the text of the exception. Code that wants arrays gets one of length 1."""
    failure = ""
    for form in (arguments, tuple(np.array([argument]) for argument in arguments)):
        try:
            with np.errstate(all="ignore"):
                return _number(function(*form))
        except Exception as error:
            if not failure or failure.startswith(("TypeError", "AttributeError", "IndexError", "AxisError")):
                previous, failure = failure, f"{type(error).__name__}: {error}"[:200]
                failure = previous if previous and isinstance(error, TypeError) else failure
    return failure


def compare(
    law: Distribution[Any],
    quantity: str,
    arguments: Sequence[Arguments],
    values: Sequence[Any],
    rtol: Any,
    executor: Workers = None,
    regions: Sequence[str] | None = None,
    rerun: Rerun = None,
) -> Report:
    """The report on `values`, each a number or the text of an exception. `regions` come with points that we chose."""
    rtol, landscape = _validated(law, quantity, rtol), Landscape(law)
    ours = []
    for found in map_items(partial(reference, law, quantity, rtol), arguments, executor, "exact values"):
        if isinstance(found, AccuracyError) and not regions:
            raise found
        ours.append(found)
    regions = regions or [points.region(landscape, quantity, at) for at in arguments]
    rows = [
        Comparison(quantity, at, region, value, found.value, isinstance(value, str), found.digits)
        for at, region, value, found in zip(arguments, regions, values, require_most(ours))
        if isinstance(found, Reference)
    ]
    undecided = [row for row in rows if not row.is_decided(rtol)]
    if undecided and not any(row.error > rtol and row.is_decided(rtol) for row in rows):
        digits = min(row.exact_digits for row in undecided)
        raise AccuracyError(
            f"only {digits} digits of the exact value can be had at {undecided[0].x}, too few to judge "
            f"rtol = {rtol:g}; ask for 1e-{digits - 1} or more"
        )
    return Report(repr(law), quantity, rtol, rows, diagnose(law, rows, rtol, rerun))


def check(
    func: Callable[..., Any],
    w: Distribution[Any],
    x: Any = None,
    rtol: float = 1e-10,
    quantity: str = "pdf",
    executor: Workers = None,
) -> Report:
    """Compare `func`, scalar or vectorised, with a quantity of the model or law `w`.

    Without `x` the points are the revealing ones: the hard edge, peaks, valleys, the bulk and the far tail. The check
    passes if every relative error is within `rtol`. If the law cannot give the digits to tell, it raises AccuracyError.

    >>> import math
    >>> from dcw_exact import Wishart, check
    >>> w = Wishart([1], [1, 2], beta=2)
    >>> report = check(lambda x: math.exp(-x / 2) - math.exp(-x), w, x=[1e-9, 1, 10])
    >>> report.ok, report.worst_x, f"{report.max_error:.1e}"
    (False, 1e-09, '1.4e-07')
    """
    _validated(w, quantity, rtol)
    if not callable(func):
        raise InputError(f"func = {shown(func)} is not callable")
    chosen = points.revealing(Landscape(w), w, quantity) if x is None else {}
    arguments, call = list(chosen) or _given(x, quantity), partial(_call_at, func)
    return compare(w, quantity, arguments, list(map(call, arguments)), rtol, executor, list(chosen.values()), call)


def assert_matches(
    func: Callable[..., Any], w: Distribution[Any], x: Any = None, rtol: float = 1e-10, quantity: str = "pdf"
) -> None:
    """`check` for a test: raises AssertionError with the report unless it passes.

    >>> import math
    >>> from dcw_exact import Wishart, assert_matches
    >>> assert_matches(lambda x: math.exp(-x), Wishart([1], [1], beta=2))
    >>> try:
    ...     assert_matches(lambda x: 0.3679, Wishart([1], [1], beta=2), x=[1])
    ... except AssertionError as failure:
    ...     print(str(failure).splitlines()[-2])
    Worst at 1.0: got 0.3679, exact 0.36787944117144232160
    """
    __tracebackhide__ = True
    if not (report := check(func, w, x, rtol, quantity)).ok:
        raise AssertionError(f"\n{report}")
