"""A cheaper model with the same law of the capacity, to the bits asked for.

Each eigenvalue costs working precision in proportion to its logarithm, and those of closely spaced antennas fall below
1e-100. Leaving out an eigenvalue v of one side lowers C by at most snr v |row|², which is independent of what remains.
"""

import math
from collections import Counter

import numpy as np
from flint import fmpq

from ...arith.exact import ln
from ...arith.precision import midpoint, working_precision
from ...spectra.pair import SpectrumPair
from ...spectra.spectrum import RationalSpectrum

# A relative change of C changes a tail by |σ| c times as much, and no tilt has |σ| c over 2^37.
_GUARD_BITS = 44
# The capacities within this many factors of 2 share a trimmed model, and so its windows.
_SHARED_OCTAVES = 8

Ranks = tuple[int, int]


def ranks_that_matter(pair: SpectrumPair, snr: fmpq, log_c: float, bits: int) -> Ranks:
    """Of lam and gamma, for capacities of exp(log_c) and more. That must not exceed the mean by much."""
    octave = _SHARED_OCTAVES * math.floor(log_c / math.log(2) / _SHARED_OCTAVES)
    log_floor = (octave - bits - _GUARD_BITS) * math.log(2) - ln(snr)
    lam, gamma = (
        int(np.count_nonzero(side.logs + np.logaddexp.reduce(other.logs) + math.log(side.rank) > log_floor))
        for side, other in ((pair.lam, pair.gamma), (pair.gamma, pair.lam))
    )
    return lam, gamma


def trimmed(pair: SpectrumPair, ranks: Ranks, bits: int) -> SpectrumPair:
    """The largest eigenvalues, rounded: cancellation then asks for no more digits of a matrix's own."""
    with working_precision(bits + _GUARD_BITS):
        sides = [side.repeated(midpoint(+ball) for ball in side.balls()) for side in (pair.lam, pair.gamma)]
    return SpectrumPair(*(RationalSpectrum(Counter(values[-rank:])) for values, rank in zip(sides, ranks)))
