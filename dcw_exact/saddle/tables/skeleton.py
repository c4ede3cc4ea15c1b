"""For β = 1, the few nodes of a rule at which the tables are computed. At the others they are interpolated.

A table T(r₁, r₂) is as sharply peaked as g at each node. But with ν(r) = g(r) / √r, the ratio T / (ν(r₁) ν(r₂)) varies
only on the scale of r itself, and for a flat spectrum it is a polynomial. So

    T(r_i, r_j) = Σ_ab L_ia L_jb T(r_a, r_b),        L_ia = l_a(u_i) ν(r_i) / ν(r_a),                          (22)

where the l_a are the Lagrange polynomials in u = log(1 + r/r₀) of about 15 nodes, the *skeleton*. That takes a hundred
Abel integrals in place of many thousands. Below r₀ = β n min(Γ), g is a power of r times a regular function.
"""

from typing import NamedTuple

import numpy as np

from .. import tuning
from ..branch_points import BranchPoints


class Skeleton(NamedTuple):
    """The indices a; the matrix L; and depths[sample, a], the log of the shares of the nodes that a stands for."""

    picked: np.ndarray
    lagrange: np.ndarray
    depths: np.ndarray


def skeleton(
    table: BranchPoints, r: np.ndarray, g: np.ndarray, rate: np.ndarray, depths: np.ndarray, nats: float, growth: float
) -> Skeleton:
    """For nodes with the shares exp(depths[sample]). The tables are scaled as g is, and `rate` is g'/g.

    Each new node is where the last Newton polynomial, times the share, is greatest. These *Leja points* keep the
    interpolation stable. They are added until r g'/g is interpolated to the depth, since that has the singular points
    of the tables: the zeros of g, and the places where its saddles meet. `growth` times as many are then taken.
    """
    from scipy.linalg import solve_triangular

    depth = depths.max(0)
    shares, shifted = np.exp(depth - depth.max()), r + table.degrees / (1 - table.places[0])
    u, newton = np.log(shifted / shifted[depth.argmax()]), shares + 0j
    rest = shares * r * rate
    tolerance = max(np.exp(-nats - depth.max()) * np.sqrt(table.degrees), tuning.SKELETON_ROUNDING * np.abs(rest).max())
    picked, columns, size = list[int](), [], len(r)
    while len(picked) < size and newton.any():
        picked.append(a := int(np.abs(newton).argmax()))
        columns.append(newton := newton / newton[a])
        rest, newton = rest - rest[a] * newton, newton * (u - u[a])
        if np.abs(rest).max() < tolerance:
            size, tolerance = min(round(growth * (len(picked) + tuning.SPARE_NODES)), size), 0
    # With the shares the Newton polynomials are at most 1, and triangular on the skeleton.
    weighted = solve_triangular((values := np.array(columns))[:, picked], values).T
    scale = g / (np.sqrt(r) * shares)
    loads = depth[picked] + np.log(np.exp(depths - depth) @ np.abs(weighted))
    return Skeleton(np.array(picked), weighted * (scale[:, None] / scale[picked]), loads)
