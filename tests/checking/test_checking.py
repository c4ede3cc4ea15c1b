"""The harness for other people's float code."""

import json
import math

import numpy as np
import pytest
from scipy import special, stats
from support import evenly_spaced, model, paper

from dcw_exact import InputError, Wishart, assert_matches, check
from dcw_exact.unitary import printed

FLAT = model("1 1", "1 1 1", 2)


def flat(x):
    return x * (x * x - 4 * x + 6) * math.exp(-x) / 4


def float_form(lam, gamma, form):
    lam, gamma = list(map(float, lam)), list(map(float, gamma))
    if form == "simon":
        return lambda x: printed.simon(lam, gamma, x, math.exp, np.linalg.det)
    return lambda x: printed.dens1(lam, gamma, x, math.exp)


def test_right_code_passes_at_revealing_points():
    report = check(flat, FLAT)
    assert report.ok and report.max_error < 1e-15 and not report.causes
    assert {point.region for point in report.points} == {"hard edge", "bulk", "peak", "valley", "tail"}
    assert min(point.x for point in report.points) < 1e-30 and min(point.exact for point in report.points) < 1e-250


@pytest.mark.parametrize("beta", [1, 2])
@pytest.mark.parametrize("quantity", ["pdf", "logpdf", "cdf", "sf", "ppf", "isf"])
def test_every_quantity_of_a_law(beta, quantity):
    assert_matches(
        getattr(stats.gamma(2 * beta, scale=4 / beta), quantity), model("2", "1 1 1 1", beta), quantity=quantity
    )


@pytest.mark.parametrize(
    ("quantity", "function"),
    [
        ("capacity", lambda snr: special.hyperu(1, 1, 1 / snr)),
        ("moment", math.factorial),
        ("count_pmf", lambda count, x: math.exp(-x) if count else -math.expm1(-x)),
        ("joint_pdf", lambda xs: math.exp(-xs[0])),
    ],
)
def test_quantities_of_the_model(quantity, function):
    assert check(function, model("1", "1", 2), quantity=quantity, rtol=1e-6).ok
    assert not check(lambda *at: 1.001 * function(*at), model("1", "1", 2), quantity=quantity, rtol=1e-6).ok


def test_quantities_of_two_or_complex_arguments():
    square = model("1 1", "1 1", 2)
    assert check(lambda x, y: (x - y) ** 2 * math.exp(-x - y), square, quantity="two_point").ok
    assert check(lambda z: -np.exp(-z) * special.exp1(-z), model("1", "1", 2), [-2, 1 + 1j], quantity="stieltjes").ok
    assert check(square.generating, square, quantity="generating").ok


def test_code_that_takes_only_arrays():
    assert check(lambda x: np.array([flat(value) for value in x]), FLAT).ok


def test_the_float_passed_is_the_one_compared():
    assert check(lambda x: math.exp(-x), model("1", "1", 2), ["600.1"], rtol=3e-16).ok


@pytest.mark.parametrize(("sides", "form"), [(evenly_spaced(8, 16), "paper"), (evenly_spaced(3, 4), "simon")])
def test_float_closed_forms_are_caught_as_cancellation(sides, form):
    report = check(float_form(*sides, form), Wishart(*sides, beta=2))
    assert not report.ok and "cancellation" in report.causes


def test_the_simon_formula_on_the_papers_interval():
    report = check(lambda x: paper(2).pdf_unrescued(x, "simon"), paper(2), np.linspace(270, 280, 9))
    assert report.max_error > 1e-4 and list(report.causes) == ["cancellation"]


W = model("1 3", "1 2 4", 2)


@pytest.mark.parametrize(
    ("cause", "function"),
    [
        ("factor-p", lambda x: 2 * W.pdf(x)),
        ("factor-n", lambda x: W.pdf(x) / 3),
        ("normalized", lambda x: 3 * W.pdf(3 * x)),
        ("transposed", lambda x: W.pdf(x) * 2 / 3),
        ("other-beta", lambda x: model("1 3", "1 2 4", 1).pdf(min(x, 100), digits=8)),
        ("variance", lambda x: W.pdf(x / 2) / 2),
        ("underflow", lambda x: W.pdf(x) * (W.pdf(x) > 1e-100)),
        ("low-precision", lambda x: W.pdf(x) * (1 + 1e-7)),
        ("wrong-formula", model("1 3.1", "1 2 4", 2).pdf),
    ],
)
def test_each_slip_is_named(cause, function):
    report = check(function, W)
    assert not report.ok and list(report.causes) == [cause]


def test_nans_negatives_and_exceptions_are_reported():
    def broken(x):
        return {1: math.nan, 2: -0.1, 3: flat(3)}[x]

    report = check(broken, FLAT, [1, 2, 3, 4])
    assert [point.problem for point in report.points] == ["nan", "negative", None, "exception"]
    assert (report.max_error, report.worst_x) == (math.inf, 1) and "KeyError: 4.0" in str(report)
    assert json.loads(report.to_json())["points"][1]["problem"] == "negative"
    with pytest.raises(AssertionError, match="FAILED at 3 of 4"):
        assert_matches(broken, FLAT, [1, 2, 3, 4])


def test_ulps_and_digits():
    (point,) = check(lambda x: 1 + 8 * 2.0**-52, model("1", "1", 2), [0]).points
    assert (point.ulps, round(point.digits, 1)) == (8, 14.8)


def test_the_html_escapes_their_text():
    def hostile(x):
        raise ValueError("<script>")

    html = check(hostile, FLAT, [1])._repr_html_()
    assert "&lt;script&gt;" in html and "<script>" not in html


def test_the_error_plot():
    (line, _) = check(lambda x: flat(x) * (1 + 1e-3), FLAT, [1, 2]).plot().lines
    np.testing.assert_allclose(line.get_xydata(), [[1, 1e-3], [2, 1e-3]])


def test_bad_requests():
    for arguments in (
        (3, FLAT),
        (flat, None),
        (flat, FLAT, []),
        (flat, FLAT, None, -1),
        (flat, FLAT.largest, None, 0.1, "capacity"),
    ):
        with pytest.raises(InputError):
            check(*arguments)
