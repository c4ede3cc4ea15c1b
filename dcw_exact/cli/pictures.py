"""The subcommands that simulate and draw."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from ..errors import InputError, shown
from .inputs import build_model, number_list, select_law
from .options import FORMAT, LIMIT, MODEL, OF, WORKERS, examples, together
from .output import destination, write_rows
from .workers import workers

_SEED = click.option("--seed", type=click.IntRange(0), help="The same seed gives the same numbers, with any workers.")


@contextmanager
def figure_file(path: str) -> Iterator[Any]:
    """Axes that are saved to `path`, in the format of its suffix, when the block ends."""
    from ..plotting import matplotlib_module

    figure, suffix = (
        matplotlib_module("figure").Figure((7, 4.2), layout="constrained"),
        os.path.splitext(path)[1][1:].lower(),
    )
    if suffix not in ("png", "pdf", "svg", "eps", "jpg", "jpeg"):
        raise InputError(f"{shown(path)} must end in .png, .pdf, .svg, .eps or .jpg")
    with destination(path) as file:
        yield figure.subplots()
        figure.savefig(file, format=suffix, dpi=150)


@click.command(epilog=examples("simulate --lam 1,3 --gamma 1,2,4 --beta 1 --samples 5 --seed 0"))
@together(MODEL, click.option("--samples", "--size", type=int, default=1000, help="Random matrices; by default 1000."))
@together(_SEED, FORMAT, WORKERS)
def simulate(**options: Any) -> None:
    """The eigenvalues of random matrices, one ascending row each."""
    model = build_model(options)
    with destination(options["output"]) as file, workers(options) as executor:
        spectra = model.sample(options["samples"], options["seed"], executor)
        rows = ([repr(value) for value in row.tolist()] for row in spectra)
        write_rows(file, [f"eigenvalue_{i + 1}" for i in range(model.p)], rows, options)


@click.command(epilog=examples("plot --lam 1,3 --gamma 1,2,4 --beta 2 --samples 100000 --limit general -o density.png"))
@together(
    MODEL,
    OF,
    click.option("--samples", type=int, default=0, help="Add a histogram of this many random matrices."),
    _SEED,
    LIMIT,
    click.option("--logx/--linx", default=None, help="The x axis. By default it is logarithmic if the peaks need it."),
    click.option("--logy", is_flag=True),
    click.option("--xlim", metavar="LOW,HIGH", help="The default range shows every peak."),
    click.option("-o", "--output", required=True, metavar="FILE", help="A .png, .pdf or .svg file."),
    WORKERS,
)
def plot(**options: Any) -> None:
    """Draw the density, over a histogram or beside a limit."""
    from ..plotting import plot as draw

    law = select_law(build_model(options), options["of"], None)
    xlim = options["xlim"] and number_list(options["xlim"].replace(":", ","), "xlim")
    passed = {key: options[key] for key in ("samples", "limit", "logx", "logy")}
    with figure_file(options["output"]) as ax, workers(options) as executor:
        draw(law, ax, xlim=xlim, rng=options["seed"] or 0, executor=executor, **passed)
