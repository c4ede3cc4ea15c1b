"""The complex saddle route, against the residue sum, which is proved and shares no code with it."""

import logging
import math

import numpy as np
import pytest
from matplotlib.figure import Figure
from saddle_support import close, series, windows_built
from support import evenly_spaced, geometric

from dcw_exact import AccuracyError, InputError, Wishart, plot
from dcw_exact.arith.precision import Goal

FACTOR = Wishart([*geometric(7, 4), 40], geometric(40, 3), beta=2)
SQUARE = Wishart(*evenly_spaced(12, 12), beta=2)


@pytest.mark.parametrize(
    ("quantity", "x"),
    [
        *(("pdf", x) for x in (1e-6, 5, 100, 800, 3000, 40_000)),
        *(("cdf", x) for x in (10, 120)),
        *(("sf", x) for x in (900, 9000)),
        ("logpdf", 1e6),
        ("isf", 1e-10),
        ("capacity", 10),
    ],
)
def test_from_tail_to_tail_and_through_a_valley(quantity, x):
    function = getattr(FACTOR, quantity)
    assert function(x, method="saddle") == close(function(x, method="residue"))


@pytest.mark.parametrize("z", [-50, "90+30j", "800-1e-30j"])
def test_the_stieltjes_transform_part_by_part(z):
    got, expected = (complex(FACTOR.stieltjes(z, method=method)) for method in ("saddle", "residue"))
    assert (got.real, got.imag) == (close(expected.real), close(expected.imag))


@pytest.mark.parametrize(("quantity", "x"), [("pdf", 0), ("pdf", 1e-7), ("cdf", 1e-3), ("pdf", 0.3)])
def test_the_hard_edge_of_a_square(quantity, x):
    function = getattr(SQUARE, quantity)
    assert function(x, method="saddle") == close(function(x, method="residue"))


def test_zeros_repeats_and_the_longer_side_first():
    w = Wishart([0, 0, *[1] * 10, 3, 3, 50], [1, 1, 2, 2, 2], beta=2)
    assert w.pdf(0, method="saddle") == 0
    assert w.cdf(30, method="saddle") == close(w.cdf(30, method="residue"))


def test_a_spike_whose_path_would_wander_to_the_imaginary_axis():
    """The value is the residue sum's."""
    w = Wishart([*np.geomspace(0.4, 1.6, 99), 25], series(250, 0.3), beta=2)
    assert w.pdf(6500, method="saddle") == close(8.502599046291914e-06)


def test_the_bare_call_is_proved_within_the_limits_of_the_residue_sum():
    w = Wishart(*evenly_spaced(200, 500), beta=2)
    first, *_, last = w.explain(900).splitlines()
    assert first.startswith("Route: residue") and last.startswith('Quicker, with an estimated error: method="saddle"')
    assert 'method="saddle"' in w.explain(10, quantity="capacity")
    assert "saddle" not in w.explain(900, digits=20) + SQUARE.explain(10)
    assert FACTOR.pdf(100, digits=5).proved and not FACTOR.pdf(100, digits=5, method="saddle").proved


def test_past_those_limits_the_saddle_takes_over():
    """Two rows of n equal weights have the eigenvalue density of two Laguerre polynomials."""
    n, x = 5000, 5050.0
    w = Wishart.white(2, n, beta=2)
    assert w.explain(x).startswith("Route: saddle") and "Quicker" not in w.explain(x)
    log_weight = (n - 2) * math.log(x) - x - math.lgamma(n - 1)
    assert w.pdf(x) == close(math.exp(log_weight) * (1 + (n - 1 - x) ** 2 / (n - 1)) / 2, 1e-10)
    with pytest.raises(AccuracyError, match="digits=12"):
        w.pdf(x, digits=20)
    with pytest.raises(InputError, match="too large"):
        Wishart.white(1001, 1001, beta=2).pdf(x)


def test_a_fit_takes_the_saddle_only_where_that_is_cheaper(caplog):
    for w, is_large in (SQUARE, False), (Wishart(*evenly_spaced(40, 200), beta=2), True):
        density, windows = windows_built(caplog, lambda x, method, w=w: w.interpolant(x, 1.02 * x, 1e-6), 300)
        assert bool(windows) is is_large and density(303) == close(w.pdf(303), 1e-6)


def test_a_fit_goes_back_to_the_residue_sum_for_digits_that_floats_lack(caplog):
    w = Wishart(*evenly_spaced(30, 160), beta=2)
    density, _ = windows_built(caplog, lambda x, method: w.interpolant(x, 1.01 * x, 1e-13), 300)
    assert "saddle" in w._curve_law.offers("pdf", w._curve_law.typical, Goal(41))[0].name
    assert density(302) == close(w.pdf(302), 1e-13)


@pytest.mark.slow
def test_a_model_past_the_residue_sum_draws_its_curve():
    w = Wishart(np.geomspace(1, 4, 500), series(2000, 0.3), beta=2)
    axes = plot(w, Figure().subplots(), samples=20)
    (x, height), (bars, edges, _) = axes.lines[0].get_data(), axes.patches[0].get_data()
    place = np.log if axes.get_xscale() == "log" else np.asarray
    exact = np.interp(edges, x[1:], np.cumsum((height[1:] + height[:-1]) / 2 * np.diff(place(x))), left=0)
    assert np.abs(np.cumsum(bars * np.diff(place(edges))) - exact[1:]).max() < 0.003


@pytest.mark.slow
@pytest.mark.parametrize("beta", [1, 2])
@pytest.mark.parametrize("seed", range(4))
def test_few_digits_are_right_on_seeded_models(beta, seed):
    """Their windows are wider and their bases shorter. The real case is judged by floats of a model of its own."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(20, 100))
    sides = [*rng.uniform(1, 4, rng.integers(2, n // 2)), rng.uniform(5, 100)], series(n, rng.uniform(0.1, 0.9))
    w, judge = Wishart(*sides, beta), Wishart(*sides, beta)
    (least, *_, second, top) = np.sort(w.sample(1, rng=seed)[0])
    for x in least / 2, 2 * least, second, 1.5 * second, math.sqrt(second * top), 2 * top:
        for quantity in ("pdf", "sf")[:beta]:
            expected = getattr(judge, quantity)(x, method="saddle" if beta == 1 else "residue")
            for digits in 1, 4, 8:
                got = getattr(w, quantity)(x, digits, "saddle")
                assert float(got) == close(expected, 10.0**-digits)


@pytest.mark.slow
def test_a_rough_count_of_the_largest_model_needs_no_retry(caplog):
    """With the windows of a circle as wide as those on the axis, this takes minutes of retries."""
    w = Wishart(*evenly_spaced(500, 2000), beta=2)
    with caplog.at_level(logging.INFO, "dcw_exact.saddle"):
        value = w.cdf(1724, digits=4)
    assert not caplog.records and float(value) == close(w.limit().cdf(1724), 1e-3)
