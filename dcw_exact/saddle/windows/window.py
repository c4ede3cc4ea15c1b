"""One path and its tables, at two resolutions, for all the z of a window; and the estimate (17) of the error."""

import cmath
import math
from typing import NamedTuple

import numpy as np
from flint import acb

from ...arith.double_double import EPSILON, LOG_EPSILON, DoubleDouble
from ...arith.precision import working_precision
from .. import tuning
from ..accuracy import Breakdown
from ..path.norms import Wanted
from ..path.rules import Integrand, Rule
from ..sums.kernels import Gradients, Kernels, Sums
from .bases import spanning
from .contraction import AtNodes, Total, tabulated


class Evaluation(NamedTuple):
    """R = offset + value exp(log_scale), and the estimated error of each part of the value. At real z only Im holds."""

    offset: float
    log_scale: float
    value: complex
    error: complex

    @property
    def log_error(self) -> float:
        return float(self.log_scale + np.log(self.error.imag))


class SaddleWindow:
    def __init__(self, integrand: Integrand, sums: Sums, nats: float) -> None:
        self._psi, self._sums, self._wanted = integrand.psi, sums, integrand.wanted
        strict, deeper = nats > tuning.FULL_NATS, nats + tuning.FINER_NATS
        # The finer rule goes deeper, and has one more node on each panel, so that the two are never the same.
        coarse, fine = integrand.panels(nats, deeper)
        finer = Rule(integrand, fine._replace(orders=fine.orders + 1), deeper, strict)
        rules = [Rule(integrand, coarse, nats, strict), finer]
        tolerance = max(math.exp(-nats - tuning.BASIS_NATS), 2.0**-52)
        found, right, cancellation = tabulated(integrand.patches, rules[0].parts + finer.parts, tolerance)
        self._noise = max(tolerance, 2.0**-52 * cancellation)
        self._contractions = found[: len(rules[0].parts)], found[len(rules[0].parts) :]
        self._r, self._log_g = np.append(rules[0].r, finer.r), np.append(rules[0].log_g, finer.log_g)
        self._nodes = slice(len(rules[0].r)), slice(len(rules[0].r), None)
        self._has_all_terms = self._wanted is not Wanted.DENSITY or not integrand.has_real_stretch
        self._degrees = self._psi.degrees + integrand.patches.table.degrees
        # The basis of the A_i, from the samples of z and from Chebyshev points between them.
        first, last = (logs := np.log(integrand.samples))[[0, -1]]
        z = np.exp(np.unique(np.append(logs, first + (last - first) * np.cos(np.linspace(0, np.pi / 2, 9)) ** 2)))
        shares = np.exp(finer.depths.max(0))[:, None]
        left = spanning(np.vstack(self._psi.fractions(1 - finer.r / z[:, None]) * shares), tolerance)
        self._bases, self._reduction = (left.synthesis, right.synthesis), np.vstack([left.analysis.T, self._psi.counts])
        self._gradients: Gradients | None = None
        self.bytes = self._table_bytes = sum(part.bytes for part in found)

    def _totals(self, z: acb, kernels: Kernels) -> list[list[Total]]:
        """For each resolution, the sums of its contractions."""
        with working_precision(128):
            t = DoubleDouble.of_balls([-1 / z]) * self._r + 1.0
        log_psi, turn, fractions = self._psi.phi(t)
        # The A_i in their basis, and their sum.
        reduced = (self._reduction @ fractions.T.view(float)).view(complex) / -complex(z)
        logs, ell, products = log_psi + self._log_g, reduced[-1], reduced[:-1].T @ kernels.matrices
        both = (AtNodes(logs[nodes], turn[nodes], ell[nodes], products[:, :, nodes]) for nodes in self._nodes)
        return [[part.total(at, kernels.plain) for part in parts] for at, parts in zip(both, self._contractions)]

    def evaluate(self, z: acb) -> Evaluation:
        """Index 0 below is the weight 1, whose sum must be 1, and index 1 is the weight k - c, whose sum is R - c."""
        kernels = self._sums.kernels(z, self._bases, self._gradients)
        totals, self._gradients = self._totals(z, kernels), kernels.gradients
        self.bytes = self._table_bytes + kernels.gradients.bytes
        top = max(total.log_scale for total in totals[1])
        factors = [[float(np.exp(total.log_scale - top)) for total in parts] for parts in totals]
        coarse, fine = (np.sum([t.value * f for t, f in zip(*both)], axis=0) for both in zip(totals, factors))
        sizes = np.array([total.size * factor for total, factor in zip(totals[1], factors[1])])
        size, log_scale, difference = sizes.sum(0), top + kernels.log_size, fine[1] - coarse[1]
        # Where real terms were left out, what remains of Σ U_k = 1 is a zero imaginary part.
        defect = (fine[0] - float(np.exp(-log_scale)) if self._has_all_terms else 1j * fine[0].imag) * size[1] / size[0]
        # Both resolutions share the bases, up to a unit of rounding in the terms' moduli, and that of the large logs.
        error = abs(difference) + abs(defect) + self._noise * size[1]
        error += (EPSILON * (abs(top) + np.abs(self._log_g).max()) + LOG_EPSILON * self._degrees) * abs(fine[1])
        imaginary_error = error
        if self._wanted is Wanted.PARTS:
            # Real terms have their imaginary parts from z alone. These, and their errors, are smaller in proportion.
            small = min(1.0, abs(complex(z).imag / abs(complex(z))) * (2 + abs(kernels.centre)))
            share = ([small if part.is_real else 1 for part in self._contractions[1]] @ sizes)[1] / size[1]
            imaginary_error = min(error, abs(difference.imag) + abs(defect.imag) + error * share)
        if not cmath.isfinite(fine[1] + error):
            raise Breakdown("the sum overflows")
        return Evaluation(kernels.centre, log_scale, complex(fine[1]), complex(error, imaginary_error + 1e-300))
