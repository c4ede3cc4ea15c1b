"""The contour in t = s + 1 for the inverse transforms (3) near one y with Im y ≤ 0.

It has to go round all the branch points, which lie on the negative axis, and to end where exp(t y / 2) dies. For y
below the axis the saddles lie above it. So the contour is a *leg* that comes up from the lower half-plane to the axis
right of the branch points, an *arch* of least modulus through the upper half-plane, and a leg down again on their left.
"""

import math
from functools import lru_cache

import numpy as np

from ...arith.double_double import DoubleDouble
from .. import tuning
from ..accuracy import Breakdown
from ..branch_points import BranchPoints
from ..quadrature.mesh import Mesh, corners
from ..quadrature.panels import bisected
from .envelope import Envelope

_LEG_CORNERS = np.concatenate([[0], 1.5 ** np.arange(28)])


class Contours:
    def __init__(self, table: BranchPoints) -> None:
        self.table, self.envelope = table, Envelope(table)
        self._step = min(tuning.MAX_CONTOUR_STEP, tuning.CONTOUR_STEP * table.width)
        self._mesh = lru_cache(maxsize=6)(self._mesh_for)

    def _mesh_for(self, log_y: int) -> tuple[Mesh, np.ndarray, np.ndarray]:
        """The upper half-plane, with log |φ B| and the length of a panel at each node."""
        table = self.table
        # The saddle lies between 1 / |y| and degrees / |y|, and the arch has to clear the first branch point.
        outer = max(math.log(3 * table.degrees + 300) - log_y, math.log(1e-300 - 2 * table.places[0]))
        log_radii = np.arange(math.floor((-1.5 - log_y) / self._step), outer / self._step + 2) * self._step
        # Above a dense stretch of branch points, a saddle's width goes like the square root of its height.
        mesh = Mesh(log_radii, np.pi * np.sin(np.linspace(0, np.pi / 2, math.ceil(3.5 / self._step) + 1)))
        log_phi, curvature = table.rough_size(mesh.points)
        distance = np.abs(mesh.points - table.nearest(mesh.points)) + 1e-300
        level = log_phi + np.log(curvature + distance.clip(1e-100) ** -2) / 2
        # The arch must not come down between the branch points.
        level[mesh.points[:, -1].real > table.places[0] * (1 + self._step), -1] = np.inf
        return mesh, level, np.minimum(7 / np.sqrt(curvature), tuning.EDGE_CLEARANCES * distance)

    def _leg(self, start: complex, y: complex) -> np.ndarray:
        """Corners from a point of the real axis down to where nothing is left: the lowest of a fan of rays."""
        curvature = self.table.rough_size(np.array([start]))[1][0]
        slope = abs(y - self.table.fractions(np.array([start]))[0] @ self.table.counts)
        angles = np.clip(np.radians(tuning.LEG_FAN) - np.pi - np.angle(y), *np.radians(tuning.LEG_LIMITS))
        first_edge = min(3 / math.sqrt(curvature), 16 / (slope + 1e-300))
        rays = start + np.outer(np.exp(1j * angles), _LEG_CORNERS * first_edge)
        level = (rays * y).real / 2 + self.table.rough_size(rays)[0]
        return rays[(np.exp(np.minimum(level - level[0, 0], 100) / 4)[:, 1:] @ np.diff(_LEG_CORNERS)).argmin()]

    def around(self, y: complex, spread: float) -> tuple[np.ndarray, ...]:
        """A rule for all y (1 + u) with |u| ≤ spread: nodes t, whole numbers k, φ dt / (4πi exp(k)), and β Σ B_j."""
        table, nats = self.table, tuning.CONTOUR_NATS
        mesh, level, edge_length = self._mesh(math.floor(math.log(abs(y))))
        variants = y * (1 + spread * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / math.sqrt(2))
        sizes = self.envelope(np.append(variants, y))
        nodes = mesh.cheapest(level + ((mesh.points - 1) * y).real / 2 - sizes[-1], mesh.index[:, 0], mesh.index[:, -1])
        arch = corners(mesh.points.ravel()[nodes], edge_length.ravel()[nodes])
        first, last = arch[0].real + 0j, arch[-1].real + 0j
        polygon = np.concatenate([self._leg(first, y)[::-1], arch[1:-1], self._leg(last, y)])

        def log_integrand(t: np.ndarray) -> np.ndarray:
            # The B_j of the nearest branch point is the hardest to integrate.
            shared = table.rough_log_phi(t) + np.log(1 + 2 / (y * (t - table.nearest(t.mean(1, keepdims=True)))))
            return shared + np.multiply.outer(variants, t - 1) / 2 - sizes[:-1, None, None]

        heights = log_integrand(polygon[:, None]).real.max((0, 2)) + np.log(np.abs(polygon))
        if max(heights[0], heights[-1]) > -nats:
            raise Breakdown("the contour of a table does not end")
        matters = np.maximum(heights[1:], heights[:-1]) > -nats - 10
        t, dt = bisected(polygon[:-1][matters], polygon[1:][matters], log_integrand, nats - 2.5)[0].rule()
        # The last leg, the one that runs downward, has crossed the cut of every factor's principal value.
        beyond = (t.imag < 0) & (dt.imag < 0)
        whole, phi, fractions = table.phi(DoubleDouble(t))
        return t, whole, phi * dt / (4j * np.pi) * np.where(beyond, (-1) ** table.degrees, 1), fractions @ table.counts
