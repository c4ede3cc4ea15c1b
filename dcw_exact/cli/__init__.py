"""The dcw-exact command."""

import os
import sys
import warnings
from concurrent.futures import BrokenExecutor
from typing import Any, NoReturn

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


def _stop(message: object, status: int) -> NoReturn:
    click.echo(f"dcw-exact: {message}", err=True)
    sys.exit(status)


def _show_warning(message: Any, *where: Any, **more: Any) -> None:
    click.echo(f"dcw-exact: warning: {message}", err=True)


def main(arguments: list[str] | None = None) -> None:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            status = command.main(arguments, "dcw-exact", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        sys.exit(2)
    except InputError as error:
        _stop(error, 2)
    except AccuracyError as error:
        _stop(error, 3)
    except (MemoryError, BrokenExecutor):
        _stop("the work ran out of memory or lost its workers; ask for fewer digits, points or jobs", 3)
    except (click.Abort, KeyboardInterrupt):
        _stop("interrupted", 130)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        _stop(f"cannot write the output: {error.strerror or error}", 2)
    sys.exit(status or 0)
