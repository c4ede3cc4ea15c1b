"""One value of someone's code beside the exact one."""

import math
from dataclasses import dataclass
from typing import Any

from flint import acb, arb

from ..arith.exact import complex_parts, point
from ..arith.precision import working_precision
from ..errors import AccuracyError, meaning_floats
from ..laws.distribution import Distribution
from ..runtime.caching import cached_property
from .points import Arguments

_SMALLEST_NORMAL = 2.0**-1022
_SIGNED = ("logpdf", "stieltjes", "generating")


def _ball(value: Any) -> acb:
    def part(number: Any) -> arb:
        if isinstance(parts := getattr(number, "_mpf_", None), tuple) and parts[1]:
            return arb((int(-parts[1] if parts[0] else parts[1]), int(parts[2])))
        return arb(point(number, "value"))

    return acb(*map(part, complex_parts(value)))


@meaning_floats()
def exact_value(law: Distribution, quantity: str, arguments: Arguments, digits: int | None = None) -> Any:
    """Enough digits to count ulps; or, where the real case cannot afford them, what a float can be trusted to."""
    function = getattr(law, quantity)
    if digits is not None:
        return function(*arguments, digits=digits)
    try:
        return function(*arguments, digits=20 if law._law().proved else 17)
    except AccuracyError:
        return function(*arguments, digits=12)


@dataclass(frozen=True)
class Comparison:
    quantity: str
    arguments: Arguments
    region: str
    # A number, or the text of the exception that their code raised.
    value: Any
    exact: Any
    raised: bool = False

    @property
    def x(self) -> Any:
        return self.arguments[0] if len(self.arguments) == 1 else self.arguments

    @cached_property
    def _difference(self) -> tuple[float, float]:
        """The relative error, and the error in units of the last place of the exact value as a float."""
        if self.raised:
            return math.inf, math.inf
        with working_precision(128):
            value, exact = _ball(self.value), _ball(self.exact)
            if not (value.is_finite() and exact.is_finite()):
                same = complex(self.value) == complex(self.exact) or (
                    self.value != self.value and self.exact != self.exact
                )
                return (0.0, 0.0) if same else (math.inf, math.inf)
            # Below float range no code can do better than a subnormal or 0.
            error, size = abs(value - exact), abs(exact).max(arb(_SMALLEST_NORMAL))
            if self.quantity == "logpdf":
                size = size.max(arb(1))
            return float(error / size), float(error / math.ulp(min(float(size), 1e308)))

    @property
    def error(self) -> float:
        return self._difference[0]

    @property
    def ulps(self) -> float:
        return self._difference[1]

    @property
    def digits(self) -> float:
        """Correct decimal digits."""
        return min(max(-math.log10(self.error), 0.0), 17.0) if self.error else 17.0

    @property
    def problem(self) -> str | None:
        """What is wrong with the value beyond its size."""
        if self.raised:
            return "exception"
        if not self.error:
            return None
        value = complex(self.value)
        if value != value:
            return "nan"
        if math.isinf(abs(value)):
            return "infinite"
        if value.real < 0 and self.quantity not in _SIGNED:
            return "negative"
        return "zero" if not value and self.error > 0.5 else None
