"""One value of someone's code beside the exact one."""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

from flint import acb, arb

from ..arith.exact import complex_parts, point
from ..arith.precision import working_precision
from ..runtime.caching import cached_property
from .reference import SMALLEST_NORMAL, ULP_DIGITS, Arguments

# Where a comparison was made: a number, or a tuple for a quantity with several arguments.
Place: TypeAlias = "float | complex | tuple[Place, ...]"

_SIGNED = ("logpdf", "logcdf", "logsf", "stieltjes", "generating")


def _ball(value: Any) -> acb:
    def part(number: Any) -> arb:
        if isinstance(parts := getattr(number, "_mpf_", None), tuple) and parts[1]:
            return arb((int(-parts[1] if parts[0] else parts[1]), int(parts[2])))
        return arb(point(number, "value"))

    return acb(*map(part, complex_parts(value)))


@dataclass(frozen=True)
class Comparison:
    """One point of a report. `exact` is our value, which has `exact_digits` right digits.

    >>> from dcw_exact import Wishart, check
    >>> point = check(lambda x: 0.3679, Wishart([1], [1], beta=2), x=[1]).points[0]
    >>> point.exact, f"{point.error:.3e}", round(point.digits, 1)
    (mpf('0.36787944117144232160'), '5.588e-05', 4.3)
    """

    quantity: str
    arguments: Arguments
    region: str
    # A number, or the text of the exception that their code raised.
    value: Any
    exact: Any
    raised: bool = False
    exact_digits: int = ULP_DIGITS

    @property
    def x(self) -> Place:
        """The argument, or a tuple of them."""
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
            error, size = abs(value - exact), abs(exact).max(arb(SMALLEST_NORMAL))
            if self.quantity == "logpdf":
                size = size.max(arb(1))
            return float(error / size), float(error / math.ulp(min(float(size), 1e308)))

    @property
    def error(self) -> float:
        """The relative error."""
        return self._difference[0]

    @property
    def ulps(self) -> float:
        """The error in units of the last place of a float."""
        return self._difference[1]

    @property
    def digits(self) -> float:
        """Correct decimal digits, as far as ours can tell."""
        most = float(min(self.exact_digits, ULP_DIGITS))
        return min(max(-math.log10(self.error), 0.0), most) if self.error else most

    def is_decided(self, rtol: float) -> bool:
        """Whether our own error is small beside the tolerance, or beside the distance from it."""
        doubt = 10.0**-self.exact_digits
        return self.exact_digits >= ULP_DIGITS or doubt <= 1.001 * rtol / 10 or not abs(self.error - rtol) < doubt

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
