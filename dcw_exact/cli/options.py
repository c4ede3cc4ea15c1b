"""The options that the subcommands share, and what they stand for."""

import os
import re
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click
from flint import arb

from ..derived import LIMITS
from ..distribution import Distribution
from ..errors import InputError, shown
from ..exact import is_number_text, rational, to_text
from ..model import Wishart, spectrum_of_list
from ..parallel import Workers
from ..precision import working_precision
from ..spectrum import listed

MAX_POINTS = 1_000_000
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


def _grid(text: str, name: str) -> list[str]:
    start, stop, count, *log = text.split(":")
    low, high = rational(start, f"--{name} start"), rational(stop, f"--{name} stop")
    if not re.fullmatch("[0-9]{1,7}", count.strip()) or not 1 <= int(count) <= MAX_POINTS or log not in ([], ["log"]):
        raise InputError(
            f"--{name} = {shown(text)} must be start:stop:count or start:stop:count:log, with a count from 1 to "
            f"{MAX_POINTS}"
        )
    steps = max(int(count) - 1, 1)
    if log and min(low, high) <= 0:
        raise InputError(f"--{name} = {shown(text)} needs positive ends for a logarithmic grid")

    def inner(k: int) -> str:
        """Exact if it is a decimal, else rounded to one, so that the x printed is the x used."""
        value = low + (high - low) * k / steps
        if not log and "/" not in (exact := to_text(value)):
            return exact
        with working_precision(places * 4 + 64):
            ball = low * arb(high / low) ** (arb(k) / steps) if log else arb(value)
            return to_text(rational(ball.mid().str(places, radius=False), name))

    places = 15 + max(0, len(max(start, stop, key=len)) - 8)
    return [to_text(low), *map(inner, range(1, steps)), to_text(high)][: int(count)]


def number_list(text: str, name: str, accept: Callable[[str], Any] = is_number_text) -> list[Any]:
    """What was typed after --name: numbers with commas between them, a grid, or a file."""
    entries = [entry for part in text.strip().strip("[]{}").split(",") for entry in part.split() or [""]]
    if all(map(is_number_text, entries)) or (all(map(accept, entries)) and not os.path.exists(text)):
        return entries
    if text != "-" and not os.path.exists(text):
        if text.count(":") >= 2:
            return _grid(text, name)
        wrong = next(entry for entry in entries if not accept(entry))
        raise InputError(f"--{name} = {shown(text)} is not a file, and {shown(wrong)} is not a number")
    from ..files.reading import read_list
    from ..files.source import open_source

    return read_list(open_source(text), name)


def _is_symbol(text: str) -> bool:
    return bool(re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)?", text)) and not is_number_text(text)


def _side(options: Options, eigenvalues: str, matrix: str, symbols: bool) -> list[Any]:
    """The list or the matrix, which may also have been read from a table's description."""
    if (options[eigenvalues] is None) == (options[matrix] is None):
        raise InputError(f"give either --{eigenvalues} or --{matrix}")
    if not isinstance(given := options[eigenvalues] if options[matrix] is None else options[matrix], str):
        return given
    if options[matrix] is not None:
        from ..files.reading import read_table
        from ..files.source import open_source

        return read_table(open_source(given), "matrix", matrix)
    if not symbols:
        return number_list(given, eigenvalues)
    import sympy

    entries = number_list(given, eigenvalues, lambda entry: is_number_text(entry) or _is_symbol(entry))
    return [
        sympy.Symbol(entry, positive=True) if isinstance(entry, str) and _is_symbol(entry) else entry
        for entry in entries
    ]


def read_sides(options: Options, symbols: bool = False) -> Options:
    """The options with their files and lists read."""
    if options["beta"] is None:
        raise InputError("give --beta: 1 for real entries, 2 for complex ones")
    if sum(value == "-" for key, value in options.items() if key != "output") > 1:
        raise InputError("only one input can come from standard input")
    sides = (("lam", "C"), ("gamma", "D"))
    return options | {
        one if options[other] is None else other: _side(options, one, other, symbols) for one, other in sides
    }


def build_model(options: Options, symbols: bool = False) -> Wishart:
    options = read_sides(options, symbols)
    beta = int(options["beta"])

    def spectrum(eigenvalues: str, matrix: str) -> Any:
        if options[matrix] is None:
            return spectrum_of_list(listed(options[eigenvalues], eigenvalues), eigenvalues)
        from ..matrices import matrix_rows, spectrum_of_matrix

        return spectrum_of_matrix(matrix_rows(options[matrix], matrix), matrix, beta)

    model = Wishart._of_spectra(spectrum("lam", "C"), spectrum("gamma", "D"), beta)
    return model.normalized() if options["normalized"] else model


def select_law(model: Wishart, of: str | None, limit: str | None) -> Distribution:
    if of is not None and limit is not None:
        raise InputError("--of and --limit cannot be combined")
    if of is None:
        return model if limit is None else model.limit(limit)
    if of in ("largest", "smallest"):
        return model.largest if of == "largest" else model.smallest
    if not re.fullmatch("[0-9]{1,9}", of):
        raise InputError(f"--of = {shown(of)} must be largest, smallest or a whole number")
    return model.ordered(int(of))


@contextmanager
def workers(options: Options) -> Iterator[Workers]:
    jobs, address = options["jobs"], options["scheduler"]
    if jobs and address:
        raise InputError("give either --jobs or --scheduler")
    if address:
        with _dask_client(address) as client:
            yield client
    elif jobs and jobs > 1:
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import active_children

        # Ctrl-C is handled here, once.
        with ProcessPoolExecutor(jobs, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN)) as pool:
            try:
                yield pool
            except KeyboardInterrupt:
                for process in active_children():
                    process.terminate()
                raise
    else:
        yield None


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'dcw-exact[dask]'") from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"no Dask scheduler answers at {shown(address)}: {error}") from None
