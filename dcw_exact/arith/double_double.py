"""Arrays of about 75 bits, each entry held as the unevaluated sum of two floats.

They serve the few vectors for which a float is too short and Arb too slow. NumPy's long double is no substitute, since
it is a plain float on Windows and on Apple silicon. All of this rests on two operations that make no rounding error:

- Knuth's two-sum gives a + b as its rounded value plus the exact remainder.
- As in the product of Dekker (1971), each factor is cut into a head of 26 bits and a tail. Heads multiply exactly. The
  other three products are 2^-24 times smaller, so that rounding them costs only 2^-76.

Errors are relative to the moduli of the operands, and entries must stay below 1e299.
"""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np
from flint import acb, arb

from .precision import working_precision

# A generous bound on the relative error of a few operations, and on the absolute error of `log`.
EPSILON, LOG_EPSILON = 2.0**-70, 2.0**-61
# `log` looks up the exponentials of the multiples of 1 / this.
_GRID = 256


def _head(values: Any, size: Any) -> Any:
    """The values rounded to whole multiples of one power of two, which lies between 2^-26 and 2^-24 times `size`."""
    shift = size * (2.0**28 * (1 + 1j) if np.iscomplexobj(values) else 2.0**28)
    return (values + shift) - shift


def _normalized(head: Any, rest: Any) -> "DoubleDouble":
    total = head + rest
    return DoubleDouble(total, rest - (total - head))


class DoubleDouble:
    """hi + lo, real or complex, where hi is the nearest float. The other operand of an operator may be plain floats."""

    __slots__ = ("hi", "lo")
    # So that `array * self` comes to `__rmul__`.
    __array_ufunc__ = None

    def __init__(self, hi: Any, lo: Any = None) -> None:
        self.hi, self.lo = hi, hi * 0.0 if lo is None else lo

    @classmethod
    def of_balls(cls, balls: Iterable[Any]) -> "DoubleDouble":
        """The midpoints of real or complex balls."""
        with working_precision(128):
            parts = [(hi := (complex if isinstance(b, acb) else float)(b), type(hi)(b - hi)) for b in balls]
        return cls(*np.array(parts).T)

    def balls(self) -> list[arb]:
        """The entries of a real vector, at the ambient precision."""
        return [arb(hi) + lo for hi, lo in zip(self.hi.tolist(), self.lo.tolist())]

    def map(self, function: Callable[[Any], Any]) -> "DoubleDouble":
        """Apply a linear function that does not round, such as a transposition or a scaling by powers of two."""
        return DoubleDouble(function(self.hi), function(self.lo))

    def __getitem__(self, index: Any) -> "DoubleDouble":
        return DoubleDouble(self.hi[index], self.lo[index])

    def __setitem__(self, index: Any, values: "DoubleDouble") -> None:
        self.hi[index], self.lo[index] = values.hi, values.lo

    def __neg__(self) -> "DoubleDouble":
        return DoubleDouble(-self.hi, -self.lo)

    def __add__(self, other: Any) -> "DoubleDouble":
        other = _promoted(other)
        total = self.hi + other.hi
        taken = total - self.hi
        return _normalized(total, (self.hi - (total - taken)) + (other.hi - taken) + (self.lo + other.lo))

    def __sub__(self, other: Any) -> "DoubleDouble":
        return self + -other

    def _cut(self, size: Any) -> tuple[Any, Any]:
        head = _head(self.hi, size)
        return head, (self.hi - head) + self.lo

    def __mul__(self, other: Any) -> "DoubleDouble":
        other = _promoted(other)
        (head, tail), (other_head, other_tail) = self._cut(abs(self.hi)), other._cut(abs(other.hi))
        return _normalized(head * other_head, head * other_tail + tail * other.hi)

    __radd__, __rmul__ = __add__, __mul__

    def __rtruediv__(self, other: Any) -> "DoubleDouble":
        """One step of Newton's method on the quotient in floats."""
        quotient = _promoted(other).hi / self.hi
        return _normalized(quotient, -(self * quotient - other).hi / self.hi)

    def __truediv__(self, other: Any) -> "DoubleDouble":
        return self * (1.0 / _promoted(other))

    def __matmul__(self, other: Any) -> "DoubleDouble":
        """The error is relative to a row's sum of moduli, times the greatest modulus in a column.

        The heads of a row share one unit, and so do those of a column. Their sums of products are then exact too.
        """
        other = _promoted(other)
        head, tail = self._cut(abs(self.hi).sum(-1, keepdims=True))
        other_head, other_tail = other._cut(abs(other.hi).max(0))
        return _normalized(head @ other_head, head @ other_tail + tail @ other.hi)

    def __rmatmul__(self, sparse: Any) -> "DoubleDouble":
        """The same, for a sparse matrix of floats in compressed rows."""
        heads = _head(sparse.data, np.repeat(abs(sparse).sum(1), np.diff(sparse.indptr)))
        head, tail = (type(sparse)((part, sparse.indices, sparse.indptr)) for part in (heads, sparse.data - heads))
        own_head, own_tail = self._cut(abs(self.hi).max(0))
        return _normalized(head @ own_head, head @ own_tail + tail @ self.hi)

    def exp(self) -> tuple[np.ndarray, np.ndarray]:
        """Whole numbers k and floats v of modulus near 1, with exp(self) = v exp(k) to the last bits of a float."""
        whole = np.rint(self.hi.real)
        return whole, np.exp(self.hi - whole) * np.exp(self.lo)

    def log(self) -> "DoubleDouble":
        """The principal logarithm. A phase near 0 keeps the relative accuracy of a float.

        With L the nearest point of a grid to the logarithm, it is L + log(1 + δ), where δ = self exp(-L) - 1 is so
        small that floats suffice for its series.
        """
        log_2, moduli, phases = _tables()
        mantissas, shifts = np.frexp(abs(self.hi))
        # What is not finite, or is 0, takes any entry and comes out as nan.
        down, round_ = (np.rint(np.nan_to_num(_GRID * part)) for part in (-np.log(mantissas), np.angle(self.hi)))
        inverse = moduli[down.clip(0, _GRID).astype(int)] * phases[round_.astype(int)]
        delta = (self.map(lambda part: part * np.ldexp(1.0, -shifts)) * inverse - 1.0).hi
        series = np.where(abs(delta) < 0.5, delta * np.polyval(1 / np.arange(7, 0, -1), -delta), np.nan)
        return log_2 * (shifts + 0.0) + _normalized((1j * round_ - down) / _GRID, series)


def _promoted(value: Any) -> DoubleDouble:
    return value if isinstance(value, DoubleDouble) else DoubleDouble(value)


def column_stack(columns: list[Any]) -> Any:
    """As NumPy's, which it is if no column is a double-double."""
    if not any(isinstance(column, DoubleDouble) for column in columns):
        return np.column_stack(columns)
    his, los = zip(*((column.hi, column.lo) for column in map(_promoted, columns)))
    return DoubleDouble(np.column_stack(his), np.column_stack(los))


@cache
def _tables() -> tuple[DoubleDouble, DoubleDouble, DoubleDouble]:
    """log 2; exp(k / grid) from k = 0; and exp(-i k / grid) for |k| up to π grid, the negative k at the end."""
    with working_precision(128):
        moduli = DoubleDouble.of_balls((arb(k) / _GRID).exp() for k in range(_GRID + 1))
        phases = DoubleDouble.of_balls((acb(0, -k) / _GRID).exp() for k in range(int(np.pi * _GRID) + 2))
        both = phases.map(lambda part: np.append(part, part[:0:-1].conj()))
        return DoubleDouble.of_balls([arb.const_log2()])[0], moduli, both
