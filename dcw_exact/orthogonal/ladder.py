"""The error estimate: a value counts once a coarser resolution agrees with it, and Z(z, z) = 1 holds."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from ..errors import AccuracyError
from ..precision import Goal, log2, widened, working_precision
from ..spectrum import Spectrum
from .convolution import Convolution
from .plan import Plan, Window

# From a convolution: the value, and the error that the defect of the identity implies for it.
Reading = Callable[[Convolution], tuple[Any, Any]]

_LN2 = math.log(2)


def effort(level: int) -> float:
    """The nats that a level aims at. Level 0 is enough for floats."""
    return 60 * 1.07**level - 30.5


def _level_for(nats: float) -> int:
    return max(0, math.ceil(math.log((max(nats, 0) + 30.5) / 60, 1.07)))


class Ladder:
    """The convolutions of one model, built on demand. A result depends only on what is asked, not on what is kept."""

    def __init__(self, psi: Spectrum, table: Spectrum) -> None:
        self.psi, self.table = psi, table
        self._plan = lru_cache(maxsize=256)(lambda window, level: Plan(psi, table, window, effort(level)))
        self._convolution = lru_cache(maxsize=24)(lambda window, level: Convolution(self._plan(window, level)))

    def _read(self, reading: Reading, window: Window, level: int) -> tuple[Any, Any]:
        with working_precision(self._plan(window, level).table_bits + 32):
            return reading(self._convolution(window, level))

    def estimate(self, reading: Reading, window: Window, goal: Goal) -> Any:
        wanted = goal.bits * _LN2
        level, shortfall, errors = _level_for(wanted), 0.0, []
        while self._plan(window, level + 1).affordable:
            coarse, (fine, defect) = self._read(reading, window, level)[0], self._read(reading, window, level + 1)
            with working_precision(self._plan(window, level + 1).table_bits + 32):
                ball = widened(fine, abs(fine - coarse) + abs(defect))
                if goal.met_by(ball):
                    return ball
                reached = max(ball.rel_accuracy_bits(), 0) * _LN2
                errors.append(log2(abs(fine - coarse) + abs(defect)))
            if len(errors) > 3 and errors[-1] > min(errors[:-3]) - 2:
                raise AccuracyError(
                    f"the real-case integral stops converging at this point: about {int(reached / math.log(10))} "
                    f"digits can be had, not {goal.digits}"
                )
            shortfall = effort(level) - reached
            level = max(level + 1, _level_for(wanted + 1.25 * shortfall))
        raise self._refusal(window, level, shortfall, goal)

    def _refusal(self, window: Window, level: int, shortfall: float, goal: Goal) -> AccuracyError:
        while level >= 0 and not self._plan(window, level + 1).affordable:
            level -= 1
        digits = int((effort(level) - shortfall) / math.log(10)) - 1 if level >= 0 else 0
        advice = f"about {digits} digits can be had" if digits > 0 else "no digit can be had; try sample() or limit()"
        return AccuracyError(
            f"{goal.digits} digits of the real case at this point would take too much time or memory: {advice}"
        )
