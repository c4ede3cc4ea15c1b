"""What a type checker knows of each result. mypy checks this file, and the tests run it."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray
from typing_extensions import assert_type

from dcw_exact import Wishart
from dcw_exact.results import Real

w = Wishart([1, 3], [1, 2, 4], beta=2)

assert_type(w.pdf(2.5), float)
assert_type(w.pdf("2.5", digits=30), Real)
assert_type(w.pdf("2.5", 30).proved, bool)
assert_type(w.cdf([1, 2]), NDArray[np.float64])
assert_type(w.cdf(np.ones((2, 2))), NDArray[np.float64])
assert_type(w.sf([1, 2], digits=30), list[Real])
assert_type(w.sf(np.ones(2), digits=30), NDArray[np.object_])

assert_type(w.mean(), Fraction)
assert_type(w.mean(digits=30), Real)
assert_type(w.largest.mean(), float)
assert_type(w.largest.isf(0.05), float)
assert_type(w.largest.approximate("count").sf([50, 60]), NDArray[np.float64])
assert_type(w.interval(0.9), tuple[float, float])
assert_type(w.limit().edges(), list[float])
assert_type(w.limit().support(), tuple[float, float])

assert_type(w.capacity(10), float)
assert_type(w.capacity_law(10).cdf(5), float)
assert_type(w.rvs(rng=0), float)
assert_type(w.rvs(5, rng=0), NDArray[np.float64])
assert_type(w.interpolant(1, 2)(1.5), float)
assert_type(w.explain(10), str)
