"""Whether an estimate is good enough, and what to say if it is not."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import acb, arb

from ..arith.precision import Goal, log2, parts, working_precision
from ..errors import AccuracyError
from .tuning import FLOAT_BITS, MAX_BITS


class Breakdown(ArithmeticError):
    """A step found no usable path or rule. Its text is the reason, which a refusal quotes if every retry fails too."""


def right_bits(ball: Any) -> float:
    """The relative accuracy of the worse part. Arb's own count is rounded down, and floats have no bit to spare."""
    with working_precision(64):
        found = [log2(part) - log2(part.rad()) if part.is_finite() else -math.inf for part in parts(ball)]
    return min(-math.inf if math.isnan(bits) else bits for bits in found)


def judged(estimate: Callable[[int], Any], goal: Goal, beta: int) -> Any:
    """`estimate(bits)` if it meets the goal. Otherwise a refusal, which names a number of digits that can be had.

    To know that number, a goal beyond floats is still answered as a float first.
    """
    advice = f'or try method="{"convolution" if beta == 1 else "residue"}" if the model is small'
    try:
        # Searches overflow in places that they then avoid. What matters is checked where it is used.
        with np.errstate(all="ignore"):
            ball = estimate(goal.bits if goal.bits <= MAX_BITS else FLOAT_BITS)
    except Breakdown as why:
        raise AccuracyError(f"no digit can be had here, since {why}; ask for a less extreme point, {advice}") from None
    with working_precision(128):
        if goal.may_underflow and isinstance(ball, arb) and abs(ball) < arb(2) ** -1100:
            return ball
        if (bits := right_bits(ball)) >= goal.bits and goal.bits <= MAX_BITS:
            # However well the resolutions agree, the ball claims no more than floats can hold.
            floored = [part + arb(0, 2.0 ** -(MAX_BITS + 2)) * part.mid() for part in parts(ball)]
            return floored[0] if isinstance(ball, arb) else acb(*floored)
    # A request for d digits needs ⌈d log₂ 10⌉ + 3 bits.
    digits = int((int(min(max(bits, 0), MAX_BITS)) - 3) * math.log10(2))
    if not digits:
        raise AccuracyError(f"no digit can be had here, since all cancel; ask for a less extreme point, {advice}")
    cause = f"the sums run in floats, and only {digits} digits can be had here"
    raise AccuracyError(f"{cause}: pass digits={digits}, {advice}")
