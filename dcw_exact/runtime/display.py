"""The progress line, drawn by a thread of its own so that it moves while the work reports nothing.

FLINT holds the interpreter's lock for a whole call, and this thread waits that long each time it lets go. So it
imports nothing and writes once a line.
"""

import os
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from contextvars import copy_context
from inspect import CO_GENERATOR
from time import monotonic, sleep
from types import FrameType
from typing import Any

from .stage import SHORTEST_SAMPLE, Stage

_DELAY = 0.8
_INTERVAL = 0.2
_BAR_LENGTH = 20
_DEFAULT_COLUMNS = 80


def is_watched(stream: Any) -> bool:
    """Whether this is a terminal or a notebook's cell."""
    try:
        return bool(stream.isatty()) or type(stream).__module__ == "ipykernel.iostream"
    except (AttributeError, ValueError):  # no stream, or a closed one
        return False


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes:02}:{rest:02}"


def line(stages: Sequence[Stage], now: float, columns: int) -> str:
    """Like `points 3/200, tables 4/15:  40%|####      | [00:08<00:12]`. A + after it leaves out later items."""
    # A prediction is for a cold start, so it counts only once the stage has proved not to be quick.
    lasting = [stage for stage in stages if now - stage.start > SHORTEST_SAMPLE] or stages[:1]
    needs: float | None = None
    for stage, part in zip(lasting[::-1], [None, *lasting[:0:-1]]):
        needs = stage.remaining(now, part, needs)
    elapsed, more = now - stages[0].start, "+" * any(stage.open_ended for stage in lasting)
    times = f"[{_clock(elapsed)}<{'?' if needs is None else _clock(needs) + more}]"
    if needs is not None:
        share = min(elapsed / (elapsed + needs), 0.99)
        times = f"{share:4.0%}|{'#' * int(share * _BAR_LENGTH):{_BAR_LENGTH}}| {times}"
    named = [stage for stage in lasting if stage.total != 1] or lasting
    names = [f"{s.label} {s.done}/{s.total}" if s.done < s.total > 1 else s.label for s in (named[0], named[-1])]
    return f"{', '.join(dict.fromkeys(names))[: max(columns - len(times) - 3, 0)]}: {times}"[: columns - 1]


def _columns(stream: Any) -> int:
    with suppress(AttributeError, OSError, ValueError):
        return os.get_terminal_size(stream.fileno()).columns or _DEFAULT_COLUMNS
    return _DEFAULT_COLUMNS


def _has_returned(frame: FrameType) -> bool:
    """Ctrl-C can strike while a stage opens or closes, which leaves it open though its caller is gone."""
    running: FrameType | None
    for running in sys._current_frames().values():
        while running:
            if running is frame:
                return False
            running = running.f_back
    return not frame.f_code.co_flags & CO_GENERATOR


class Display:
    """Follows the stages of one thread at a time."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._stages: list[Stage] = []
        self._caller: FrameType | None = None
        self._ticking, self._drawn = False, 0

    def follow(self, stages: list[Stage], stream: Any, caller: FrameType) -> None:
        with self._lock:
            if self._stages and self._stages is not stages:
                return
            # A notebook tells from the context which cell is writing.
            self._stages, self._stream, self._caller, self._context = stages, stream, caller, copy_context()
            if not self._ticking:
                self._ticking = True
                threading.Thread(target=self._tick, name="dcw-exact progress", daemon=True).start()

    def release(self, stages: list[Stage]) -> None:
        with self._lock:
            if self._stages is stages:
                self._erase()

    def _erase(self) -> None:
        if self._drawn:
            self._write(f"\r{'':{self._drawn}}\r")
        self._drawn, self._caller = 0, None

    def _tick(self) -> None:
        while True:
            sleep(_INTERVAL)
            with self._lock:
                if self._caller and _has_returned(self._caller):
                    self._stages.clear()
                if not (stages := self._stages[:]):
                    self._erase()
                    self._ticking = False
                    return
                if (now := monotonic()) - stages[0].start >= _DELAY:
                    text = line(stages, now, _columns(self._stream))
                    self._drawn = max(self._drawn, len(text))
                    self._context.run(self._write, f"\r{text:{self._drawn}}")

    def _write(self, text: str) -> None:
        with suppress(OSError, ValueError):  # the terminal has gone; the work goes on
            self._stream.write(text)
            self._stream.flush()
