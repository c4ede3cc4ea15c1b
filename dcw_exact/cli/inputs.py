"""From the text of the options to numbers, a model and a law."""

import os
import re
from collections.abc import Callable
from typing import Any

from flint import arb

from ..arith.exact import integer, is_number_text, rational, to_text
from ..arith.precision import working_precision
from ..errors import InputError, shown
from ..laws.distribution import Distribution
from ..model import Wishart
from ..spectra.lists import spectrum_of_list, warn_of_sizes
from .options import Options

MAX_POINTS = 1_000_000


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
    from .files.reading import read_list
    from .files.source import open_source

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
        from .files.reading import read_table
        from .files.source import open_source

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
    if all(re.fullmatch("[0-9]{1,6}", str(options[side])) for side in ("lam", "gamma")):
        warn_of_sizes(int(options["lam"]), int(options["gamma"]), "--p {p} --n {n}")
    sides = (("lam", "C"), ("gamma", "D"))
    return options | {
        one if options[other] is None else other: _side(options, one, other, symbols) for one, other in sides
    }


def build_model(options: Options, symbols: bool = False) -> Wishart:
    options = read_sides(options, symbols)
    beta = int(options["beta"])

    def spectrum(eigenvalues: str, matrix: str) -> Any:
        if options[matrix] is None:
            return spectrum_of_list(options[eigenvalues], eigenvalues)
        from ..spectra.matrices import spectrum_of_matrix

        return spectrum_of_matrix(options[matrix], matrix, beta)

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
    return model.ordered(integer(int(of), "--of", 1, model._pair.m))
