"""One spectrum v, scaled so that its greatest value is 1, as the function of equation (2):

    φ(s) = Π_j (1 + v_j s)^(-β/2),        B_j(s) = v_j / (1 + v_j s).

The other spectrum gives ψ(r) = φ(-r/z) in the same way. For β = 2 the branch points are poles, and φ is that of a real
spectrum with every value doubled. So `counts` and `degrees` include the factor β, and the paths and tables know no more
of it.

The argument is t = s + 1 throughout. The last branch point is then at 0, and the far tail, whose saddle lies beside it,
keeps its digits.
"""

import math

import numpy as np
from flint import arb

from ..arith.double_double import DoubleDouble
from ..arith.precision import working_precision
from ..spectra.spectrum import Spectrum
from .tuning import FINEST_MESH_DEGREES

# Floats in a block of work that stays in the processor's cache.
_BLOCK = 15_000


def _product(factors: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Of the rows, which lie in the upper half-plane: w, e and h, with the product w 2^e and the phase arg w + π h.

    They are multiplied in pairs. A product that has passed into the lower half-plane is turned back, and counted.
    """
    exponents, half_turns = np.zeros((2, factors.shape[1]), int)
    factors = factors if len(factors) else np.ones((1, factors.shape[1]), complex)
    while True:
        # Four factors cannot overflow.
        for _ in range(2):
            half = len(factors) // 2
            factors[-half or 1 :] *= factors[:half]
            passed = np.signbit((factors := factors[half:]).imag)
            half_turns += passed.sum(0)
            np.negative(factors, out=factors, where=passed)
        shifts = np.frexp(np.abs(factors))[1]
        factors.real, factors.imag = np.ldexp(factors.real, -shifts), np.ldexp(factors.imag, -shifts)
        exponents += shifts.sum(0)
        if len(factors) == 1:
            return factors[0], exponents, half_turns


class BranchPoints:
    """`places` are the t_j = 1 - 1/v_j of the distinct values, ascending. `counts` are β times their multiplicities."""

    def __init__(self, spectrum: Spectrum, beta: int) -> None:
        self.spectrum, self.beta, self.degrees = spectrum, beta, beta * spectrum.rank
        self.counts = beta * (times := np.array(spectrum.multiplicities, float))
        with working_precision(96):
            balls = spectrum.balls()
            self._places = DoubleDouble.of_balls([1 - balls[-1] / ball for ball in balls[:-1]] + [arb(0)])
            logs = ((ball / balls[-1]).log() * k for ball, k in zip(balls, spectrum.multiplicities))
            self._log_determinant = DoubleDouble.of_balls([beta * sum(logs)])[0]
            self._log_2 = DoubleDouble.of_balls([arb.const_log2()])[0]
        self.places = self._places.hi
        # The relative width of a saddle, as far as a mesh needs to know.
        self.width = 1 / math.sqrt(min(self.degrees, FINEST_MESH_DEGREES))
        self._repeated = np.flatnonzero(times > 2)
        self._simple = np.repeat(np.arange(len(balls)), np.where(times > 2, 0, spectrum.multiplicities))
        self._first_order = np.where(times > 2, 0, self.counts) * np.array([np.ones(len(times)), self._places.lo])
        self.trace = float(self.counts @ (1 / (1 - self.places)))
        # The rough functions merge close neighbours into their mean. That changes log φ by about 0.1, which is enough
        # for choosing paths, and leaves some √degrees points.
        bins = np.floor(np.log(np.maximum(-self.places, 1e-300)) * math.sqrt(self.degrees + 100) / 1.5)
        which = np.unique(-bins, return_inverse=True)[1]
        self.merged_counts = np.bincount(which, self.counts)
        self.merged = np.bincount(which, self.counts * self.places) / self.merged_counts

    def fractions(self, t: np.ndarray) -> np.ndarray:
        """B_j = 1 / (t - t_j), along a new last axis."""
        return np.reciprocal(t.astype(complex)[..., None] - self.places)

    def phi(self, t: DoubleDouble) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Whole numbers k and values v with φ = v exp(k), to the last bits of a float; and the B_j, as [node, j].

        log φ runs into the thousands, so in floats it would lose three digits. It is summed in pairs of floats.
        Each factor has its principal value, and that from above on the negative axis.
        """
        # Nodes below the axis are mirrored. Adding 0 turns -0 into +0.
        below = t.hi.imag < 0
        t = t.map(lambda part: np.where(below, part.conj(), part) + 0j)
        differences = t.hi - self.places[:, None]
        # 1. Multiply the simple factors in floats, whose roundings are independent and add up slowly.
        product, exponents, half_turns = _product(differences[self._simple])
        # 2. Turn it into the right half-plane. Near the real axis its small phase then keeps its digits.
        left = product.real < 0
        total = (self._log_2 * exponents + np.log(np.where(left, -product, product))).map(lambda part: part * self.beta)
        half_turns = self.beta * (half_turns + left)
        # 3. A power would multiply one rounding by the multiplicity, so repeated factors are pairs from the start.
        if len(self._repeated):
            repeated, counts = t[:, None] - self._places[self._repeated], self.counts[self._repeated]
            left = repeated.hi.real < 0
            total += repeated.map(lambda part: np.where(left, -part, part)).log() @ counts
            half_turns += (left @ counts).astype(int)
        # 4. Add what the low parts of t and t_j give in the simple factors, to first order.
        fractions = np.reciprocal(differences)
        sums, moved = (self._first_order @ fractions.view(float)).view(complex)
        whole, values = (total + self._log_determinant + (t.lo * sums - moved)).map(lambda part: part * -0.5).exp()
        values *= np.array([1, -1j, -1, 1j])[half_turns % 4]
        return whole, np.where(below, values.conj(), values), np.conjugate(fractions, out=fractions, where=below).T

    def rough_log_phi(self, t: np.ndarray) -> np.ndarray:
        """Real logarithms and angles are many times faster than complex logarithms."""
        across, up = t.real[..., None] - self.merged, t.imag[..., None] + 0.0
        log_size = np.log(across * across + up * up) @ self.merged_counts / 2 + self._log_determinant.hi
        return -(log_size + 1j * (np.arctan2(up, across) @ self.merged_counts)) / 2

    def rough_size(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """log |φ|, and β Σ |B_j|², which is twice the greatest curvature that log φ can have."""
        flat, found, step = t.ravel(), np.empty((2, t.size)), 1 + _BLOCK // len(self.merged)
        for some in (slice(first, first + step) for first in range(0, t.size, step)):
            squares = np.square(flat.real[some] - self.merged[:, None]) + (flat.imag[some] ** 2 + 1e-300)
            found[:, some] = self.merged_counts @ np.log(squares), self.merged_counts @ (1 / squares)
        return -(found[0].reshape(t.shape) / 2 + self._log_determinant.hi) / 2, found[1].reshape(t.shape)

    def nearest(self, t: np.ndarray) -> np.ndarray:
        """The branch point that is closest to each t."""
        return self.places[np.searchsorted((self.places[1:] + self.places[:-1]) / 2, t.real)]
