"""Gauss–Legendre rules on the edges of a polygon, each with as many nodes as its share of the integral needs.

A rule of N nodes is exact below the degree 2N. So each panel is probed with a cheap stand-in for the integrand, and
gets half the degree at which the Legendre coefficients of that fall under the tolerance.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from flint import arb
from numpy.polynomial import legendre

from ...arith.precision import working_precision
from .. import tuning
from ..accuracy import Breakdown

# From points[panel, probe] to the complex logs of some variants of the integrand, along a new first axis. Each variant
# is scaled so that its integral is about 1. A rule has to serve them all.
LogIntegrand = Callable[[np.ndarray], np.ndarray]


@cache
def gauss(order: int) -> np.ndarray:
    """Ascending nodes on (-1, 1) and their weights, correctly rounded. NumPy's weights are off by several units."""
    with working_precision(80):
        return np.array([[*map(float, arb.legendre_p_root(order, k, weight=True))] for k in range(order)])[::-1].T


@cache
def _analysis(order: int) -> np.ndarray:
    """The matrix from values at the nodes to Legendre coefficients."""
    nodes, weights = gauss(order)
    return (legendre.legvander(nodes, order - 1) * weights[:, None] * (np.arange(order) + 0.5)).T


@cache
def ordering(order: int) -> np.ndarray:
    """What stands for sign(u - v) at a pair of nodes, in the integral of an antisymmetric function over u > v.

    The sign itself would spoil the convergence on the diagonal. This integrates the interpolating polynomial exactly.
    """
    nodes, weights = gauss(order)
    partial = legendre.legvander(nodes, order) @ legendre.legint(_analysis(order), lbnd=-1) / weights
    return partial - partial.T


class Panels(NamedTuple):
    starts: np.ndarray
    ends: np.ndarray
    orders: np.ndarray

    def rule(self) -> tuple[np.ndarray, np.ndarray]:
        """The nodes and the weights."""
        nodes, weights = np.hstack([gauss(order) for order in self.orders.tolist()])
        half = np.repeat((self.ends - self.starts) / 2, self.orders)
        return np.repeat(self.starts, self.orders) + half * (1 + nodes), half * weights


def _probed(starts: np.ndarray, ends: np.ndarray, log_integrand: LogIntegrand, *nats: float) -> np.ndarray:
    """[depth, panel]: the nodes that leave an error of exp(-nats), which may be 0 or inf.

    The coefficients are followed down to near rounding. Below that they are taken to go on falling geometrically.
    """
    half = (ends - starts)[:, None] / 2
    logs = log_integrand(starts[:, None] + half * (1 + gauss(tuning.PROBES)[0]))
    if np.isnan(logs).any() or len(starts) > tuning.MAX_PANELS:
        raise Breakdown("the integrand is not resolved on its path")
    top = logs.real.max(2)
    wanted = top + np.log(np.abs(half.T)) + np.array(nats)[:, None, None]
    coefficients = np.abs(np.exp(logs - top[..., None]) @ _analysis(tuning.PROBES).T)
    followed = np.clip(wanted, 1, tuning.SEEN_NATS)
    degree = (np.maximum.accumulate(coefficients[..., ::-1], axis=2) > np.exp(-followed)[..., None]).sum(3)
    orders = np.where(degree > tuning.PROBES - 3, np.inf, np.ceil(degree * np.maximum(wanted / followed, 1) / 2))
    return np.asarray(np.where(wanted > 0, np.maximum(orders, 2), 0).max(1))


def bisected(starts: np.ndarray, ends: np.ndarray, log_integrand: LogIntegrand, *nats: float) -> list[Panels]:
    """For each of some ascending depths: halve the edges until a rule resolves each, and drop the negligible."""
    # `place` keeps their order.
    place, kept = np.arange(len(starts), dtype=float), []
    for halvings in range(1, tuning.MAX_HALVINGS + 1):
        orders = _probed(starts, ends, log_integrand, *nats)
        split = orders.max(0) > tuning.MAX_ORDER
        kept.append((place[~split], starts[~split], ends[~split], orders.T[~split].astype(int)))
        if not split.any():
            break
        middles = (starts[split] + ends[split]) / 2
        starts, ends = np.concatenate([starts[split], middles]), np.concatenate([middles, ends[split]])
        place = np.concatenate([place[split], place[split] + 2.0**-halvings])
    place, *parts = map(np.concatenate, zip(*kept))
    starts, ends, orders = (part[np.argsort(place)] for part in parts)
    if split.any() or not orders[:, 0].any():
        raise Breakdown("the integrand is not resolved on its path")
    return [Panels(starts[each > 0], ends[each > 0], each[each > 0]) for each in orders.T]
