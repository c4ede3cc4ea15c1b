"""Our own value at a point, with as many digits as a verdict needs and the law can afford."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeVar

from ..errors import AccuracyError, InputError, meaning_floats
from ..laws.distribution import Distribution
from ..results import Request

T = TypeVar("T")
# The arguments of one call.
Arguments = tuple[Any, ...]

SMALLEST_NORMAL = 2.0**-1022
# What a float can be trusted to, by any route.
FLOAT_DIGITS = 12
# Enough to count ulps: by a route that proves its digits, and by one that pays more for each.
_PROVED_DIGITS, ULP_DIGITS = 20, 17
# Digits that the verdict does not need may take this long for a first value, or as long as that many floats.
_SPARE_SECONDS, _SPARE_FLOATS = 2.0, 3
# No route predicts the cost of these.
_UNPREDICTED = ("moment", "two_point", "joint_pdf", "count_pmf")


class Reference(NamedTuple):
    value: Any
    digits: int


def predicted_seconds(law: Distribution[Any], quantity: str, arguments: Arguments, digits: int | None) -> list[float]:
    """For each route within its limits, ascending. A call goes on to the next one if a route refuses."""
    if quantity in _UNPREDICTED:
        if law._has_exact_moments or quantity != "moment":
            return [0.0]
        quantity, arguments = "pdf", (math.nan,)  # a typical point of the integrand
    try:
        offers = law._offers(quantity, arguments[0], Request(digits))
    except InputError:  # no route gives digits, or the call itself will name a bad argument
        return []
    return [offer.seconds for offer in offers if offer.seconds < math.inf]


def is_affordable(law: Distribution[Any], quantity: str, arguments: Arguments, digits: int, seconds: float) -> bool:
    if not (costs := predicted_seconds(law, quantity, arguments, digits)):
        return False
    return costs[-1] <= seconds or costs[-1] <= _SPARE_FLOATS * min(
        predicted_seconds(law, quantity, arguments, None), default=math.inf
    )


@meaning_floats()
def exact_value(law: Distribution[Any], quantity: str, arguments: Arguments, digits: int | None) -> Any:
    return getattr(law, quantity)(*arguments, digits=digits)


def _trials(law: Distribution[Any], quantity: str, arguments: Arguments, rtol: float) -> Iterator[int | None]:
    """The digits to ask for, best first. None is a float, which some routes give where they give no digits."""
    # With these, our error is a tenth of the tolerance.
    needed = min(math.ceil(-math.log10(rtol) - 1e-9) + 1, ULP_DIGITS) if rtol else ULP_DIGITS
    if is_affordable(law, quantity, arguments, ULP_DIGITS, _SPARE_SECONDS):
        yield _PROVED_DIGITS if law._law().proved else ULP_DIGITS
    if needed > FLOAT_DIGITS and predicted_seconds(law, quantity, arguments, needed):
        yield needed
    yield None
    if needed < FLOAT_DIGITS:
        yield max(needed, 3)


def reference(law: Distribution[Any], quantity: str, rtol: float, arguments: Arguments) -> Reference | AccuracyError:
    """Or the last refusal, if there is none."""
    for digits in _trials(law, quantity, arguments, rtol):
        try:
            return Reference(exact_value(law, quantity, arguments, digits), digits or FLOAT_DIGITS)
        except AccuracyError as error:
            refusal = error
    return refusal


def require_most(results: list[T]) -> list[T]:
    """Of points that we chose ourselves, a few may lie past what the law can give."""
    refusals = [result for result in results if isinstance(result, AccuracyError)]
    if 4 * len(refusals) > len(results):
        raise refusals[len(refusals) // 2]
    return results
