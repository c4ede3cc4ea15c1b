"""The dcw-exact command. Nothing slow is imported until it can be stopped cleanly."""

import sys

from .stopping import catch_signals, restore_signals


def main(arguments: list[str] | None = None) -> None:
    previous = catch_signals()
    try:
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
