"""The search for the path in r on which |h| = |ψ g| is lowest, for some samples of z at once.

1. Lay a polar mesh over the lower half-plane, and put log |h| on it, with penalties for places that are hard.
2. Find the real saddles: the maxima of |h| on the axis, in the gaps between the branch points of ψ.
3. Take the cheapest path (6) over each of them, and the cheapest that keeps off the axis.
4. Keep the one whose wanted part cancels least (7).
"""

import math
from typing import NamedTuple

import numpy as np

from .. import tuning
from ..branch_points import BranchPoints
from ..quadrature.mesh import Mesh, corners
from ..tables.envelope import Envelope
from .norms import Norms, Wanted


class Path(NamedTuple):
    """A polygon in r; the nodes of the mesh that it follows; and at those, the envelope and the tables' difficulty."""

    corners: np.ndarray
    nodes: np.ndarray
    log_g: np.ndarray
    difficulty: np.ndarray


class Field(NamedTuple):
    """At the nodes of a mesh: the log of the cost, the length that an edge should have, and what a `Path` keeps.

    `gaps` has for each column the number of branch points that it has passed, or -1 if the samples differ on that.
    """

    mesh: Mesh
    level: np.ndarray
    edge_length: np.ndarray
    gaps: np.ndarray
    log_g: np.ndarray
    difficulty: np.ndarray


class PathSearch:
    """The samples of z are given by their logs, whose phases are from 0 to π."""

    def __init__(self, psi: BranchPoints, table: BranchPoints, envelope: Envelope) -> None:
        self.psi, self._table, self._envelope = psi, table, envelope
        self._degrees = max(psi.degrees, self._table.degrees)
        # For β = 2 a rough path loses at one variable and not at two, so the same mesh serves its narrower saddle.
        width = min(psi.width, self._table.width) * math.sqrt(psi.beta)
        self._step = min(tuning.MAX_MESH_STEP, tuning.MESH_STEP * width)
        # log(r / z) at the branch points, ascending.
        self._log_poles = np.log1p(-psi.places[::-1])

    def _angles(self, depth: int) -> np.ndarray:
        """Evenly spaced in their square root, as a saddle's width asks; and halved `depth` times towards the axis."""
        root = self._step / 2 * np.arange(1, 2 * math.sqrt(tuning.LOWEST_ANGLE) / self._step + 1)
        return -np.concatenate([[0], root[0] ** 2 * 2.0 ** np.arange(-depth, 2), root[1:] ** 2])

    def _mesh(self, low: float, high: float, near_poles: bool) -> Mesh:
        """For log |z| from low to high. Near the branch points it is graded towards the ends of each gap."""
        table, step, nats = self._table, self._step, tuning.NEGLIGIBLE_NATS
        # Towards 0, g falls like the power degrees/2; and beyond twice its mean, at least like exp(-r/4).
        first = min(low, math.log(table.degrees / (1 - table.places[0]))) - 1 - 2 * nats / table.degrees
        last = math.log(2 * table.trace + 4 * nats)
        if not near_poles:
            return Mesh(np.arange(first, last + 1.5, step), self._angles(0))
        last = max(last, high + self._log_poles[-1]) + 0.7
        # In the far tail the integrand falls within a length of 1 from the first branch point.
        angles = self._angles(max(0, math.ceil((high - math.log(2 * self._degrees)) / math.log(2))))
        wide = np.diff(self._log_poles) > step + high - low
        offsets = step / 3.0 ** np.arange(1, math.log(step / -angles[1], 3) + 1)
        below, above = low + self._log_poles[np.append(True, wide)], high + self._log_poles[np.append(wide, True)]
        extra = np.subtract.outer(below, offsets).ravel(), np.add.outer(above, offsets).ravel()
        return Mesh(np.unique(np.concatenate([np.arange(first, last, step), *extra])), angles)

    def _difficulty(self, r: np.ndarray) -> np.ndarray:
        """log(1 + turns²), for how often the terms of g from the first and last branch points wind round each other."""
        spread = -self._table.places[0]
        turns = np.where(r.real > 0, r.imag, np.abs(r)) * spread / (self._table.degrees / 2 + spread * r.real.clip(0))
        return np.asarray(np.log1p(turns**2))

    def _field(self, logs: np.ndarray, offsets: np.ndarray, near_poles: bool, hugs: bool) -> Field:
        """Step 1. Each quantity is that of the worst sample."""
        low, high = logs.real.min(), logs.real.max()
        mesh = self._mesh(low, high, near_poles)
        r, radii, gaps = mesh.points, np.abs(mesh.points), np.full(len(mesh.points), -1)
        level, curvature, clearance = np.full(r.shape, -np.inf), np.zeros(r.shape), np.full(r.shape, np.inf)
        for z, offset in zip(np.exp(logs), offsets):
            log_psi, squares = self.psi.rough_size(t := 1 - r / z)
            level, curvature = np.maximum(level, log_psi - offset), np.maximum(curvature, squares / abs(z) ** 2)
            clearance = np.minimum(clearance, np.abs(t - self.psi.nearest(t)) * abs(z))
        if near_poles:
            # Between the samples a branch point sweeps along the axis, and can come as near as the axis is.
            passed, ahead = (np.searchsorted(self._log_poles + end, np.log(r.real.clip(1e-300))) for end in (high, low))
            gaps = np.where(passed == ahead, passed, -1)[:, 0]
            clearance = np.where(passed == ahead, clearance, np.minimum(clearance, -r.imag))
        clearance = np.maximum(clearance, 1e-50 * radii)
        level += (log_g := self._envelope(r)) + tuning.AVERSION * (difficulty := self._difficulty(r))
        # Near a branch point the integrand has a pole, and more nodes are needed.
        length, sweep = 1 / (math.sqrt(self._degrees) / radii + self._envelope.rate(r)), np.abs(logs - logs[0]).max()
        repulsion = tuning.WEAK_REPULSION if hugs else tuning.REPULSION
        level += repulsion * np.log1p((tuning.CLEARANCE * length + sweep / 2 * radii) / clearance)
        widths = tuning.EDGE_WIDTHS / np.sqrt(curvature + self._table.degrees / radii**2)
        edge_length = np.minimum(widths, tuning.EDGE_CLEARANCES * clearance)
        return Field(mesh, level, edge_length.ravel(), gaps, log_g.ravel(), difficulty.ravel())

    def _real_saddles(self, field: Field) -> list[tuple[np.ndarray, float]]:
        """Step 2. The columns of each gap that has a maximum, and the level of the higher minimum beside it."""
        found = []
        for gap in np.flatnonzero(np.bincount(field.gaps + 1)[1:] > 2):
            inside = np.flatnonzero(field.gaps == gap)
            axis, is_last = field.level[inside, 0], gap == len(self._log_poles)
            # Beyond the last branch point the outer node of a pair carries this power too.
            level = axis + is_last * 1.5 * np.log(field.mesh.points[inside, 0].real)
            minima = np.stack([np.minimum.accumulate(level), np.minimum.accumulate(level[::-1])[::-1]])
            # The path starts and ends on the axis, so an outer gap has a minimum on one side only.
            foot = minima[np.array([gap > 0, not is_last])].max(0)
            if (level - foot)[top := (level - foot).argmax()] > tuning.PROMINENCE_NATS:
                found.append((inside, float(axis[np.abs(level - foot[top]).argmin()])))
        return found

    def _candidates(self, field: Field) -> list[list[np.ndarray]]:
        """Step 3. Each is some legs of nodes. A stretch of the real axis is a leg of its own."""
        mesh, level, found = field.mesh, field.level.copy(), []
        left, right, level[:, 0], climbs = mesh.index[0], mesh.index[-1], np.inf, True
        for inside, foot in self._real_saddles(field):
            cost = level - foot
            cost[inside, 0] = field.level[inside, 0] - foot
            before, after = (mesh.cheapest(cost, end, mesh.index[inside, 0]) for end in (left, right))
            step = level.shape[1] * (1 if after[-1] >= before[-1] else -1)
            found.append([before, np.arange(before[-1], after[-1] + step, step), after[::-1]])
            # If it need not climb to reach the axis, no path off the axis can be lower.
            climbs = cost.ravel()[np.concatenate([before, after])].max() > tuning.PROMINENCE_NATS
        if len(found) != 1 or climbs:
            found.append([mesh.cheapest(level - level.min(1).max(), left, right)])
        return found

    def best(self, logs: np.ndarray, offsets: np.ndarray, wanted: Wanted, hugs: bool = False) -> Path:
        """`offsets` are what log ∫ |h dr| may be at each sample, but for a constant.

        A path that `hugs` the branch points takes more nodes, and may cancel less.
        """
        phase = float(logs[0].imag)
        field = self._field(logs, offsets, wanted is not Wanted.MODULUS and phase < tuning.SMALL_PHASE, hugs)
        candidates, points, paths = self._candidates(field), field.mesh.points.ravel(), []
        # Near the negative z axis the real r axis is free of branch points, and keeps the digits of a small Im R.
        if phase > math.pi - tuning.SMALL_PHASE and logs[-1].imag == phase:
            candidates.insert(0, [field.mesh.index[:, 0]])
        for legs in candidates:
            both = [corners(points[leg], field.edge_length[leg]) for leg in legs], legs
            polygon, nodes = (np.concatenate([head, *(leg[1:] for leg in rest)]) for head, *rest in both)
            paths.append(Path(polygon, points[nodes], field.log_g[nodes], field.difficulty[nodes]))
        if len(paths) == 1:
            return paths[0]
        return min(paths, key=lambda path: self.norms(path, logs[len(logs) // 2], wanted, penalised=True).total)

    def _log_h(self, path: Path, log_z: complex) -> np.ndarray:
        return np.asarray(self.psi.rough_size(1 - path.nodes * np.exp(-log_z))[0] + path.log_g)

    def norms(self, path: Path, log_z: complex, wanted: Wanted, penalised: bool = False) -> Norms:
        """If `penalised`, the difficulty of the tables counts as cancellation too."""
        level = self._log_h(path, log_z) + penalised * tuning.AVERSION * path.difficulty / 2
        return Norms.along(path.nodes, level, wanted.log_real_share(log_z.imag), self.psi.beta)

    def knee_penalty(self, path: Path, log_z: complex) -> float:
        """For running beyond a knee of g, from where each Abel integral has a long way back to the bulk.

        It is the drop in the log of the effective rank: its mean along the path, and half its worst value.
        """
        off = (path.nodes.imag < 0) | (path.nodes.imag == 0).all()
        level = self._log_h(path, log_z)[off] + np.log(np.abs(r := path.nodes[off]))
        dropped, level = np.log(self._table.degrees / self._envelope.effective_rank(r)), level - level.max()
        return float(np.average(dropped, weights=np.exp(level / 6)) + dropped[level > -30].max() / 2) * tuning.KNEE_NATS
