"""Long work says so. Loops and blocks stack up as stages, which `display` shows as one line."""

import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TypeVar

from .display import Display, is_watched
from .stage import Stage

T = TypeVar("T")


class _Thread(threading.local):
    def __init__(self) -> None:
        self.stages: list[Stage] = []
        # Set while this thread works for an executor. Its caller shows the progress, and may give up.
        self.abandoned: Callable[[], bool] | None = None


_thread, _display = _Thread(), Display()


def _start_afresh() -> None:
    global _thread, _display
    _thread, _display = _Thread(), Display()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)


def _is_shown() -> bool:
    return bool(_thread.stages) or (is_watched(sys.stderr) and _thread.abandoned is None)


class working:
    """A block that shows progress if it lasts, even if nothing inside reports. `seconds` is its predicted time."""

    __slots__ = ("_label", "_seconds", "_stage", "_stages")

    def __init__(self, label: str, seconds: float | None = None) -> None:
        self._label, self._seconds = label, seconds

    def __enter__(self) -> Stage | None:
        self._stage = None
        if _is_shown():
            self._stages, self._stage = _thread.stages, Stage(self._label, self._seconds)
            self._stages.append(self._stage)
            if len(self._stages) == 1:
                _display.follow(self._stages, sys.stderr, sys._getframe(1))
        return self._stage

    def __exit__(self, *error: object) -> None:
        if self._stage is None or self._stage not in self._stages:
            return
        # An abandoned loop may still lie above this stage.
        del self._stages[self._stages.index(self._stage) :]
        if self._stages:
            self._stages[-1].finish_part(self._stage, monotonic())
        else:
            _display.release(self._stages)


def tracked(
    items: Iterable[T], total: int, label: str, seconds: float | None = None, in_waves: bool = False
) -> Iterable[T]:
    """The items of a loop that shows progress if it lasts. `in_waves` is for items that finish several at a time."""
    if _thread.abandoned is not None:
        return _until(_thread.abandoned, items)
    return _counted(items, total, working(label, seconds), in_waves) if _is_shown() else items


def _counted(items: Iterable[T], total: int, block: working, in_waves: bool) -> Iterator[T]:
    with block as stage:
        if stage is None:
            yield from items
            return
        stage.total, stage.in_waves = total, in_waves
        for item in items:
            yield item
            stage.finish_item(monotonic())


def _until(abandoned: Callable[[], bool], items: Iterable[T]) -> Iterator[T]:
    for item in items:
        if abandoned():
            raise KeyboardInterrupt
        yield item


@contextmanager
def on_behalf(abandoned: Callable[[], bool]) -> Iterator[None]:
    """A worker's share of a job. It shows nothing, and its loops end once the job is abandoned."""
    before = _thread.stages, _thread.abandoned
    _thread.stages, _thread.abandoned = [], abandoned
    try:
        yield
    finally:
        _thread.stages, _thread.abandoned = before
