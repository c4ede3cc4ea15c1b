"""The subcommands as one command, and the status and message for each way that it can end."""

import io
import os
import sys
import warnings
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from typing import Any

import click

from .. import __version__
from ..errors import AccuracyError, InputError
from . import checks, formulas, pictures, values

_EXAMPLES = """\b
Examples:
  dcw-exact pdf --lam 5.9,1.1 --gamma 0.3,2.7,2.5 --beta 2 --x 10,275.5 --digits 50
  dcw-exact cdf --C c.csv --D d.csv --beta 1 --x 1:100:12

Exit status: 0; 1 for a failed check; 2 for bad input; 3 if the accuracy cannot be had.
"""


@click.group(epilog=_EXAMPLES, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="dcw-exact")
def command() -> None:
    """Eigenvalue laws of the doubly correlated Wishart model, to any number of digits."""


for subcommand in (*values.COMMANDS, formulas.formula, checks.table, checks.check, pictures.simulate, pictures.plot):
    command.add_command(subcommand)


def _say(message: object) -> None:
    with suppress(OSError):
        click.echo(f"dcw-exact: {message}", err=True)


def _show_warning(message: Any, *where: Any, **more: Any) -> None:
    _say(f"warning: {message}")


def _status(arguments: list[str] | None) -> int:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return command.main(arguments, "dcw-exact", standalone_mode=False) or 0
    except click.ClickException as error:
        with suppress(OSError):
            error.show()
        return 2
    except (InputError, AccuracyError) as error:
        _say(error)
        return 2 if isinstance(error, InputError) else 3
    except (MemoryError, BrokenExecutor):
        _say("the work ran out of memory or lost its workers; ask for fewer digits, points or jobs")
        return 3
    except (click.Abort, KeyboardInterrupt):
        _say("interrupted")
        return 130
    except OSError as error:
        _say(f"cannot write the output: {error.strerror or error}")
        return 2


def run(arguments: list[str] | None) -> int:
    if sys.stderr is None:  # click would print its errors among the results
        sys.stderr = io.StringIO()
    status = _status(arguments)
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:  # Python would try again as it exits, and change the status
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    return status
