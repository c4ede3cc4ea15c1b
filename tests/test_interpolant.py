"""The float64 fit."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats
from support import evenly_spaced, model

from dcw_exact import InputError, Wishart


@pytest.mark.parametrize(
    ("law", "lo", "hi"),
    [
        (Wishart(*evenly_spaced(8, 16), beta=2), 1e-12, 4000),
        (Wishart([1, 1000], [1] * 60, beta=2), 1, 3e5),
        (model("1 2", "1 3", 2).largest, 1e-30, 3000),
        (model("1 3", "1 2 4", 1), 1e-8, 300),
    ],
)
def test_relative_accuracy_from_the_hard_edge_to_the_tail(law, lo, hi):
    x = np.append(np.exp(np.random.default_rng(0).uniform(math.log(lo), math.log(hi), 300)), [lo, hi])
    np.testing.assert_allclose(law.interpolant(lo, hi)(x), law.pdf(x, digits=14).astype(float), rtol=1e-12, atol=1e-320)


def test_from_zero_to_past_float_range():
    fit = model("1 1", "1 1 1", 2).interpolant(0, 1e6)
    x = np.array([[0, 5e-324, 1e-300], [1, 700, 1e6]])
    np.testing.assert_allclose(fit(x), x * (x * x - 4 * x + 6) / 4 * np.exp(-x), rtol=1e-12, atol=1e-323)
    assert type(fit(1)) is float and math.isnan(fit(math.nan))


def test_refusals():
    w = model("1 1", "1 1 1", 2)
    with pytest.raises(InputError, match="outside"):
        w.interpolant(1, 2)([1.5, 2.5])
    for arguments in ((2, 1), (-1, 1), (1, math.inf), (1, 2, 1e-16)):
        with pytest.raises(InputError):
            w.interpolant(*arguments)


@pytest.mark.parametrize(
    ("law", "hi", "x", "density"),
    [
        (Wishart([1, 2], [1] * 200, 2).limit(), 1000, 200.0, 0.0112476382156585),
        (Wishart([1], [1] * 20000, 1), 1e7, 2e4, stats.chi2.pdf(2e4, 20000)),
    ],
)
def test_no_peak_hides_between_samples(law, hi, x, density):
    assert law.interpolant(0, hi)(x) == pytest.approx(density, rel=1e-10, abs=0)


def test_across_the_edges_and_gaps_of_a_limit():
    limit = model("1 100", "1 1 1 2 2 2", 2).limit()
    x = np.append(np.outer(limit.edges(), 1 + np.array([-1e-3, -1e-15, 0, 1e-15, 1e-3])), np.geomspace(1, 4000, 40))
    fit = pickle.loads(pickle.dumps(limit.interpolant(0, 4000)))
    np.testing.assert_allclose(fit(x), limit.pdf(x, digits=14).astype(float), rtol=1e-12, atol=0)
