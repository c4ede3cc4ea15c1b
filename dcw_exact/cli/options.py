"""The options that the subcommands share."""

from collections.abc import Callable
from typing import Any

import click

from ..derived.limits import LIMITS

Decorator = Callable[[Any], Any]
Options = dict[str, Any]


def together(*options: Decorator) -> Decorator:
    def apply(function: Any) -> Any:
        for option in reversed(options):
            function = option(function)
        return function

    return apply


def examples(*lines: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  dcw-exact {line}" for line in lines)


MODEL = together(
    click.option("--lam", metavar="LIST", help="Eigenvalues of C: 5.9,1.1 or a file (- is standard input)."),
    click.option("--gamma", metavar="LIST", help="Eigenvalues of D, in the same way."),
    click.option("--C", "C", metavar="FILE", help="The row covariance matrix, in place of --lam."),
    click.option("--D", "D", metavar="FILE", help="The column covariance matrix, in place of --gamma."),
    click.option("--beta", type=click.Choice(["1", "2"]), help="1 for real entries, 2 for complex ones."),
    click.option("--normalized", is_flag=True, help="Take W W†/n in place of W W†."),
)
OF = click.option("--of", metavar="WHICH", help="One eigenvalue by rank: largest, smallest, or k for the k-th largest.")
LIMIT = click.option("--limit", type=click.Choice(LIMITS), help="An asymptotic law.")
DIGITS = click.option("--digits", type=int, help="Correct digits to print. The default is a float.")
METHOD = click.option("--method", help="Force a route, such as mpmath, simon, quadosc or twofold.")
OUTPUT = click.option("-o", "--output", metavar="FILE", help="Write here, not to standard output.")
FORMAT = together(click.option("--format", type=click.Choice(["csv", "json"]), help="The default is csv."), OUTPUT)
WORKERS = together(
    click.option("--jobs", type=click.IntRange(1, 256), help="Worker processes on this machine."),
    click.option("--scheduler", metavar="ADDRESS", help="The scheduler of a Dask cluster."),
)
POINTS_HELP = "A list, a file, start:stop:count, or start:stop:count:log."
