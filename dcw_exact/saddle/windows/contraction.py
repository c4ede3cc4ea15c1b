"""The sum over a rule's terms in (4) and (5): the tables, which are kept, against ψ and the kernels of one z."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..path.rules import Terms
from ..tables.abel import Direct, apportioned
from ..tables.patches import Patch, Patches, Square
from ..tuning import TAYLOR_TERMS
from .bases import Basis, spanning


class AtNodes(NamedTuple):
    """For one z: log |ψ g|, the phase of ψ, ℓ = Σ A_i, and Aᵀ K as kernels[weight, which K, node, column]."""

    log_size: np.ndarray
    turn: np.ndarray
    ell: np.ndarray
    kernels: np.ndarray


class Total(NamedTuple):
    """Over exp(log_scale), for each of the two weights: the sum, and the sum of its terms' moduli."""

    log_scale: float
    value: np.ndarray
    size: np.ndarray


class Contraction:
    """The tables of some terms, as `tables[node, partner, column]`. For β = 2 a node has no partner but itself.

    For β = 1 the integrand of (5) is antisymmetric. So the sum runs over all i and j with the sign of i - j, and needs
    only the terms that hold A₁. By (22) the partners j are then summed onto the skeleton.
    """

    def __init__(self, terms: Terms, tables: np.ndarray) -> None:
        self._nodes, self.is_real, rule = terms.nodes, terms.is_real, terms.rule
        self._dr, r = rule.dr[terms.nodes], rule.r[terms.nodes]
        if self.is_real:
            # They come from complex contours, whose rounding would swamp a small Im R.
            tables.imag = 0
        if isinstance(terms.transform, Direct):
            self._lagrange, self._plain, self._tables = None, tables[:, 0, -1], tables[:, 0, :-1]
        else:
            (a, b), (picked, lagrange, _) = terms.pairs, terms.skeleton
            self._lagrange = lagrange = lagrange.real + 0j if self.is_real else lagrange
            # Exchanging the nodes turns F⁽²⁾ into -F⁽¹⁾, and leaves f, H and H' as they are.
            square = np.zeros((len(picked), len(picked), 3, tables.shape[2]), complex)
            square[a, b] = square[b, a] = tables[:, [0, 2, 3]]
            square[b, a, 0, :-1] = -tables[:, 1, :-1]
            self._signs = rule.signs[np.ix_(terms.nodes, terms.nodes)]
            self._plain = lagrange @ square[..., 0, -1] @ lagrange.T * np.subtract.outer(r, r) * (self._signs / 2)
            self._tables = (lagrange @ square[..., :-1].reshape(len(picked), -1)).reshape(len(r), len(picked), -1)
            # A pair counts if it has one of these nodes.
            self._leading = self.is_real | (r.imag != 0)
        self._plain_sizes = np.abs(self._plain)
        self.bytes = self._tables.nbytes + 2 * self._plain.nbytes

    def total(self, at: AtNodes, plain: np.ndarray) -> Total:
        """Each K meets the A of one node only. So the tables are first summed over the other."""
        logs, psi = at.log_size[self._nodes], at.turn[self._nodes] * self._dr
        every = psi * np.exp(logs - (top := logs.max()))
        if self._lagrange is None:
            sums, plain_sum = (every[:, None] * self._tables)[None], every @ self._plain
            plain_size = np.abs(every) @ self._plain_sizes
        else:
            # The other nodes may be far larger, so the leading ones have a scale of their own. A leading node has
            # every partner, and any other node has only the leading ones.
            logs = np.where(is_leading := self._leading, logs, -np.inf)
            leading, top = psi * np.exp(logs - logs.max()), top + logs.max()
            columns = np.hstack([self._lagrange, self._lagrange * at.ell[self._nodes, None]])
            pairs = [(leading, every)] + [(every * ~is_leading, leading)] * (not is_leading.all())
            partners = sum(
                own[:, None] * (self._signs @ (other[:, None] * columns).view(float)).view(complex)
                for own, other in pairs
            )
            plain_sum = sum(own @ self._plain @ other for own, other in pairs)
            plain_size = sum(np.abs(own) @ self._plain_sizes @ np.abs(other) for own, other in pairs)
            # F⁽¹⁾, H and H', without ℓ₂ and then with it.
            both = (np.reshape(partners, (len(psi), 2, -1)) @ self._tables).reshape(len(psi), 6, -1)
            sums = (both[:, [0, 1, 2, 4, 5]] * np.array([[1], [-1], [-1], [1], [1]])).swapaxes(0, 1)
        terms = np.einsum("wknc,knc->wkn", at.kernels[:, :, self._nodes], sums)
        return Total(top, terms.sum((1, 2)) + plain * plain_sum, np.abs(terms).sum((1, 2)) + np.abs(plain) * plain_size)


def tabulated(patches: Patches, parts: list[Terms], tolerance: float) -> tuple[list[Contraction], Basis, float]:
    """The contraction of each part; the basis of their c_j; and the factor by which the patches magnify rounding."""
    # 1. Find the patches in use, and the log of the greatest share that each has in a term.
    batches = [(part, batch) for part in parts for batch in part.transform.batches()]
    located = [patches.locate(np.concatenate([points.y.ravel() for points in batch])) for _, batch in batches]
    depths: dict[Square, float] = defaultdict(lambda: -math.inf)
    for (part, batch), at in zip(batches, located):
        tops = np.full(len(at.squares), -np.inf)
        for points, which, logs in zip(
            batch, apportioned(batch, at.which), apportioned(batch, at.whole + at.rest.real)
        ):
            depth = (sizes := logs.sum(1)) + (part.depth[points.terms] - sizes.max(1))[:, None]
            np.maximum.at(tops, which.ravel(), np.repeat(depth, which.shape[1], axis=0).ravel())
        depths.update((square, max(top, depths[square])) for square, top in zip(at.squares, tops.tolist()))
    used: dict[Square, Patch] = {square: patch for at in located for square, patch in zip(at.squares, at.patches)}
    shares = np.exp([depths[square] for square in used] - np.max([*depths.values()]))
    # 2. Span their Taylor coefficients, each as large as it gets at the corner of its patch.
    decay, taylors = 0.7 ** np.arange(TAYLOR_TERMS)[:, None], [patch.taylor() for patch in used.values()]
    basis = spanning(np.vstack([t * (decay * s / np.abs(t[0]).max()) for t, s in zip(taylors, shares)]), tolerance)
    series = {
        square: patch.with_slopes(np.column_stack([taylor @ basis.analysis, patch.total[:, 0]]))
        for (square, patch), taylor in zip(used.items(), taylors)
    }
    # 3. Evaluate the series in that basis, and integrate.
    width = basis.analysis.shape[1] + 1
    tables = {part: np.empty((len(part.depth), len(part.sampled) ** 2, width), complex) for part in parts}
    for (part, batch), at in zip(batches, located):
        found = at.series([series[square] for square in at.squares]), at.whole, at.rest
        for points, values, whole, rest in zip(batch, *(apportioned(batch, each) for each in found)):
            log_g = part.rule.log_g[part.sampled[:, points.terms]].sum(0)[:, None]
            scale = np.exp(whole.sum(1) - log_g + rest.sum(1))
            tables[part][points.terms] = part.transform.integrals(points, scale, values)
    cancellation = max(share * patch.cancellation for patch, share in zip(used.values(), shares))
    return [Contraction(part, tables[part]) for part in parts], basis, cancellation
