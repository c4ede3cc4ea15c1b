"""The large-size laws."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from support import assert_close, model

from dcw_exact import InputError, Wishart

TWO_BANDS = "1 20", "1 1 1 1 1 1 2 2 2 2 2 2"


def test_known_values():
    law = model("1 3", "1 1 2 2", 2).normalized().limit()
    assert_close(law.pdf(2, digits=30), "0.138327885754635654856652112176", 29)
    assert_close(law.sf(2, digits=30), "0.499012423595466397216823967389", 29)
    assert_close(law.pdf(2), "0.138327885754635654856652112176", 12)
    for edge, expected in zip(
        law.edges(30), ["0.163130805873372203278393310821", "11.1933038359950062603221282756"], strict=True
    ):
        assert_close(edge, expected, 29)


def test_a_gap():
    law = model(*TWO_BANDS, 1).limit()
    ((low, high),) = law.gaps(30)
    assert_close(low, "28.3428953784250358034280033883", 29)
    assert_close(high, "177.959153210734396210358828851", 29)
    assert law.pdf([1, 100, 700]).tolist() == [0, 0, 0]
    assert law.cdf([1, 100, 700]).tolist() == [0, 0.5, 1]
    assert law.ppf([0, 0.5, 1]).tolist() == [law.edges()[i] for i in (0, 1, 3)]


@pytest.mark.parametrize(
    "sides", [TWO_BANDS, ("1 2 3 5 6", "1 2"), ("1 20", "1 2"), ("1 1 1 1 1 1", "1 1 1 1 1 1 1 1 30")]
)
def test_mass_and_second_moment(sides):
    w = model(*sides, 2)
    law, (lam, gamma) = w.limit(), (np.array(side.split(), float) for side in sides)
    edges, angles = law.edges(), (np.arange(400) + 0.5) * math.pi / 400
    mass = second = 0
    for low, high in zip(edges[::2], edges[1::2]):
        x = low + (high - low) * np.sin(angles / 2) ** 2
        masses = law.pdf(x) * (high - low) / 2 * np.sin(angles) * math.pi / 400
        mass, second = mass + masses.sum(), second + masses @ x**2
        assert law.cdf(high) == pytest.approx(mass + w.atom, rel=1e-8, abs=0)
    assert mass + w.atom == pytest.approx(1, rel=1e-8, abs=0)
    assert second * w.p == pytest.approx(
        lam @ lam * gamma.sum() ** 2 + lam.sum() ** 2 * (gamma @ gamma), rel=1e-8, abs=0
    )


def test_bands_that_almost_touch():
    edges = model("1 1e-30", "1 1e30", 2).limit().edges()
    assert edges[0] == 0 and edges[-1] == pytest.approx(4e30, rel=1e-14, abs=0)


def test_floats_keep_their_accuracy_up_to_an_edge():
    law = model("1 3", "1 1 2 2", 1).limit()
    low, high = law.edges()
    for x in (low * (1 + 1e-3), low * (1 + 1e-13), high * (1 - 1e-6), high * (1 - 1e-15)):
        for quantity in (law.pdf, law.cdf, law.sf):
            assert_close(quantity(x), quantity(Fraction(x), digits=30), 12)


@pytest.mark.parametrize(("p", "n"), [(2, 8), (3, 3), (5, 2)])
def test_nearly_flat_spectra_give_marchenko_pastur(p, n):
    w = Wishart([1] * (p - 1) + [1 + Fraction(1, 10**40)], [1] * n, beta=1)
    with mpmath.workdps(60):
        expected = mpmath.sqrt(4 * p * n - (4 - p - n) ** 2) / (2 * mpmath.pi * p * 4)
    for kind in ("general", "marchenko-pastur"):
        assert_close(w.limit(kind).pdf(4, digits=35), expected, 35)
    assert_close(w.limit("marchenko-pastur").cdf(4, digits=35), w.limit().cdf(4, digits=35), 34)


def test_marchenko_pastur_misses_correlated_spectra():
    w = Wishart([1, 3] * 100, [1, 2] * 200, beta=1).normalized()
    above = (w.sample(5, rng=0) > 2).mean()
    assert above == pytest.approx(w.limit().sf(2), abs=0.004)
    assert above != pytest.approx(w.limit("marchenko-pastur").sf(2), abs=0.05)


def test_ten_thousand_entries():
    long = Wishart(np.linspace(1, 3, 10_000), np.linspace(1, 2, 10_000), beta=2).limit()
    short = Wishart(np.linspace(1.005, 2.995, 200), np.linspace(1.0025, 1.9975, 200), beta=2).limit()
    assert long.cdf(30_000) == pytest.approx(short.cdf(600), rel=1e-4, abs=0)


@pytest.mark.parametrize("beta", [1, 2])
def test_large_n_replaces_gamma_by_its_arithmetic_mean(beta):
    assert model("1 3", "1 1 4", beta).limit("large-n").pdf(5) == model("1 3", "2 2 2", beta).pdf(5)


def test_z_approaches_its_limit_like_one_over_n():
    def distance(n):
        w = Wishart([1, 3], [1, 2] * (n // 2), beta=2).normalized()
        assert w.limit("large-n").generating(-1, 2) == pytest.approx(
            (2 - 1.5) * (2 - 4.5) / (2.5 * 5.5), rel=1e-15, abs=0
        )
        return abs(w.generating(-1, 2) - w.limit("large-n").generating(-1, 2))

    assert distance(20) / distance(80) == pytest.approx(4, rel=0.1, abs=0)


def test_large_n_makes_the_peaks_too_narrow():
    w = Wishart([1], ["0.2"] * 30 + ["3.4"] * 10, beta=2)
    widths = [np.diff(law.ppf([0.16, 0.84]))[0] for law in (w, w.limit("large-n"))]
    assert widths[0] / widths[1] == pytest.approx(math.sqrt(2.92), rel=0.02, abs=0)


def test_unknown_kind():
    with pytest.raises(InputError, match="marchenko-pastur"):
        model("1", "1", 2).limit("semicircle")
