"""Each retry on a model that needs it. The literal values are those of the convolution, the recurrence or residues."""

import logging
import math
from types import SimpleNamespace

import numpy as np
import pytest
from saddle_support import close, route, series, spiked, windows_built

from dcw_exact import AccuracyError, Wishart
from dcw_exact.saddle.accuracy import Breakdown
from dcw_exact.saddle.windows import retries
from dcw_exact.saddle.windows.window import Evaluation, SaddleWindow

KNEES = (8, 1.6, 9.6), (12, 20, 110)


def test_a_plain_value_takes_one_window_and_logs_no_retry(caplog):
    _, attempts = windows_built(caplog, Wishart.white(30, 50, beta=1).pdf, 80)
    assert len(attempts) == 1 and {record.levelno for record in caplog.records} == {logging.DEBUG}


def test_a_strict_window_passes_a_knee(caplog):
    value, (first, second) = windows_built(caplog, spiked(*KNEES).pdf, 34.7)
    assert value == close(0.005473371583978637) and second == first._replace(nats=second.nats)
    outcomes = [record.args[2] for record in caplog.records if record.levelno == logging.INFO]
    assert outcomes == ["misses", "serves"]


@pytest.mark.slow
def test_a_narrower_window(caplog):
    w = Wishart([1, 2.2, 6], series(30, 0.68), beta=1)
    value, (first, *_, last) = windows_built(caplog, w.pdf, 1250)
    assert value == close(3.852262246793786e-11)
    assert last.cell.width < first.cell.width and last.orientation == first.orientation


@pytest.mark.slow
def test_the_other_orientation(caplog):
    w = Wishart([0.3, 0.3, 0.3, 1, 1.7, 3.9, 8.7], [0.68] * 49 + [0.29] * 37 + [0.57] * 8 + [1], beta=1)
    value, (*misses, last) = windows_built(caplog, w.pdf, 2220)
    assert value == close(7.84347222890728e-43)
    assert {attempt.orientation for attempt in misses} == {1 - last.orientation}


def test_a_far_better_retry_is_confirmed_by_a_second_rule(caplog):
    w = Wishart.white(100, 250, beta=1)
    value, (*_, better, second) = windows_built(caplog, w.pdf, 1500)
    assert value == close(w.pdf(1500, method="white")) and second == better._replace(nats=second.nats)


def test_the_flank_of_a_narrow_peak_needs_a_path_that_hugs_its_pole(caplog):
    w = Wishart([1, 3], np.repeat(np.geomspace(0.5, 2, 10), 60), beta=2)
    value, (*misses, last) = windows_built(caplog, w.pdf, 1650)
    assert value == close(7.653754334970586e-07) and last.hugs and not misses[0].hugs


@pytest.mark.slow
def test_an_integral_is_made_again_from_retried_values(caplog):
    w = Wishart([1, 2.2, 6], series(30, 0.68), beta=1)
    value, _ = windows_built(caplog, w.sf, 1150)
    assert caplog.text.count("an integral misses") == 1 and value == close(1.2562945534198838e-08)


@pytest.mark.slow
def test_the_series_takes_over_at_the_hard_edge(caplog):
    w = spiked((87, 4.6), (88, 2.6))
    value, _ = windows_built(caplog, w.pdf, 0.12)
    assert "the series at the hard edge takes over" in caplog.text
    rough, _ = windows_built(caplog, lambda x, method: w.pdf(x, 9, method), 0.12)
    assert "series" not in caplog.text and value == close(float(rough), 1e-9)


def test_the_windows_of_a_retried_fit_are_built_once_however_large():
    workspace, built = route(Wishart.white(5, 9, beta=1)).workspace, []

    def ask(key):
        workspace.window(key, lambda: built.append(key) or ("a reason" if key < 0 else SimpleNamespace(bytes=1e9)))

    keys = [-1, 0, 1, *(key for quarter in range(2, 6) for key in (-quarter, quarter))]
    for key in 3 * keys:
        ask(key)
    assert built == keys
    ask(6), ask(0)
    assert built[len(keys) :] == [6, 0]


def test_a_retry_must_agree_with_a_close_value_before_it():
    new = Evaluation(0, 1.0, 1j, 1e-15 + 1e-15j)
    close_one, far_one = (Evaluation(0, 0.0, math.e * (1 + off) * 1j, off * (1 + 1j)) for off in (1e-11, 1e-3))
    assert retries._checked(new, [far_one, close_one]).error.imag == close(5e-12, 1e-3)
    assert retries._checked(new, [far_one]) == new


def test_a_breakdown_gives_another_window_or_a_refusal_with_its_reason(monkeypatch):
    build, calls = SaddleWindow.__init__, []

    def broken_at_first(*arguments):
        calls.append(arguments)
        if len(calls) <= failures:
            raise Breakdown("it is a test")
        build(*arguments)

    monkeypatch.setattr(SaddleWindow, "__init__", broken_at_first)
    failures = 2
    assert Wishart.white(30, 50, beta=1).pdf(80, method="saddle") == close(
        Wishart.white(30, 50, beta=1).pdf(80, method="white")
    )
    failures, w = math.inf, Wishart.white(30, 50, beta=1)
    # The second time, the failures are remembered.
    for function in w.pdf, w.pdf, w.cdf:
        with pytest.raises(AccuracyError, match=r"every path broke down \(it is a test\)"):
            function(80, method="saddle")
