"""What the digits of a table say about its rounding, however it was saved."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from ..arith.exact import rational, to_text

DOUBLE_EPSILON = 2.0**-52
# A float computation on n numbers may err by this many times n epsilons, but by no more than LARGEST_NOISE.
_NOISE_EPSILONS = 16
LARGEST_NOISE = 1e-4
# Each kind of float; the digits that it keeps of any decimal; and those from which a table can be seen to hold it.
_CARRIERS = ((np.float64, 15, 15), (np.float32, 6, 8))


def float_epsilon(value: Any) -> float:
    """The spacing of this kind of float, or 0 for any other number."""
    if isinstance(value, float | np.floating):
        return max(float(np.finfo(type(value)).eps), DOUBLE_EPSILON)
    return DOUBLE_EPSILON if hasattr(value, "_mpf_") and not getattr(value, "is_Rational", False) else 0.0


def float_noise(epsilon: float, size: int) -> float:
    """The error that a float computation may leave, relative to its largest number."""
    return min(_NOISE_EPSILONS * size * epsilon, max(LARGEST_NOISE, epsilon))


def is_rounded(value: Any) -> bool:
    """Whether this is a float or a decimal, rather than an integer, a ratio or an expression."""
    if isinstance(value, str):
        return "/" not in value
    return isinstance(value, Decimal) or float_epsilon(value) > 0


def as_decimal(value: Any) -> Decimal:
    """A rounded number in its fewest digits."""
    if isinstance(value, float | np.float32 | np.float16):
        value = repr(float(value))
    mantissa, _, exponent = to_text(rational(str(value), "entry")).partition("e")
    sign, digits, last = Decimal(mantissa).as_tuple()
    kept = bytes(digits).rstrip(b"\0")
    return Decimal((sign, tuple(kept), int(last) + int(exponent or 0) + len(digits) - len(kept)))


class Format(NamedTuple):
    """The most decimal places, and the most significant digits, that any entry of a table has."""

    places: int
    digits: int
    # Of the floats that the table was computed in, if it shows that; else 0.
    epsilon: float = 0.0
    # The kind of float through which short decimals passed, to come out as long ones.
    carrier: type | None = None

    def restored(self, value: Decimal) -> Decimal:
        return as_decimal(str(self.carrier(value))) if self.carrier else value


def _plain_format(values: list[Decimal]) -> Format:
    shapes = [value.as_tuple() for value in values]
    return Format(max([0, *(-int(s.exponent) for s in shapes)]), max([0, *(len(s.digits) for s in shapes)]))


def _is_carried(value: Decimal, written: Format, kind: type) -> bool:
    """Whether a float of this kind prints as the value."""
    limits: Any = np.finfo(kind)
    if abs(value) > float(limits.max):
        return False
    step = Decimal(1).scaleb(max(-written.places, value.adjusted() + 1 - written.digits))
    nearest = float(kind(value))
    return abs(value - Decimal(nearest)) <= step / 2 or value == Decimal(repr(nearest))


def format_of(entries: Iterable[Any]) -> Format:
    values = [value for value in map(as_decimal, entries) if value]
    found = _plain_format(values)
    for kind, kept, telling in _CARRIERS:
        if found.digits < telling:
            continue
        if not all(_is_carried(value, found, kind) for value in values):
            break
        values = [as_decimal(str(kind(value))) for value in values]
        before, found = found, _plain_format(values)
        if found.digits <= kept and found.digits < before.digits:
            found = found._replace(carrier=kind)
        elif before.digits > telling or kind is np.float64:
            found = found._replace(epsilon=float(np.finfo(kind).eps))
        else:
            return before
    return found
