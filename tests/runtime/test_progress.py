"""The progress line and its estimate, and Ctrl-C."""

import contextlib
import io
import os
import pty
import select
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from dcw_exact.runtime.display import line
from dcw_exact.runtime.parallel import map_items
from dcw_exact.runtime.progress import tracked, working
from dcw_exact.runtime.stage import Stage

PATIENCE = 120


def stage(label, start=0.0, predicted=None, total=0, item_seconds=()):
    made = Stage(label, predicted)
    made.total, made.start, made._item_start = total, start, start
    for seconds in item_seconds:
        made.finish_item(start := start + seconds)
    return made


def test_a_set_up_does_not_count_towards_the_pace():
    points = stage("points", total=200, item_seconds=[50, *[0.1] * 9, 30, *[0.1] * 9])
    assert line([points], 81.8, 80) == "points 20/200:  82%|################    | [01:22<00:18]"


def test_items_that_turn_slow_and_stay_so_set_the_pace():
    assert line([stage("points", total=14, item_seconds=[0, 5, 5, 5])], 15, 80).endswith("[00:15<00:50]")


def test_the_first_item_shows_its_own_time_as_a_lower_bound():
    assert line([stage("points", total=200), stage("saddle", predicted=40)], 10, 80).endswith("[00:10<00:30+]")


def test_a_cold_prediction_is_ignored_for_a_warm_item():
    points = stage("points", total=200, item_seconds=[50, *[0.1] * 99])
    assert line([points, stage("convolution", 59.9, predicted=50)], 59.9, 80).endswith("[01:00<00:10]")


def test_the_measured_pace_of_a_part_corrects_the_prediction_of_the_whole():
    stages = [stage("whole", predicted=30), stage("part", predicted=10, total=20, item_seconds=[1] * 5)]
    assert line(stages, 5, 80).endswith("[00:05<00:55]")


def test_an_overrun_prediction_is_not_shown_and_the_line_fits():
    assert line([stage("route", predicted=2)], 5, 80) == "route: [00:05<?]"
    assert len(line([stage("a long label " * 9, predicted=9)], 5, 50)) == 49


class Cell(io.StringIO):
    __module__ = "ipykernel.iostream"


def wait_for(condition):
    end = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.01)


def test_a_notebook_shows_a_silent_block_and_a_pipe_does_not(capsys):
    with contextlib.redirect_stderr(Cell()) as cell, working("silent", 100):
        wait_for(cell.getvalue)
    *_, last, blank, end = cell.getvalue().split("\r")
    assert last.startswith("silent:") and "<01:" in last and blank == " " * len(last) and not end
    items = [1, 2]
    with working("piped", 100) as shown:
        assert shown is None and tracked(items, 2, "piped") is items
    assert capsys.readouterr() == ("", "")


def test_a_stage_left_open_by_an_interrupt_is_dropped():
    def interrupted():
        working("left open").__enter__()

    with contextlib.redirect_stderr(Cell()) as cell:
        interrupted()
        with working("next"):
            wait_for(lambda: not any("progress" in thread.name for thread in threading.enumerate()))
    assert not cell.getvalue()


STARTED = threading.Event()


def endless(item):
    if item:
        STARTED.set()
        for _ in tracked(range(100 * PATIENCE), 100 * PATIENCE, "endless"):
            time.sleep(0.01)
        STARTED.clear()


def test_threads_give_up_an_abandoned_job():
    with ThreadPoolExecutor(2) as pool:
        values = map_items(endless, range(9), pool, "points")
        next(values), STARTED.wait(PATIENCE), values.close()
    assert STARTED.is_set()


@pytest.mark.parametrize(
    "call",
    [
        "Wishart([1, 2, 3, 5], range(1, 12), 1).pdf(5, digits=60, method='convolution')",
        "Wishart(range(1, 300), range(1, 300), 2).pdf(5000, digits=2000)",
        "Wishart(range(1, 99), range(1, 99), 1).sample(10**6)",
    ],
)
def test_a_terminal_shows_an_estimate_and_ctrl_c_ends_the_work(call):
    terminal, their_end = pty.openpty()
    code = f"from dcw_exact import Wishart\ntry: {call}\nexcept KeyboardInterrupt: raise SystemExit(7)"
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=their_end) as process:
        shown = b""
        while b"%" not in shown and select.select([terminal], [], [], PATIENCE)[0]:
            shown += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        assert (process.stdout.read(), process.wait(PATIENCE)) == (b"", 7)
    shown += os.read(terminal, 65536)
    os.close(terminal), os.close(their_end)
    assert b"%" in shown and b"\n" not in shown and shown.endswith(b" \r")
