"""For β = 1, the tables at pairs of nodes (r₁, r₂): the Abel integrals of equation (10).

They run over y₁ + y₂ = r₁ + r₂, from y₁y₂ = r₁r₂ down to 0. With

    y₁,₂ = (r₁ + r₂)/2 ∓ q,        q² = d² + t²,        d = (r₁ - r₂)/2,        t² = r₁r₂ - y₁y₂,

each is ∫ dt / q times a product of one transform at y₁ and one at y₂. The path of integration is

    y₁y₂ = r₁r₂ exp(-τ²) (1 + iθ) / (1 - iθ),        θ = ± (twist / 2) (exp(-|slant| τ² / twist) - 1).         (11)

On it the integrand is even in τ and nearly Gaussian, so the midpoint rule converges exponentially (DLMF §3.5(i)), and
about 15 nodes do. θ turns the path into the steepest descent at τ = 0, and then levels off.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arith.double_double import DoubleDouble
from .. import tuning
from ..accuracy import Breakdown
from .patches import Patches

_SIZES = np.array(tuning.ABEL_SIZES)
# So many points stay in the processor's cache.
_BATCH = 8000


class Points(NamedTuple):
    """Where some terms of a rule need the transforms: y[term, y₁ or y₂, node in τ], with q, t and dt there."""

    terms: np.ndarray
    y: np.ndarray
    q: np.ndarray
    t: np.ndarray
    dt: np.ndarray


def apportioned(batch: list[Points], values: np.ndarray) -> list[np.ndarray]:
    """Values at all the y of a batch in a row, cut into the shape of each y."""
    parts = np.split(values, np.cumsum([points.y.size for points in batch[:-1]], dtype=int))
    return [part.reshape(*points.y.shape, *part.shape[1:]) for points, part in zip(batch, parts)]


class Abel:
    """A path and a midpoint rule for each pair of nodes (r[i], r[j]), resolved to `nats` below |g(r₁) g(r₂)|."""

    def __init__(self, patches: Patches, r: np.ndarray, pairs: np.ndarray, nats: np.ndarray) -> None:
        # The second node is moved a little for the curvature, since it may be the first.
        (i, j), root, every, moved = pairs, np.sqrt(r), np.arange(len(nats)), r * 0.9999
        (log_g, _), (rate, moved_rate) = patches.g(np.array([r, moved]))
        self._patches, self._nats, self._log_pair = patches, nats, np.rint(log_g.real)[pairs].sum(0)
        self._half, self._mean, self._root = (r[i] - r[j]) / 2, (r[i] + r[j]) / 2, root[i] * root[j]
        self._r, self._noise = r[pairs], 1e-15 * (4 + np.abs(r * rate)[pairs].sum(0))
        self._start = patches.envelope(r)[pairs].sum(0)
        # 1. g(y₁) g(y₂) starts like exp(-curvature τ² (1 + i slant)). The slant makes that exponent real.
        curvature = self._root**2 * (moved_rate[j] - rate[i]) / (r[i] - moved[j])
        angle, most = np.angle(curvature + tuning.GENTLE_CURVATURE), tuning.MAX_ABEL_ANGLE
        self._slant = -np.tan(np.where(np.abs(angle) < 2, angle, 0).clip(-most, most))
        self._twist = np.full(len(nats), tuning.MAX_ABEL_TWIST)
        # 2. Find where each integrand has died out, starting from a guess that is too short.
        self._first_end = np.sqrt((nats + 2) / np.minimum(2 * np.abs(curvature) + 20, patches.table.degrees / 2 + 1))
        self._end = self._ends(every)
        # 3. Beyond a knee the steepest descent can lead over a ridge. Such pairs get other paths.
        odd = self._rise(every, np.array([0.2, 0.4, 0.6, 0.8]), tuning.LEAST_FALL) > tuning.RIDGE_NATS
        if (odd := odd | (self._end > tuning.MAX_TAU)).any():
            self._detour(every[odd])
        # 4. Try out the rules.
        self._rules = self._converged_rules(every)

    def _points(self, pairs: np.ndarray, tau: np.ndarray) -> tuple[np.ndarray, ...]:
        """y, q, t and dt/dτ on the path (11). Nothing is formed as a difference that could cancel."""
        parts = self._half, self._mean, self._root, self._slant, self._twist
        half, mean, root, slant, twist = (part[pairs, None] for part in parts)
        square = tau * tau
        easing, fall = np.expm1(square * (np.abs(slant) / -twist)), np.exp(-square)
        # iθ. A rational function of it is quicker than a sine and a cosine.
        tangent = 1j * (np.sign(slant) * (twist / 2) * easing)
        inverse = 1 / (1 - tangent)
        # y₁y₂ / r₁r₂, and t / √(r₁r₂).
        left, share = fall * (1 + tangent) * inverse, np.sqrt((-np.expm1(-square) - tangent * (1 + fall)) * inverse)
        turn = 1 + 1j * (slant * (1 + easing) / (1 + tangent.imag**2))
        t = root * share
        q = np.sqrt((half / mean) ** 2 + (t / mean) ** 2) * mean
        return np.stack([root * root * left / (mean + q), mean + q], axis=1), q, t, root * tau * turn * left / share

    def _ends(self, pairs: np.ndarray) -> np.ndarray:
        """The τ at which each integrand has fallen far enough, by damped secant steps in log τ on the envelope."""
        end, open_ = self._first_end[pairs], np.arange(len(pairs))
        while open_.size:
            some = pairs[open_]
            fall = self._start[some] - self._patches.envelope(self._points(some, end[open_, None])[0]).sum((1, 2))
            short = (fall < self._nats[some] + 1) & (end[open_] <= tuning.MAX_TAU)
            open_, ratio = open_[short], (self._nats[some] + 2.5)[short] / np.maximum(fall[short], 1)
            end[open_] *= np.minimum(ratio**0.4, 1.3) * 1.02
        return end

    def _rise(self, pairs: np.ndarray, probes: np.ndarray, fall: float = 0) -> np.ndarray:
        """How far the envelope of each integrand climbs above a Gaussian that falls by this share of its depth."""
        y = self._points(pairs, self._end[pairs, None] * probes)[0]
        levels = self._patches.envelope(y).sum(1) + fall * np.outer(self._nats[pairs], probes**2)
        return np.asarray(levels.max(1) - self._start[pairs])

    def _detour(self, pairs: np.ndarray) -> None:
        """Give these pairs the lowest of some paths that turn y₁ back to the real axis. A rise costs depth."""
        to_axis = np.angle(self._mean[pairs] / self._root[pairs] ** 2)
        twist = np.maximum(2 * np.tan(np.abs(to_axis).clip(0, 2) / 2), 1e-3)
        options, tried = [(self._slant[pairs], self._twist[pairs]), (0 * twist, twist)], []
        options += [(-np.sign(to_axis) * slant, twist) for slant in tuning.DETOUR_SLANTS]
        for self._slant[pairs], self._twist[pairs] in options:
            self._end[pairs] = end = self._ends(pairs)
            rise = np.where(end > tuning.MAX_TAU, np.inf, self._rise(pairs, np.linspace(0.06, 0.96, 16)).clip(0))
            tried.append([rise + end / 2, rise, self._slant[pairs], self._twist[pairs], end])
        best = np.take_along_axis(table := np.array(tried), table[:, :1].argmin(0)[None], axis=0)[0]
        _, rise, self._slant[pairs], self._twist[pairs], self._end[pairs] = best
        if not np.isfinite(rise).all():
            raise Breakdown("an Abel integral does not end")
        self._nats[pairs] += rise

    def _batches(self, pairs: np.ndarray, rules: np.ndarray) -> Iterator[list[Points]]:
        """The midpoint rules of these pairs, grouped by their size."""
        if _SIZES[rules].sum() > tuning.MAX_ABEL_POINTS:
            raise Breakdown("the Abel integrals need too many nodes")
        batch: list[Points] = []
        for rule in np.unique(rules):
            size, alike = _SIZES[rule], pairs[rules == rule]
            for chunk in np.array_split(alike, -(-len(alike) * 2 * size // _BATCH)):
                step = self._end[chunk, None] / size
                y, q, t, slope = self._points(chunk, step * (np.arange(size) + 0.5))
                if batch and y.size + sum(points.y.size for points in batch) > _BATCH:
                    yield batch
                    batch = []
                batch.append(Points(chunk, y, q, t, slope * step))
        yield batch

    def _trial(self, pairs: np.ndarray, rules: np.ndarray) -> np.ndarray:
        """Two integrals of g alone that are as hard as any of the tables; those of their moduli; and of their noise."""
        sums = np.zeros((6, len(self._nats)), complex)
        for batch in self._batches(pairs, rules):
            found = self._patches.g(np.concatenate([points.y.ravel() for points in batch]))
            for points, log_g, rate in zip(batch, *(apportioned(batch, values) for values in found)):
                both = points.dt * np.exp(log_g.sum(1) - self._log_pair[points.terms, None])
                terms = np.array([both / points.y.prod(1), both * (rate[:, 0] - rate[:, 1]) / points.q])
                moduli, rates = np.abs(terms).sum(2), (np.abs(both / points.q) * np.abs(rate).sum(1)).sum(1)
                sums[:, points.terms] = np.vstack([terms.sum(2), moduli, moduli[0], rates + 100 * moduli[1]])
        return sums[:, pairs]

    def _converged_rules(self, pairs: np.ndarray) -> np.ndarray:
        """The shortest rules that agree with the next longer ones; or the longest, for the window's check to judge."""
        open_, rules = np.arange(len(pairs)), np.searchsorted(_SIZES, 0.34 * self._nats[pairs] + 1)
        values = self._trial(pairs, rules)[:2]
        while open_.size:
            finer, sizes, noisy = np.split(self._trial(some := pairs[open_], rules[open_] + 1), 3)
            allowed = sizes.real * np.exp(-self._nats[some]) + noisy.real * self._noise[some]
            unsettled = ~(np.abs(finer - values) < allowed).all(0)
            rules[open_[unsettled]] += 1
            unsettled &= rules[open_] + 1 < len(_SIZES)
            open_, values = open_[unsettled], finer[:, unsettled]
        return rules

    def batches(self) -> Iterator[list[Points]]:
        return self._batches(np.arange(len(self._nats)), self._rules)

    def _unrounding(self, points: Points, rates: np.ndarray) -> np.ndarray:
        """The factor that takes g(y₁) g(y₂) to the exact y, from the defects of their sum and of their product.

        Rounding y costs about n units, which the few integrals of a skeleton do not average out. Where y₁y₂ has fallen
        far its defect is mostly that of t², and is left.
        """
        (r1, r2), (y1, y2), (s1, s2) = self._r[:, points.terms, None], points.y.swapaxes(0, 1), rates.swapaxes(0, 1)
        total, product = DoubleDouble(r1) + r2 - y1 - y2, DoubleDouble(r1) * r2 - points.t**2 - DoubleDouble(y1) * y2
        defect = np.where(np.abs(y1 * y2) > 0.1 * np.abs(r1 * r2), product.hi, 0)
        return np.asarray(1 + ((s2 * y2 - s1 * y1) * total.hi + (s1 - s2) * defect) / (2 * points.q))

    def integrals(self, points: Points, scale: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Equation (10), as [pair, kind, column]. The kinds are F⁽¹⁾, F⁽²⁾, H and H', and [:, 0, -1] is f.

        `scale` times values[pair, y₁ or y₂, node] are the c in some basis, y g, and then the derivatives of these.
        Every table is linear in (c, c'), so all four are one product of a matrix of weights with the values.
        """
        half, width, inverse = self._half[points.terms, None], values.shape[-1] // 2, 1 / points.y
        total = values[..., width - 1]
        g = total * inverse
        other_g, other_slope = g[:, ::-1], ((values[..., -1] - g) * inverse)[:, ::-1]
        # For nodes far apart one of q ± d is tiny, and is taken from their product t².
        plus, minus, square = points.q + half, points.q - half, points.t * points.t
        forward = (points.q * half.conj()).real > 0
        plus, minus = np.where(forward, plus, square / minus), np.where(forward, square / plus, minus)
        step = (points.dt * scale * self._unrounding(points, (other_slope / other_g)[:, ::-1]) / points.q)[:, None]
        odd, first = step * np.array([[1], [-1]]), step * np.stack([minus, plus], axis=1)
        weights = np.zeros((len(half), 4, *points.y.shape[1:], 2), complex)
        for kind, factor in enumerate((first, -first[:, ::-1])):
            weights[:, kind, ..., 0], weights[:, kind, ..., 1] = -factor * other_slope, factor * other_g
        weights[:, 2, ..., 0], weights[:, 3, ..., 0] = odd * other_g * -0.5, odd * total[:, ::-1] * 0.5
        found = weights.reshape(len(half), 4, -1) @ values.reshape(len(half), -1, width)
        found[:, 0, -1] = -(odd * other_slope * g).sum((1, 2))
        return found


class Direct(NamedTuple):
    """For β = 2 no Abel integral is left: the tables of equation (4) are the transforms at the nodes r themselves."""

    r: np.ndarray

    def batches(self) -> Iterator[list[Points]]:
        yield [Points(np.arange(len(self.r)), self.r[:, None, None], *np.empty((3, 0)))]

    def integrals(self, points: Points, scale: np.ndarray, values: np.ndarray) -> np.ndarray:
        """[node, 0, column]: -2 c in the basis, and then g."""
        *c, total = np.split(values[:, 0] * scale[..., None], 2, axis=2)[0].T
        return np.array([*(-2 * column for column in c), total / self.r]).T
