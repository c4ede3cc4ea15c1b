"""What makes many values cheaper than one at a time. Work is counted, and the residue sum judges the values."""

import math

import numpy as np
import pytest
from saddle_support import close, series

from dcw_exact import Wishart
from dcw_exact.saddle import tuning
from dcw_exact.saddle.integrals.counts import Counts
from dcw_exact.saddle.path.search import PathSearch
from dcw_exact.saddle.tables.contour import Contours
from dcw_exact.saddle.windows.window import SaddleWindow

SIDES = [*np.geomspace(0.4, 1.6, 19), 8], series(60, 0.3)
JUDGE = Wishart(*SIDES, beta=2)
BULK, VALLEY = np.geomspace(10, 120, 12), np.geomspace(230, 420, 12)
# Rounding can move a count of windows by one, so this stretch is long enough to save three.
LOWER_TAIL = np.geomspace(1, 16, 24)
WINDOWS, VALUES, SEARCHES = (SaddleWindow, "__init__"), (SaddleWindow, "evaluate"), (PathSearch, "best")


def calls(step, x, quantity="pdf", digits=None, **constants):
    """How often a cold curve takes that step."""
    original, made = getattr(*step), []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(*step, lambda *arguments: made.append(None) or original(*arguments))
        for name, value in constants.items():
            patch.setattr(tuning, name, value)
        found = getattr(Wishart(*SIDES, beta=2), quantity)(x, digits, "saddle").astype(float)
    assert found == close(getattr(JUDGE, quantity)(x, method="residue"), 10.0 ** -(digits or 12))
    return len(made)


@pytest.mark.parametrize(
    ("step", "x", "options", "without"),
    [
        (WINDOWS, BULK, {}, {"CURVE_WINDOWS": math.inf}),
        (WINDOWS, BULK, {"quantity": "cdf", "digits": 4}, {"FLAT_NATS": 0}),
        (WINDOWS, LOWER_TAIL, {}, {"COMPLEX_NATS": 0}),
        (SEARCHES, VALLEY, {}, {"MILD_NATS": 0}),
        ((Contours, "around"), BULK, {"digits": 4}, {"TILE_WIDTHS": 2 * tuning.TILE_WIDTHS[1:]}),
    ],
    ids=["wide windows", "wide windows of a count", "complex windows", "one orientation", "wide tiles"],
)
def test_each_saving_saves(step, x, options, without):
    assert calls(step, x, **options) < calls(step, x, **options, **without)


@pytest.mark.parametrize("digits", [4, None])
def test_a_grid_gets_its_fits_sooner_than_scattered_points(digits):
    grid = np.linspace(450, 600, 120)
    scattered = np.random.default_rng(0).permutation(grid)
    assert calls(VALUES, grid, digits=digits) < calls(VALUES, scattered, digits=digits) < len(grid)


def test_a_count_that_starts_in_a_tail_needs_no_circle():
    circles = Counts, "_circle"
    assert calls(circles, BULK, "cdf", 6) == 0 < calls(circles, BULK[6:], "cdf", 6)
