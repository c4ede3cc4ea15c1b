"""The two-point function, an integral whose error is estimated, and the joint density, a series with a bounded tail."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations
from math import comb, factorial, prod

from flint import arb, arb_mat, ctx, fmpq

from ..arith.exact import ln
from ..arith.precision import Goal, converge, refine
from ..arith.quadrature import gauss_legendre
from ..errors import AccuracyError
from .kernel import Kernel, exp_jet

_MAX_NODES = 6000
_MAX_SERIES_TERMS = 400_000


def two_point(kernel: Kernel, x: fmpq, y: fmpq, goal: Goal) -> arb:
    """R_2(x, y) for x, y > 0. The rule grows until two of them agree."""
    if x == y or kernel.m == 1:
        return arb(0)

    def approximations() -> Iterator[arb]:
        nodes, tighter = 2 * (4 + goal.bits // 24), goal._replace(bits=goal.bits + 8)
        while nodes <= _MAX_NODES:
            yield kernel.loop(partial(_two_point_rule, kernel, x, y, nodes), tighter, "two_point", min(x, y))
            nodes = 2 * (nodes * 4 // 5)

    return converge(
        approximations(), goal, f"the two-point integral needs over {_MAX_NODES} nodes; ask for fewer digits"
    )


def _two_point_rule(kernel: Kernel, x: fmpq, y: fmpq, nodes: int) -> arb:
    pairs = list(combinations(range(kernel.m), 2))
    log_ratio, total = arb(x / y).log(), arb(0)
    factors = [
        (-1) ** (l + k) * factorial(l) * factorial(k) * arb(x**-l * y**-k - x**-k * y**-l) / (k - l) for l, k in pairs
    ]

    def minor(f: list[arb_mat], l: int, k: int) -> list[arb]:
        """The entries ll, lk, kl, kk of F[(θ - l)(θ - k) exp]."""
        return [f[2][i, j] - (l + k) * f[1][i, j] + l * k * f[0][i, j] for i in (l, k) for j in (l, k)]

    # The nodes t and xy/t mirror each other, so each pair is taken together.
    for node, weight in gauss_legendre(nodes)[: nodes // 2]:
        t = (log_ratio * node).exp() * y
        here, there = kernel.matrices(exp_jet, t, 2), kernel.matrices(exp_jet, x * y / t, 2)
        for (l, k), factor in zip(pairs, factors):
            a, b = minor(here, l, k), minor(there, l, k)
            total += weight * factor * (a[0] * b[3] + a[3] * b[0] - a[1] * b[2] - a[2] * b[1])
    return total * log_ratio / (x * y)


def joint_density(kernel: Kernel, points: Sequence[fmpq], goal: Goal) -> arb:
    """The density of the m ordered non-zero eigenvalues, by the Schur series; for two, also the integral."""
    if kernel.m == 2 and all(points) and ln(sum(points)) - kernel.pair.log_smallest > 3:
        return two_point(kernel, points[0], points[1], goal)
    return refine(lambda: _schur_series(kernel, points), goal, 32)[0]


def _complete(values: list[arb], top: int) -> list[arb]:
    h = [arb(1)] + [arb(0)] * top
    for value in values:
        for a in range(1, top + 1):
            h[a] += value * h[a - 1]
    return h


def _series_length(m: int, log_rate: float) -> int:
    """The degree past which rate^d / d! stays below the working precision."""
    degree = 0
    while math.log(degree + 1) < log_rate + 1 or degree * log_rate - math.lgamma(degree + 1) > -0.5 * ctx.prec:
        degree += 1
        if degree > 5000 or comb(degree + m * (m + 1) // 2, m) > _MAX_SERIES_TERMS * factorial(m):
            raise AccuracyError(
                f"the series for the joint density of {m} eigenvalues needs more than {_MAX_SERIES_TERMS} terms here; "
                "it is practical only for few eigenvalues, each within some tens of min(lam)*min(gamma)"
            )
    return degree


def _partitions(rows: int, largest: int, boxes: int) -> list[tuple[int, ...]]:
    """All partitions with at most these numbers of rows and boxes, padded with zeros."""
    if not rows:
        return [()]
    heads = range(min(largest, boxes) + 1)
    return [(head, *tail) for head in heads for tail in _partitions(rows - 1, head, boxes - head)]


def _schur_series(kernel: Kernel, points: Sequence[fmpq]) -> arb:
    m, excess = kernel.m, kernel.pair.excess
    a, b = (side.repeated(1 / ball for ball in side.balls()) for side in (kernel.short, kernel.long))
    x = [arb(point) for point in points]
    rate = a[0] * b[0] * sum(x)
    degree = _series_length(m, ln(sum(points)) - kernel.pair.log_smallest)
    tables = [[arb(0)] * m + _complete(values, degree + m) for values in (a, b, x)]
    # rows[t][k] is a row of the Jacobi-Trudi determinant for the shifted part k.
    rows = [[h[k + 1 : k + m + 1] for k in range(degree + m)] for h in tables]
    total = arb(0)
    for shape in _partitions(m, degree, degree):
        parts = [part + m - 1 - i for i, part in enumerate(shape)]
        divisor = prod(i - j for i, j in combinations(parts, 2)) * prod(factorial(k + excess) for k in parts)
        schur = prod(arb_mat([row[k] for k in parts]).det() for row in rows)
        total += schur / divisor if sum(shape) % 2 == 0 else -schur / divisor
    # With each spectrum raised to its largest reciprocal, the terms of degree d add up to rate^d/d! times the first.
    first = fmpq(1, prod(factorial(j) * factorial(j + excess) for j in range(m)))
    total += arb(0, (2 * rate ** (degree + 1) / factorial(degree + 1) * first).upper())
    vandermonde = prod((u - v) ** 2 for u, v in combinations(points, 2))
    return total * vandermonde * prod(points) ** excess * prod(a) ** (m + excess) * prod(b) ** m
