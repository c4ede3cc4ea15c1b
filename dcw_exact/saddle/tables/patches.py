"""The inverse transforms c_j as Taylor series on squares of complex log y. They serve every z.

Expanding exp(s (y - y₀) / 2) under the integral (3) gives all the coefficients at y₀ from one contour:

    c_j(y) = exp(ρ (y - y₀)) Σ_k (y - y₀)^k / k!  ·  1/(4πi) ∫ φ B_j exp(s y₀ / 2) (s/2 - ρ)^k ds.             (9)

ρ is the mean of s/2 under the modulus of the integrand, so what is left varies slowly. The lower half-plane is cut into
*blocks* of a fixed size, a block into *tiles* that have one contour each, and a tile into *patches*. Each is made when
a point first falls in it. The upper half-plane is the mirror image.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ...arith.double_double import DoubleDouble
from .. import tuning
from ..accuracy import Breakdown
from ..tuning import TAYLOR_TERMS as TERMS
from .contour import Contours

_FACTORIALS = np.cumprod(np.maximum(np.arange(TERMS + 1.0), 1))


class Square(NamedTuple):
    """A block, tile or patch: its place in a lattice that has `per_block` squares along the side of a block."""

    column: int
    row: int
    per_block: int

    def part(self, parts: int, index: int) -> "Square":
        """One of its parts × parts smaller squares."""
        return Square(self.column * parts + index // parts, self.row * parts + index % parts, self.per_block * parts)

    @property
    def side(self) -> float:
        return tuning.BLOCK_SIDE / self.per_block

    @property
    def centre(self) -> complex:
        return complex(np.exp(self.side * complex(self.column + 0.5, -self.row - 0.5)))

    @property
    def spread(self) -> float:
        """The greatest |y / centre - 1|."""
        return math.expm1(self.side / math.sqrt(2))


class Patch(NamedTuple):
    """c_j(y) = exp(log_scale + rate (y - centre)) Σ_k ((y - centre) / unit)^k taylor()[k, j]; log_scale is whole."""

    centre: complex
    unit: complex
    rate: complex
    log_scale: float
    taylor: Callable[[], np.ndarray]
    # The series of y g, and of its derivative.
    total: np.ndarray
    # The factor by which that sum cancels on the contour, and so magnifies rounding.
    cancellation: float

    def with_slopes(self, taylor: np.ndarray) -> np.ndarray:
        """Columns of Taylor coefficients, followed by those of the derivatives in y."""
        slopes = self.rate * taylor
        slopes[:-1] += taylor[1:] * (np.arange(1, TERMS) / self.unit)[:, None]
        return np.hstack([taylor, slopes])


class Located(NamedTuple):
    """Points in their patches: point i lies in patches[which[i]], at offsets[i] units from its centre.

    A point above the axis is replaced by its image, and is `mirrored`. The log of the factor before its series is
    whole + rest, kept apart so that large logs cancel exactly.
    """

    squares: list[Square]
    patches: list[Patch]
    which: np.ndarray
    offsets: np.ndarray
    whole: np.ndarray
    rest: np.ndarray
    mirrored: np.ndarray

    def series(self, coefficients: list[np.ndarray]) -> np.ndarray:
        """[point, column] of the polynomials in one matrix for each patch. Sorted by patch, each is one product."""
        order = np.argsort(self.which.astype(np.min_scalar_type(len(self.patches))), kind="stable")
        values = np.empty((len(order), coefficients[0].shape[1]), complex)
        powers = np.empty((TERMS, len(order)), complex)
        powers[0], powers[1] = 1, self.offsets[order]
        for k in range(2, TERMS):
            np.multiply(powers[k - 1], powers[1], out=powers[k])
        ends = np.cumsum(np.bincount(self.which)).tolist()
        for matrix, start, end in zip(coefficients, [0, *ends], ends):
            np.matmul(powers[:, start:end].T, matrix, out=values[start:end])
        places = np.empty_like(order)
        places[order] = np.arange(len(order))
        values = values.take(places, axis=0)
        values[self.mirrored] = values[self.mirrored].conj()
        return values


def _occupied(keys: np.ndarray) -> tuple[list[int], np.ndarray]:
    """The distinct ones of some small whole numbers, and the place of each among them. It needs no sort."""
    seen = np.bincount(keys) > 0
    return np.flatnonzero(seen).tolist(), (np.cumsum(seen) - 1)[keys]


class Patches:
    """A tile's side is so many `widths` of g."""

    def __init__(self, contours: Contours, widths: float) -> None:
        self._contours, self._widths, self.envelope = contours, widths, contours.envelope
        self.table = table = contours.table
        self._cuts, self._halves = lru_cache(4096)(self._cuts_of), lru_cache(4096)(self._halves_of)
        self._tile = lru_cache(4096)(self._tile_at)
        self._fractions = lru_cache(maxsize=4)(lambda tile: table.fractions(self._tile(tile)[0]))
        # Beyond a knee a window goes over thousands of patches many times, for g alone. So the c_j are kept apart.
        self._patch = lru_cache(1 << 15)(self._patch_at)
        self._taylor = lru_cache(int(tuning.PATCH_BYTES / (16 * TERMS * (len(table.places) + 20))))(self._taylor_at)

    def _cuts_of(self, block: Square) -> int:
        """The tiles along a block's side, by the width of g where that is least."""
        y = np.array([block.part(3, index).centre for index in range(9)])
        return math.ceil(tuning.BLOCK_SIDE * math.sqrt(self.envelope.effective_rank(y).max()) / self._widths)

    def _halves_of(self, tile: Square) -> int:
        """Across the imaginary axis the branch point that rules g changes, and no one contour serves a wide tile."""
        try:
            self._tile(tile)
        except Breakdown:
            return 2
        return 1

    def _tile_at(self, tile: Square) -> tuple[np.ndarray, DoubleDouble, np.ndarray, np.ndarray, np.ndarray, int]:
        """The nodes t and s/2 of a contour, its weights as `around` has them, β Σ B_j, and the patches along a side."""
        t, whole, weights, totals = self._contours.around(tile.centre, tile.spread)
        rough = whole + np.log(np.abs(weights * totals))
        # Where two saddles compete, one exponential cannot be taken out of a whole tile.
        for parts in tuning.PATCH_CUTS:
            steps = (np.arange(parts) + 0.5) / parts - 0.5
            y = tile.centre * np.exp(tile.side * (steps[:, None] - 1j * steps)).ravel()[:, None]
            level = rough + (t * y).real / 2
            shares = np.exp(level - level.max(1, keepdims=True))
            shares /= shares.sum(1, keepdims=True)
            # The greatest |(s/2 - ρ)(y - y₀)| at each node bounds the sum of the terms' moduli, and the remainder.
            moves = np.abs((t - shares @ t[:, None]) * y) * tile.part(parts, 0).spread / 2
            growth = (shares * np.exp(np.minimum(moves, 600))).sum(1).max()
            if growth < tuning.MAX_PATCH_GROWTH and (shares * moves**TERMS).sum(1).max() < 1e-15 * _FACTORIALS[TERMS]:
                return t, DoubleDouble(t / 2) - 0.5, whole, weights, totals, parts
        raise Breakdown("a table varies too fast")

    def _expansion(self, tile: Square, square: Square) -> tuple[Patch, np.ndarray]:
        """Equation (9), and its weights [k, node]. The exponent s y₀ / 2 is large, so it takes pairs of floats."""
        (_, rates, whole, weights, totals, _), centre = self._tile(tile), square.centre
        more, factors = (rates * centre).exp()
        log_scale = float(np.rint((whole + more + np.log(np.abs(weights))).max()))
        weights = weights * factors * np.exp(whole + more - log_scale)
        shares = np.abs(weights * totals)
        rate, unit = complex(shares @ rates.hi / shares.sum()), centre * square.side
        steps = (rates.hi - rate + rates.lo) * unit
        moments = np.vander(steps, TERMS, increasing=True).T * weights / _FACTORIALS[:TERMS, None]
        taylor, total = partial(self._taylor, tile, square), moments @ totals
        patch = Patch(centre, unit, rate, log_scale, taylor, total, shares.sum() / np.abs(total[:2]).max())
        return patch._replace(total=patch.with_slopes(total[:, None])), moments

    def _patch_at(self, tile: Square, square: Square) -> Patch:
        return self._expansion(tile, square)[0]

    def _taylor_at(self, tile: Square, square: Square) -> np.ndarray:
        return np.asarray(self._expansion(tile, square)[1] @ self._fractions(tile))

    def locate(self, y: np.ndarray) -> Located:
        """Descend from blocks to patches with all the points at once. `place` is a point's position in its square."""
        y = np.where(mirrored := y.imag > 0, y.conj(), y)
        place = np.array([np.log(y.real**2 + y.imag**2) / 2, np.arctan2(np.abs(y.imag), y.real)]) / tuning.BLOCK_SIDE
        if not np.isfinite(place).all():
            raise Breakdown("a table is needed beyond the range of floats")
        corner, rows = np.floor(place), math.ceil(math.pi / tuning.BLOCK_SIDE)
        first, place = int(corner[0].min()), place - corner
        keys, which = _occupied(((corner[0] - first) * rows + corner[1]).astype(int))
        tiles = squares = [Square(first + key // rows, key % rows, 1) for key in keys]
        stages: list[Callable[[Square], int]] = [self._cuts, *[self._halves] * tuning.TILE_HALVINGS]
        for parts_of in *stages, lambda tile: self._tile(tile)[-1]:
            tiles, parts = squares, [parts_of(square) for square in squares]
            if max(parts) > 1:
                stride, each = max(parts) ** 2, np.array(parts)[which]
                place *= each
                corner = np.minimum(np.floor(place), each - 1)
                place -= corner
                keys, which = _occupied(which * stride + (corner[0] * each + corner[1]).astype(int))
                tiles = [squares[key // stride] for key in keys]
                squares = [tile.part(parts[key // stride], key % stride) for tile, key in zip(tiles, keys)]
        patches = list(map(self._patch, tiles, squares))
        centre, unit, rate, whole = map(np.array, list(zip(*patches))[:4])
        y -= centre[which]
        np.conjugate(rest := rate[which] * y, out=rest, where=mirrored)
        return Located(squares, patches, which, y * (1 / unit)[which], whole[which], rest, mirrored)

    def scaled_g(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Whole numbers k near log |g|; g / exp(k), to the last bits of a float; and g'/g."""
        at = self.locate(y.ravel())
        total, slope = at.series([patch.total for patch in at.patches]).T.reshape(2, *y.shape)
        # Far in a tail the exponential alone is beyond the range of floats, so its whole part is never formed.
        rest, lead = at.rest.reshape(y.shape), np.rint(at.rest.real).reshape(y.shape)
        more = np.rint(np.log(np.abs(g := total / y * np.exp(rest - lead))))
        return at.whole.reshape(y.shape) + lead + more, g * np.exp(-more), slope / total - 1 / y

    def g(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """log g, in no particular branch, and g'/g."""
        whole, g, rate = self.scaled_g(y)
        return whole + np.log(np.abs(g)) + 1j * np.angle(g), rate
