"""exp(rate x) for many rates. Along a grid each follows from the last by one product, which is far cheaper."""

from operator import mul

from flint import arb, ctx, fmpq

from ..precision import working_precision

# Each product adds a rounding error, so a run is started afresh after this many.
_LONGEST_RUN = 48
_STEPS_KEPT = 8


class Exponentials:
    """Call it under the precision lock. The balls always enclose the truth, so past calls affect only their width."""

    def __init__(self, rates: list[arb], bits: int) -> None:
        self._rates, self._full_bits = rates, bits
        self._x, self._values, self._bits, self._run = fmpq(0), rates, 0, 0
        # A step that has been seen only once has no factors yet.
        self._steps: dict[tuple[int, int], list[arb] | None] = {}

    def _direct(self, x: fmpq) -> list[arb]:
        return list(map(arb.exp, map(arb(x).__mul__, self._rates)))

    def _factors(self, step: fmpq) -> list[arb] | None:
        key = int(step.p), int(step.q)
        if key not in self._steps:
            if len(self._steps) == _STEPS_KEPT:
                del self._steps[next(iter(self._steps))]
            self._steps[key] = None
            return None
        with working_precision(self._full_bits):
            self._steps[key] = factors = self._steps.pop(key) or self._direct(step)
        return factors

    def __call__(self, x: fmpq) -> list[arb]:
        continues = ctx.prec <= self._bits and self._run < _LONGEST_RUN and x != self._x
        if continues and (factors := self._factors(x - self._x)):
            values, run = list(map(mul, self._values, factors)), self._run + 1
        else:
            values, run = self._direct(x), 0
        self._x, self._values, self._bits, self._run = x, values, ctx.prec, run
        return values
