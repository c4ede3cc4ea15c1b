"""A line z(t) in the plane: which cell of t is a window, which orientation serves it, and on which path."""

import logging
import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ...arith.precision import working_precision
from .. import tuning
from ..accuracy import Breakdown
from ..path.norms import Norms, Wanted
from ..path.rules import Integrand
from ..path.search import Path
from .cells import Cell, Place, ball
from .window import SaddleWindow
from .workspace import Workspace

_log = logging.getLogger(__name__)


def depth_for(nats: float) -> float:
    return next((depth for depth in tuning.DEPTHS if depth >= nats), tuning.FULL_NATS)


class Optimum(NamedTuple):
    """Of the best path at one point in one orientation. `cost` is the log of its norm, with all the penalties."""

    cost: float
    orientation: int
    norms: Norms


class Plan(NamedTuple):
    """A path for a cell. At each sample it may leave errors of exp(slack) more, and it loses exp(loss) beyond that."""

    path: Path
    slack: np.ndarray
    loss: float


class Attempt(NamedTuple):
    """All that defines a window."""

    cell: Cell
    orientation: int
    absolute: bool
    nats: float
    hugs: bool = False


class Line:
    """`level` is that of the widest cells."""

    def __init__(self, workspace: Workspace, z: Callable[[arb], acb], wanted: Wanted, level: int) -> None:
        self._workspace, self._z, self._wanted, self.level = workspace, z, wanted, level
        self.optima, self.log_bound = lru_cache(1 << 14)(self._optima), lru_cache(1 << 14)(self._log_bound)
        self._plan = lru_cache(1 << 10)(self._plan_for)
        # In the cells of that level where both orientations have been searched: whether the first was the better.
        self._first_wins: dict[int, bool] = {}
        # The level at which the search for a window starts. It falls once the work has proved to be a curve.
        self._widest, self._built = level, 0

    def z(self, t: Place) -> acb:
        with working_precision(128):
            return self._z(ball(t)).mid()

    def _logs(self, places: list[float]) -> np.ndarray:
        return np.log([complex(self.z(t)) for t in places])

    def _optima(self, t: float, both: bool = False) -> list[Optimum]:
        """For each orientation, the better first. Unless `both`, the second is searched only if it could well win."""
        (short, long), logs, found = self._workspace.sides, self._logs([t]), []
        swap = tuning.SWAP_NATS + math.log(long.degrees / short.degrees) / 2
        has_won = any(self._first_wins.get(Cell.at(self.level, t).place + step) for step in (-1, 0, 1))
        bearable = max(tuning.MILD_NATS * has_won, swap * (long.degrees > tuning.LOPSIDED * short.degrees))
        for index, search in enumerate(each.search for each in self._workspace.orientations):
            path = search.best(logs, np.zeros(1), self._wanted)
            norms, penalised = (search.norms(path, logs[0], self._wanted, each) for each in (False, True))
            found.append(Optimum(penalised.total + search.knee_penalty(path, logs[0]) + index * swap, index, norms))
            if not both and found[0].cost < norms.total + bearable:
                break
        if len(found) == 2:
            self._first_wins[Cell.at(self.level, t).place] = found[0].cost + tuning.SWAP_NATS < found[1].cost
        if not (found := [optimum for optimum in found if math.isfinite(optimum.cost)]):
            raise Breakdown("no path was found")
        return sorted(found)

    def _log_bound(self, t: float) -> float:
        """About the most that the log of the wanted part of R can be: the norm of h, times the size of the sums."""
        return self.optima(t)[0].norms.total + self._workspace.orientations[0].sums.log_size(self.z(t))

    def is_under(self, t: float, log_floor: float) -> bool:
        """Whether the bound is under a very low floor. The cell's samples, which its points share, mostly say no."""
        least = min(map(self.log_bound, Cell.at(self._widest, t).samples(3)))
        return least <= log_floor + tuning.DIP_NATS and self.log_bound(t) < log_floor

    def _plan_for(self, cell: Cell, orientation: int, absolute: bool, hugs: bool) -> Plan:
        search, places = self._workspace.orientations[orientation].search, cell.samples(3)
        best = [self.optima(t)[0].norms for t in places]
        own = [min(self.optima(t), key=lambda optimum: optimum.orientation != orientation).norms for t in places]
        # In an absolute window, the samples with small values need less accuracy.
        bounds = np.array([self.log_bound(t) if absolute else 0.0 for t in places])
        slack, logs = bounds.max() - bounds, self._logs(places)
        path = search.best(logs, np.array([norms.reaching.mean() for norms in own]) + slack, self._wanted, hugs)
        losses = [search.norms(path, log, self._wanted).total - norms.total for log, norms in zip(logs, best)]
        # Where the path itself loses, the rules have to be as fine as if the value were that much greater.
        spare = np.maximum(slack - np.maximum(losses, 0), 0)
        return Plan(path, np.interp(np.linspace(0, 2, tuning.SAMPLES), range(3), spare), float(np.max(losses - slack)))

    def orientation(self, cell: Cell) -> int:
        return self.optima(cell.samples(3)[1])[0].orientation

    def loss(self, cell: Cell, absolute: bool = False) -> float:
        """Equation (16), at the ends and the middle."""
        return self._plan(cell, self.orientation(cell), absolute, False).loss

    def gains_by_hugging(self, cell: Cell, orientation: int) -> bool:
        usual, hugging = (self._plan(cell, orientation, False, hugs).loss for hugs in (False, True))
        return hugging < usual - tuning.HUGGING_NATS

    def is_window(self, cell: Cell, allowed: float = tuning.WINDOW_LOSS_NATS) -> bool:
        """Whether one relative window can serve it with that loss."""
        # Where the best path changes its kind its norm jumps, and no narrowing removes that loss.
        allowed += min(max(cell.level - self.level - 2, 0), tuning.JUMP_NATS)
        # A curve's wide cells may lose more between their samples than at them.
        return cell.level >= tuning.FINEST_LEVEL or self.loss(cell) < allowed / (2 if cell.level < self.level else 1)

    def cell(self, t: Place, allowed: float = tuning.WINDOW_LOSS_NATS) -> Cell:
        """That of the relative window which holds t."""
        cell = Cell.at(self._widest, t)
        while not self.is_window(cell, allowed):
            # The loss grows at most like the square of the width, so levels can be skipped.
            excess = min(1e6, self.loss(cell)) / allowed
            cell = Cell.at(min(cell.level + max(int(math.log(excess, 4)), 1), tuning.FINEST_LEVEL), t)
        return cell

    def serving(self, t: Place, bits: float) -> tuple[Cell, float]:
        """The cell and the depth of the window for a value. Digits that are not wanted may be lost to a wider one."""
        nats, usual = bits * math.log(2) + tuning.SPARE_NATS, tuning.WINDOW_LOSS_NATS
        spent = min(tuning.FULL_NATS - depth_for(nats), tuning.SPENT_NATS)
        cell = self.cell(t, usual + max(spent, tuning.COMPLEX_NATS * (self._workspace.beta == 2)))
        return cell, depth_for(nats + max(self.loss(cell) - usual, 0))

    def window(self, attempt: Attempt) -> SaddleWindow:
        def build() -> SaddleWindow | str:
            _log.debug("building a window near z = %s: %s", complex(self.z(cell.samples()[0])), attempt)
            self._built += not absolute and nats <= tuning.FULL_NATS and cell.level == self.level
            if self._built >= tuning.CURVE_WINDOWS and self._wanted is Wanted.DENSITY:
                self._widest = self.level - tuning.CURVE_LEVELS
            try:
                path, slack, _ = self._plan(cell, orientation, absolute, hugs)
                logs = self._logs(cell.samples(tuning.SAMPLES))
                integrand = Integrand(side.search, side.patches(nats), path, logs, slack, self._wanted)
                return SaddleWindow(integrand, side.sums, nats)
            except Breakdown as why:
                return str(why)

        cell, orientation, absolute, nats, hugs = attempt
        side = self._workspace.orientations[orientation]
        if isinstance(window := self._workspace.window((self, attempt), build), str):
            raise Breakdown(window)
        return window
