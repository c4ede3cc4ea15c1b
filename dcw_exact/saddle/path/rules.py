"""From a path to a quadrature rule: its panels, its nodes, and the terms of the sum that count.

A *term* has one node for β = 2, and a pair of them for β = 1. The *depth* of a node or a term is the log of its share
of the result. It falls like a Gaussian along the path, so most tables are needed to few digits.
"""

import math

import numpy as np

from .. import tuning
from ..accuracy import Breakdown
from ..quadrature.panels import Panels, bisected, ordering
from ..tables.abel import Abel, Direct
from ..tables.patches import Patches
from ..tables.skeleton import skeleton
from .norms import Wanted
from .search import Path, PathSearch


class Integrand:
    """h = ψ g on a path, at some samples of z. The error at each may be `slack` nats greater than the depth asks."""

    def __init__(
        self, search: PathSearch, patches: Patches, path: Path, logs: np.ndarray, slack: np.ndarray, wanted: Wanted
    ) -> None:
        self.psi, self.patches = search.psi, patches
        self.samples, self.slack, self.wanted = np.exp(logs), slack, wanted
        self._norms = [search.norms(path, log, wanted) for log in logs]
        # The far end of the polygon is cut off. There a chord can cross the imaginary axis, where the envelope fails.
        r = path.nodes[:, None]
        heights = self._rough_heights(r, self._log_weight(r).real) + np.log(np.abs(r))
        last = np.flatnonzero(heights > -tuning.DEAD_NATS).max(initial=0)
        # A path that comes back to the axis counts up to there, even if the real stretch itself does not.
        last += (r[last + 1 : last + 2].imag == 0).sum()
        self.has_real_stretch = bool((path.nodes.imag == 0).any())
        self._polygon = path.corners[: np.flatnonzero(np.isin(path.corners, r[: last + 1])).max() + 2]

    def _rough_heights(self, r: np.ndarray, shift: np.ndarray) -> np.ndarray:
        """log |h| by the envelope, plus each sample's shift, at the sample where that is greatest."""
        return np.asarray((self._rough_log_psi(r) + shift).max(0) + self.patches.envelope(r))

    def _rough_log_psi(self, r: np.ndarray) -> np.ndarray:
        return self.psi.rough_size(1 - np.multiply.outer(1 / self.samples, r))[0]

    def log_h(self, r: np.ndarray) -> np.ndarray:
        """At each sample, with the true g."""
        return np.array([self.psi.rough_log_phi(1 - r / z) for z in self.samples]) + self.patches.g(r)[0]

    def _log_weight(self, r: np.ndarray) -> np.ndarray:
        """What scales h at r[edge, point] to its share of the tolerance."""
        real = (r.imag == 0).all(1, keepdims=True)
        return np.array([norms.log_weight(r, real, self.wanted) for norms in self._norms]) - self.slack[:, None, None]

    def _log_integrand(self, r: np.ndarray) -> np.ndarray:
        """What the panels are fitted to: h, and the double pole that A_i(r) Σ A(r) has at the nearest branch point."""
        t = 1 - r / self.samples[:, None, None]
        pole = self.psi.nearest(t.mean(2, keepdims=True))
        sharp = 1 / (t - pole)
        sharp /= np.maximum(np.abs(sharp).mean(2, keepdims=True), math.sqrt(self.psi.degrees) / (1 - pole))
        return self.log_h(r) + 2 * np.log(1 + sharp) + self._log_weight(r)

    def _edges_that_matter(self, nats: float) -> tuple[np.ndarray, np.ndarray]:
        """By the envelope, so that no patch is made where it is not needed."""
        polygon, floor = self._polygon, -nats - tuning.ENVELOPE_MARGIN_NATS
        # Halve the edges that run from what matters to far below it. The envelope can jump, and then no halving helps.
        for _ in range(tuning.MAX_HALVINGS // 2 + 1):
            starts, ends = polygon[:-1], polygon[1:]
            along = starts[:, None] + (ends - starts)[:, None] * np.linspace(0, 1, 5)
            shift = np.log(np.abs(ends - starts))[:, None] + self._log_weight(along).real
            heights = self._rough_heights(along, shift)
            matters = heights.max(1) > floor
            if not (long := matters & (heights.min(1) < 2 * floor)).any():
                break
            polygon = np.insert(polygon, np.flatnonzero(long) + 1, (starts + ends)[long] / 2)
        # Where the path is cut, the true g must agree that nothing is left.
        cuts = np.flatnonzero(np.diff(np.concatenate([[False], matters, [False]])))
        dropped = np.clip(cuts - np.append(matters, False)[cuts], 0, len(starts) - 1)
        at_cuts = np.append(starts, ends[-1])[cuts]
        if not cuts.size or (self.log_h(at_cuts).real + shift[:, dropped, dropped - cuts]).max() > -nats:
            raise Breakdown("the integrand has not died out at an end of its path")
        return starts[matters], ends[matters]

    def panels(self, *nats: float) -> list[Panels]:
        return bisected(*self._edges_that_matter(nats[-1]), self._log_integrand, *nats)

    def depths(self, r: np.ndarray, log_g_dr: np.ndarray) -> np.ndarray:
        """[sample, node], less the slack."""
        return np.asarray(self._rough_log_psi(r) + self._log_weight(r[:, None])[..., 0].real + log_g_dr)


class Rule:
    """One resolution. The tables are divided by exp(`log_g`) at each node, a whole number, so that they stay in range.
    `g` is so divided too, and `rate` is g'/g.

    `parts` has its terms with real nodes apart from the others, since they may be far larger than the wanted part.
    """

    def __init__(self, integrand: Integrand, panels: Panels, nats: float, strict: bool) -> None:
        self.integrand, self.nats, self.strict, (self.r, self.dr) = integrand, nats, strict, panels.rule()
        if (count := len(self.r)) > tuning.MAX_NODES:
            raise Breakdown("the path needs too many nodes")
        self.log_g, self.g, self.rate = integrand.patches.scaled_g(self.r)
        self.depths = integrand.depths(self.r, self.log_g + np.log(np.abs(self.g * self.dr)))
        # What stands for the sign of i - j, in a sum over all the pairs of nodes.
        self.signs = np.sign(np.subtract.outer(range(count), range(count))).astype(float)
        for end, order in zip(np.cumsum(panels.orders), panels.orders.tolist()):
            self.signs[end - order : end, end - order : end] = ordering(order)
        kept, real = self.depths.max(0) > -nats - tuning.DROPPED_NATS, self.r.imag == 0
        self.parts = []
        if integrand.wanted is not Wanted.DENSITY and (kept & real).any():
            self.parts.append(Terms(self, kept & real, True))
        if (kept & ~real).any():
            self.parts.append(Terms(self, kept & (~real | (integrand.psi.beta == 1)), False))


class Terms:
    """Those on some `nodes` of a rule: all real, or else with at least one node off the axis.

    The tables are computed at the nodes sampled[:, k] of the rule, and count there with the depth depth[k].
    """

    def __init__(self, rule: Rule, chosen: np.ndarray, is_real: bool) -> None:
        self.rule, self.nodes, self.is_real = rule, np.flatnonzero(chosen), is_real
        patches, r, depths = rule.integrand.patches, rule.r[chosen], rule.depths[:, chosen]
        self.transform: Abel | Direct
        if patches.table.beta == 2:
            self.sampled, self.depth, self.transform = self.nodes[None], depths.max(0), Direct(r)
            return
        # A pair's share is about the product of its nodes', with the slack taken off once.
        depths = depths + rule.integrand.slack[:, None] / 2
        g, rate, growth = rule.g[chosen], rule.rate[chosen], tuning.STRICT_GROWTH if rule.strict else 1
        self.skeleton = skeleton(patches.table, r, g, rate, depths, rule.nats, growth)
        picked, pairs = self.skeleton.picked, np.array(np.tril_indices(len(self.skeleton.picked)))
        depth = self.skeleton.depths[:, pairs].sum(1).max(0)
        kept = depth > -rule.nats - tuning.DROPPED_NATS
        self.pairs, self.depth, self.sampled = pairs[:, kept], depth[kept], self.nodes[picked[pairs[:, kept]]]
        self.transform = Abel(patches, r[picked], self.pairs, np.maximum(self.depth + rule.nats + tuning.ABEL_NATS, 2))
