"""The subcommands that print values."""

from collections.abc import Callable
from functools import partial
from typing import Any

import click

from ..arith.exact import is_number_text, rational, split_complex
from ..errors import InputError
from ..runtime.parallel import Workers, map_items
from .inputs import number_list
from .laws import from_decibels, select_law
from .models import build_model
from .options import DIGITS, FORMAT, LAW, LIMIT, METHOD, MODEL, POINTS_HELP, WORKERS, Options, examples, together
from .output import destination, exact_text, value_text, write_rows
from .workers import workers

_SMALL = "--lam 1,3 --gamma 1,2,4"


def _print(
    options: Options, columns: tuple[str, ...], arguments: list[list[Any]], compute: Callable[[Workers], Any]
) -> None:
    with destination(options["output"]) as file, workers(options) as executor:
        values = compute(executor)
        values = values.tolist() if hasattr(values, "tolist") else values
        write_rows(
            file,
            columns,
            zip(*([exact_text(v) for v in column] for column in arguments), map(value_text, values)),
            options,
        )


def _law_command(quantity: str, argument: str, summary: str, *extra: Any) -> click.Command:
    def run(**options: Any) -> None:
        model, points = build_model(options), number_list(options[argument], argument)
        law, digits, method = select_law(model, options, points), options["digits"], options["method"]
        function = partial(getattr(law, quantity), points, digits, method)
        if options.get("term") or options.get("bits"):
            if law is not model or (options["term"] and options["bits"]):
                raise InputError("--term and --bits cannot be combined with each other, --of or --limit")
            if options["term"]:
                function = partial(model.pdf_term, options["term"], points, digits, method or "quadosc")
            else:
                function = partial(model.pdf_unrescued, points, method or "compact", options["bits"], digits)
        _print(options, (argument, quantity), [points], function)

    first, second, third = ("0.5,20", "1:30:4", "5") if argument == "x" else ("0.5,0.99", "1e-30", "0.01")
    epilog = examples(
        f"{quantity} {_SMALL} --beta 2 --{argument} {first} --digits 50",
        f"{quantity} {_SMALL} --beta 2 --of largest --{argument} {second}",
        f"{quantity} --p 1 --n 4 --beta 2 --of capacity --snr-db 15 --unit bits --{argument} {third}",
    )
    names = ("--x",) if argument == "x" else ("--q", "--x")
    points = click.option(*names, argument, required=True, metavar="LIST", help=POINTS_HELP)
    return click.command(quantity, help=summary, epilog=epilog)(
        together(MODEL, points, DIGITS, LAW, LIMIT, METHOD, *extra, FORMAT, WORKERS)(run)
    )


@click.command(epilog=examples(f"moment {_SMALL} --beta 1 --k 1,2,3"))
@together(MODEL, click.option("--k", default="1,2,3,4", metavar="LIST", help="The orders; by default 1 to 4."))
@together(click.option("--digits", type=int, help="Print decimals, not exact ratios."), LAW, LIMIT, FORMAT, WORKERS)
def moment(**options: Any) -> None:
    """Moments of one eigenvalue, as exact ratios; with --of or --limit, as floats."""
    law, orders = select_law(build_model(options), options), number_list(options["k"], "k")
    whole = [int(k) if (k := rational(order, "k")).q == 1 else order for order in orders]
    _print(
        options,
        ("k", "moment"),
        [orders],
        lambda executor: list(map_items(partial(law.moment, digits=options["digits"]), whole, executor, "moments")),
    )


@click.command(epilog=examples(f"capacity {_SMALL} --beta 2 --snr-db -10:30:5 --unit bits"))
@together(
    MODEL,
    click.option("--snr-db", "--db", metavar="LIST", help=f"The snr in decibels. {POINTS_HELP}"),
    click.option("--snr", metavar="LIST", help="The snr as a ratio of powers."),
    click.option("--unit", type=click.Choice(["nats", "bits"]), default="nats", help="The default is nats."),
)
@together(DIGITS, FORMAT, WORKERS)
def capacity(**options: Any) -> None:
    """E log det(1 + snr W W†)."""
    if (options["snr"] is None) == (options["snr_db"] is None):
        raise InputError("give either --snr-db or --snr")
    model, name, digits = build_model(options), "snr_db" if options["snr"] is None else "snr", options["digits"]
    points = number_list(options[name], name.replace("_", "-"))
    snr = points if name == "snr" else [from_decibels(value, digits) for value in points]
    _print(options, (name, "capacity"), [points], partial(model.capacity, snr, digits, unit=options["unit"]))


def _is_complex(text: str) -> bool:
    return all(map(is_number_text, split_complex(text)))


def _model_command(
    quantity: str, names: tuple[str, ...], summary: str, example: str, limit: bool = False
) -> click.Command:
    def run(**options: Any) -> None:
        law = select_law(build_model(options), options)
        lists = [number_list(options[name], name, _is_complex) for name in names]
        length = max(map(len, lists))
        if any(len(entries) not in (1, length) for entries in lists):
            raise InputError(f"--{names[0]} and --{names[1]} must be equally long, or one of them a single number")
        lists = [entries * (length // len(entries)) for entries in lists]
        _print(options, (*names, quantity), lists, partial(getattr(law, quantity), *lists, options["digits"]))

    arguments = [click.option(f"--{name}", required=True, metavar="LIST", help=POINTS_HELP) for name in names]
    arguments += [click.option("--limit", type=click.Choice(["large-n"]), help="The paper's limit.")] if limit else []
    name = quantity.replace("_", "-")
    return click.command(name, help=summary, epilog=examples(f"{name} {_SMALL} --beta 2 {example}"))(
        together(MODEL, *arguments, DIGITS, FORMAT, WORKERS)(run)
    )


@click.command(epilog=examples(f"cancellation {_SMALL} --beta 2 --x 0.01,1,20 --form simon"))
@together(MODEL, click.option("--x", required=True, metavar="LIST", help=POINTS_HELP))
@together(click.option("--form", default="compact", help="compact (the default), paper or simon."), FORMAT, WORKERS)
def cancellation(**options: Any) -> None:
    """The digits that a closed form loses at x."""
    model, points = build_model(options), number_list(options["x"], "x")
    _print(
        options,
        ("x", "cancelled_digits"),
        [points],
        lambda executor: model.cancelled_digits(points, options["form"], executor).round(1),
    )


@click.command("joint-pdf", epilog=examples(f"joint-pdf {_SMALL} --beta 2 --x 20,3"))
@together(
    MODEL,
    click.option("--x", required=True, metavar="LIST", help="One value for each non-zero eigenvalue."),
    DIGITS,
    FORMAT,
)
def joint_pdf(**options: Any) -> None:
    """The joint density of the ordered eigenvalues."""
    model, points = build_model(options), number_list(options["x"], "x")
    with destination(options["output"]) as file:
        write_rows(file, ("joint_pdf",), [[value_text(model.joint_pdf(points, options["digits"]))]], options)


@click.command(epilog=examples("edges --lam 1,20 --gamma 1,1,1,2,2,2 --beta 2 --digits 30"))
@together(
    MODEL,
    click.option("--limit", type=click.Choice(["general", "marchenko-pastur"]), default="general"),
    DIGITS,
    FORMAT,
)
def edges(**options: Any) -> None:
    """The bands on which the large-size limit lives."""
    law: Any = build_model(options).limit(options["limit"])
    with destination(options["output"]) as file:
        ends = list(map(value_text, law.edges(options["digits"])))
        write_rows(file, ("low", "high"), zip(ends[::2], ends[1::2]), options, results=2)


COMMANDS = [
    _law_command(
        "pdf",
        "x",
        "The density of one eigenvalue of W W†.",
        click.option("--term", type=click.IntRange(1, 3), help="One of the paper's three terms, for beta=1."),
        click.option("--bits", type=int, help="Evaluate the form named by --method at this precision, with no rescue."),
    ),
    _law_command("logpdf", "x", "The natural logarithm of the density."),
    _law_command("cdf", "x", "P(eigenvalue <= x)."),
    _law_command("logcdf", "x", "The natural logarithm of the cdf."),
    _law_command("sf", "x", "P(eigenvalue > x)."),
    _law_command("logsf", "x", "The natural logarithm of the sf."),
    _law_command("ppf", "q", "The x at which the cdf reaches q."),
    _law_command("isf", "q", "The x at which the sf falls to q."),
    moment,
    capacity,
    _model_command("stieltjes", ("z",), "E tr (z - W W†)^-1 / p.", "--z -3,2+1j"),
    _model_command("generating", ("x0", "x1"), "E det(x1 - W W†) / det(x0 - W W†).", "--x0 -3,2+1j --x1 2", limit=True),
    _model_command("two_point", ("x", "y"), "The two-point function.", "--x 20 --y 1,3"),
    _model_command("count_pmf", ("count", "x"), "P(exactly this many eigenvalues exceed x).", "--count 0,1,2 --x 5"),
    joint_pdf,
    cancellation,
    edges,
]
