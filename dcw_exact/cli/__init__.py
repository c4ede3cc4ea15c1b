"""The dcw-exact command. Nothing slow is imported until it can be stopped cleanly."""

import gc
import sys

from .stopping import catch_signals, restore_signals


def _load_for_good() -> None:
    """Modules last as long as the process. Looking for garbage in them, now and at exit, is a fifth of a short run."""
    gc.disable()
    from . import commands  # noqa: F401

    gc.freeze()
    gc.enable()


def main(arguments: list[str] | None = None) -> None:
    previous = catch_signals()
    try:
        if arguments is None:
            _load_for_good()
        from .commands import run

        sys.exit(run(arguments))
    finally:
        if arguments is not None:  # called by a program that goes on
            restore_signals(previous)


def __getattr__(name: str) -> object:
    if name != "command":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .commands import command

    return command
