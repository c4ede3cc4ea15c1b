"""The inverse transforms, against Kummer's function."""

import math

import mpmath as mp
import numpy as np
import pytest
from saddle_support import SMALL, close, route

from dcw_exact import Wishart
from dcw_exact.saddle import tuning
from dcw_exact.saddle.accuracy import Breakdown


def patches(w):
    return route(w).workspace.orientations[0].patches(tuning.FULL_NATS)


@pytest.mark.parametrize("y", [0, math.nan, math.inf])
def test_a_table_beyond_floats_is_a_breakdown_and_no_crash(y):
    with pytest.raises(Breakdown):
        patches(SMALL).envelope(np.array([1, y], complex))


@pytest.mark.parametrize("y", [11 - 66j, 2 - 13j, 5 - 30j])
def test_a_spiked_table_near_the_imaginary_axis(y):
    log_g = patches(Wishart([1, 2], [1] * 40 + [100], beta=1)).g(np.array([y]))[0][0]
    kummer = mp.hyp1f1(20, 20.5, -99 * y / 2) / mp.gamma(20.5)
    assert np.exp(log_g) == close(complex(100**20 * (y / 2) ** 19.5 * mp.exp(-y / 2) * kummer / 2), 1e-13)


def test_those_need_their_tiles_halved(monkeypatch):
    monkeypatch.setattr(tuning, "TILE_HALVINGS", 0)
    with pytest.raises(Breakdown, match="varies too fast"):
        patches(Wishart([1, 2], [1] * 40 + [100], beta=1)).g(np.array([11 - 66j, 2 - 13j, 5 - 30j]))


def test_g_needs_no_room_for_the_other_transforms(monkeypatch):
    monkeypatch.setattr(tuning, "PATCH_BYTES", 0)
    found, y = patches(Wishart([1, 2], range(1, 30), beta=1)), np.geomspace(1, 30, 9) * (1 - 0.3j)
    first = found.g(y)
    monkeypatch.setattr(found, "_expansion", lambda *_: pytest.fail("a patch is made again"))
    assert np.array_equal(found.g(y), first)
