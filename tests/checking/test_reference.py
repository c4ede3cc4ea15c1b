"""The digits of our own values, where a law has few to give."""

import json
import math

import pytest
from scipy import stats

from dcw_exact import AccuracyError, Wishart, assert_matches, check
from dcw_exact.laws.choice import Candidate, ChosenLaw
from dcw_exact.laws.law import Law

FLOAT_BITS = 43


class Limited(Law):
    """The exponential law, by a route that is slow past the bits of a float, and refuses past `bits` or `reach`."""

    proved, log_scale = False, 0.0

    def __init__(self, bits, reach):
        self.bits, self.reach, self.asked = bits, reach, set()
        self.inner = Wishart([1], [1], 2)._law()

    def seconds(self, quantity, x, goal):
        return 0.1 if goal.bits <= FLOAT_BITS else 60

    def ball(self, quantity, x, goal):
        self.asked.add(goal.bits)
        if goal.bits > self.bits or (x > self.reach and goal.bits > 30):
            raise AccuracyError("out of reach")
        return self.inner.ball(quantity, x, goal)

    def pdf_at_zero(self, goal):
        return self.inner.pdf_at_zero(goal)


def limited(bits=FLOAT_BITS, reach=10**6):
    w, route = Wishart([1], [1], 2), Limited(bits, reach)
    w._build_law = lambda method, floats: ChosenLaw({Candidate("limited", False, ""): route})
    return w, route


def test_slow_digits_are_asked_for_only_if_rtol_needs_them():
    w, route = limited(bits=100)
    report = check(stats.expon.pdf, w)
    assert report.ok and max(route.asked) <= FLOAT_BITS and "12 digits" in str(report)
    assert {(point["exact_digits"], point["digits"]) for point in json.loads(report.to_json())["points"]} == {(12, 12)}
    assert [point.exact_digits for point in check(stats.expon.pdf, w, [1], rtol=1e-14).points] == [15]


def test_a_verdict_that_our_error_could_turn_is_refused():
    w, _ = limited()
    with pytest.raises(AccuracyError, match=r"only 12 digits.*1e-11"):
        check(stats.expon.pdf, w, [1], rtol=1e-14)
    assert not check(lambda x: math.exp(-x) * (1 + 1e-9), w, [1], rtol=1e-14).ok


def test_a_loose_tolerance_needs_fewer_digits_than_a_float():
    w, _ = limited(bits=30)
    assert check(stats.expon.pdf, w, [1], rtol=1e-6).ok
    with pytest.raises(AccuracyError, match="out of reach"):
        check(stats.expon.pdf, w, [1])


def test_only_our_own_points_are_left_out():
    w, _ = limited(reach=50)
    assert 10 < max(point.x for point in check(stats.expon.pdf, w).points) <= 50
    with pytest.raises(AccuracyError):
        check(stats.expon.pdf, w, [1, 60])
    with pytest.raises(AccuracyError):
        check(stats.expon.pdf, limited(reach=1)[0])


@pytest.mark.parametrize("quantity", ["pdf", "cdf", "logsf", "isf"])
def test_the_smallest_real_eigenvalue(quantity):
    """For a white p x (p + 1) matrix it is exponential."""
    assert_matches(getattr(stats.expon(scale=1), quantity), Wishart.white(2, 3, 1).smallest, quantity=quantity)


def test_the_moments_of_a_law_by_rank():
    report = check(lambda k: math.factorial(k) / 2**k, Wishart.white(2, 2, 2).smallest, [1, 3], quantity="moment")
    assert report.ok and [float(point.exact) for point in report.points] == [0.5, 0.75]


def test_the_capacity_and_a_slip_of_its_unit():
    law = Wishart.white(1, 1, 2).capacity_law(10)
    assert_matches(lambda x: math.exp(-math.expm1(x) / 10), law, quantity="sf")
    assert list(check(lambda x: math.exp(-(2**x - 1) / 10), law, quantity="sf").causes) == ["unit"]


def test_a_narrow_law_has_points_in_both_tails():
    report = check(stats.gamma(1000).pdf, Wishart.white(1, 1000, 2), rtol=1e-8)
    regions = [point.region for point in report.points]
    assert report.ok and min(map(regions.count, ("hard edge", "tail"))) >= 3 and regions.count("bulk") >= 20
