"""Tables that are interpolated from a few nodes."""

import math

import numpy as np
import pytest
from saddle_support import close, route, series

from dcw_exact import Wishart
from dcw_exact.saddle.path import rules
from dcw_exact.saddle.windows.cells import Cell
from dcw_exact.saddle.windows.line import Attempt


@pytest.mark.parametrize("x", [20, 150, 900], ids=["lower tail", "bulk", "upper tail"])
def test_a_few_nodes_give_the_proved_value(x, monkeypatch):
    skeleton, shapes = rules.skeleton, []

    def recorded(*arguments):
        shapes.append((found := skeleton(*arguments)).lagrange.shape)
        return found

    monkeypatch.setattr(rules, "skeleton", recorded)
    w = Wishart([1, 2, 3], [1] * 30 + [2] * 25, beta=1)
    assert w.pdf(x, method="saddle") == close(w.pdf(x, method="recurrence"))
    assert shapes and all(3 * picked < nodes for nodes, picked in shapes)


@pytest.mark.slow
def test_a_wide_window_is_resolved_at_each_of_its_samples():
    """Each end of this cell has its own stretch of the path. Weighed together, they leave only seven digits."""
    w = Wishart([*np.geomspace(0.4, 1.6, 99), 25], series(250, 0.3), beta=1)
    line = route(w).counts.line
    for t in (cell := Cell(0, 1)).samples(3):
        windows = (line.window(Attempt(each, 0, False, 33)) for each in (cell, Cell.at(4, t)))
        wide, narrow = (window.evaluate(line.z(t)) for window in windows)
        assert wide.error.imag < 1e-12 * wide.value.imag
        assert wide.value.imag * math.exp(wide.log_scale - narrow.log_scale) == close(narrow.value.imag)
