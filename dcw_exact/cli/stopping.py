"""Ctrl-C, SIGTERM and SIGHUP end the command on the spot.

An exception would not do: an import can turn it into another, a finaliser can swallow it, and a pool waits on its way.
"""

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_MESSAGES = {"SIGINT": "interrupted", "SIGTERM": "terminated", "SIGHUP": "hung up"}
_STDERR = 2
_tidying: list[Callable[[], object]] = []


@contextmanager
def before_stopping(tidy: Callable[[], object]) -> Iterator[None]:
    """`tidy` runs if a signal ends the command within the block."""
    _tidying.append(tidy)
    try:
        yield
    finally:
        _tidying.remove(tidy)


def catch_signals() -> dict:
    """Gives the handlers that it replaced. A signal that is ignored, as under nohup, stays so."""
    command = os.getpid()
    previous: dict = {}

    def stop(number: int, frame: object) -> None:
        try:
            for caught in previous:
                signal.signal(caught, signal.SIG_IGN)
            if os.getpid() == command:  # a forked worker inherits this handler
                for tidy in reversed(_tidying):
                    tidy()
                if os.get_inheritable(_STDERR):  # else it was closed, and the number is now that of a file of ours
                    new_line = "\n" * os.isatty(_STDERR)
                    os.write(_STDERR, f"{new_line}dcw-exact: {_MESSAGES[signal.Signals(number).name]}\n".encode())
        finally:
            os._exit(128 + number)

    with suppress(ValueError):  # only the main thread has signals
        for number in signal.Signals:
            if number.name in _MESSAGES and signal.getsignal(number) not in (signal.SIG_IGN, None):
                previous[number] = signal.signal(number, stop)
    return previous


def restore_signals(handlers: dict) -> None:
    for number, handler in handlers.items():
        signal.signal(number, handler)
