"""The platform's longest floats, to and from balls. Error estimates use their own epsilon, whatever it is."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from flint import arb

Long = np.longdouble
EPSILON = float(np.finfo(Long).eps)
# For the few scalars that go with vectors of such floats.
SCALAR_BITS = 160

# Mantissas, and binary exponents that cannot overflow.
Extended = tuple[np.ndarray, np.ndarray]


def split(balls: Iterable[arb]) -> Extended:
    mantissas, exponents = [], []
    for ball in balls:
        mantissa, exponent = map(int, ball.mid().man_exp())
        length = mantissa.bit_length()
        mantissas.append((mantissa << 63) >> length)
        exponents.append(exponent + length)
    return np.ldexp(np.array(mantissas, np.int64).astype(Long), -63), np.array(exponents, np.int32)


def to_ball(value: Any) -> arb:
    head = float(value)
    return arb(head) + float(value - head)


def powers_of_two(exponents: np.ndarray) -> np.ndarray:
    return np.array([arb((1, exponent)) for exponent in exponents.tolist()], object)
