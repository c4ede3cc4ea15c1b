"""What all the work on one model shares: its two orientations, its unit, and the windows that have been built."""

import math
import threading
from collections.abc import Callable, Hashable
from fractions import Fraction

import numpy as np
from flint import arb, fmpq

from ...arith.precision import midpoint, working_precision
from ...runtime.caching import cached_property
from ...spectra.pair import SpectrumPair
from .. import cost, tuning
from ..branch_points import BranchPoints
from ..condensation import condensed
from ..path.search import PathSearch
from ..sums.kernels import Sums
from ..sums.symmetric import SymmetricFunctions
from ..tables.contour import Contours
from ..tables.patches import Patches
from .window import SaddleWindow


class Orientation:
    """ψ from one spectrum, and the tables from the other."""

    def __init__(self, psi: BranchPoints, table: BranchPoints, sums: Sums) -> None:
        contours, self.sums, self._is_fine = Contours(table), sums, False
        self.search = PathSearch(psi, table, contours.envelope)
        self._patches = [Patches(contours, widths) for widths in tuning.TILE_WIDTHS]

    def patches(self, nats: float) -> Patches:
        """Wide tiles serve until a window needs the last digits of a float."""
        self._is_fine |= nats >= tuning.FULL_NATS
        return self._patches[self._is_fine]


class Workspace:
    def __init__(self, pair: SpectrumPair, beta: int) -> None:
        self.pair, self.beta, self.log_unit = pair, beta, pair.log_largest - math.log(beta)
        # The level of the widest cells in log x. No peak of the density fits between the samples of one.
        self.level = max(math.ceil(math.log2(beta * pair.by_rank[1].rank / tuning.WIDEST_CELL) / 2), 0)
        self._windows: dict[Hashable, SaddleWindow | str] = {}
        self._lock = threading.Lock()

    @cached_property
    def sides(self) -> list[BranchPoints]:
        """Of the shorter spectrum and of the longer. All work starts here, so the limits are enforced here."""
        cost.require_within_limits(self.pair)
        return [BranchPoints(condensed(side, self.pair.m), self.beta) for side in self.pair.by_rank]

    @cached_property
    def orientations(self) -> list[Orientation]:
        """In the first, the longer spectrum gets the tables. With under four entries a table is singular at r = 0."""
        # Partial fractions have reduced the double sums over eigenvalues to single ones, which takes k to m + 1.
        sides, functions = self.sides, [SymmetricFunctions(side.spectrum, self.pair.m + 1) for side in self.sides]
        return [
            Orientation(sides[i], sides[j], Sums(functions[i], functions[j], self.beta))
            for i, j in ((0, 1), (1, 0))
            if sides[j].spectrum.rank >= 4
        ]

    @cached_property
    def typical(self) -> np.ndarray:
        """The logs of the eigenvalues of one seeded matrix of the model, ascending. They only guide the work."""
        short, long = (np.exp((side.spectrum.logs - side.spectrum.logs[-1]) / 2) for side in self.sides)
        rng, triangle = np.random.default_rng(0), np.empty((0, len(short)))
        # Some rows at a time, since the triangular factor has the same singular values as a long matrix.
        for rows in np.array_split(long[:, None], 1 + len(long) // 4096):
            parts = rng.standard_normal((self.beta, len(rows), len(short))) * short * rows
            matrix = np.vstack([triangle, parts[0] if self.beta == 1 else parts[0] + 1j * parts[1]])
            triangle = np.asarray(np.linalg.qr(matrix, mode="r"))
        return 2 * np.log(np.linalg.svd(triangle, compute_uv=False)[::-1].clip(1e-150))

    def unit(self) -> arb:
        """Of x and z, at the ambient precision: the greatest variance of a real or imaginary part of an entry of W."""
        return self.pair.unit() / self.beta

    def log_of(self, x: fmpq) -> Fraction:
        with working_precision(128):
            log_x = midpoint((arb(x) / self.unit()).log())
        return Fraction(int(log_x.p), int(log_x.q))

    def window(self, key: Hashable, build: Callable[[], SaddleWindow | str]) -> SaddleWindow | str:
        """A window, or the reason why it cannot be built. The latest are kept, as far as memory allows."""
        window, kept = self._windows.get(key) or build(), self._windows
        with self._lock:
            kept.pop(key, None)
            kept[key] = window
            while sum(getattr(each, "bytes", 1e5) for each in kept.values()) > tuning.WINDOW_BYTES:
                if sum(not isinstance(each, str) for each in kept.values()) <= tuning.FEWEST_WINDOWS:
                    break
                del kept[next(iter(kept))]
        return window
