"""The transforms of the saddle route."""

import numpy as np
import pytest
from saddle_support import SMALL, close

from dcw_exact import Wishart


@pytest.mark.parametrize("z", [-50, "90+30j", "600+1e-30j", pytest.param("-2e-3", marks=pytest.mark.slow)])
def test_the_stieltjes_transform_part_by_part(z):
    got, expected = (complex(SMALL.stieltjes(z, method=method)) for method in ("saddle", "convolution"))
    assert (got.real, got.imag) == (close(expected.real), close(expected.imag))


def test_the_capacity_is_the_integral_of_the_white_closed_form():
    w = Wishart.white(30, 80, beta=1)
    assert w.capacity(2, method="saddle") == close(30 * w.expect(lambda x: np.log1p(2 * x)))
    assert w.capacity("1e-20", method="saddle") == close(30 * 80 * 1e-20)
