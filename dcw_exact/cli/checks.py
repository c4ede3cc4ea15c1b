"""The subcommands for testing other code: golden tables out, and their values in."""

import re
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

import click

from .. import __version__
from ..errors import InputError
from .files.names import ARGUMENTS, meaning
from .inputs import build_model, number_list, read_sides, select_law
from .options import FORMAT, LIMIT, METHOD, MODEL, OF, OUTPUT, POINTS_HELP, WORKERS, Options, examples, together
from .output import destination, exact_text, value_text, wants_json
from .pictures import figure_file
from .workers import workers

if TYPE_CHECKING:
    from .files.source import Source
    from .files.table import Table

_QUANTITY = click.option("--quantity", type=click.Choice(list(ARGUMENTS)), help="The default is pdf.")
_MODEL_FIELDS = ("lam", "gamma", "C", "D", "beta", "normalized")
_FIELDS = (*_MODEL_FIELDS, "of", "limit", "quantity")


def _texts(value: Any) -> Any:
    return [_texts(entry) for entry in value] if isinstance(value, list) else exact_text(value)


def _written(x: float) -> str:
    return text if len(text := exact_text(x)) < 45 else repr(x)


def _law(options: Options) -> Any:
    if options["quantity"] == "capacity" and (options["of"] or options["limit"] or options.get("method")):
        raise InputError("the capacity belongs to the whole model, so --of, --limit and --method do not apply")
    return select_law(build_model(options), options["of"], options["limit"])


@click.command(
    epilog=examples(
        "table --lam 1,3 --gamma 1,2,4 --beta 2 --digits 25",
        "table --lam 1,3 --gamma 1,2,4 --beta 2 --x 1:20:5 --format json",
    )
)
@together(
    MODEL, click.option("--x", metavar="LIST", help=f"{POINTS_HELP} The default is the points where floats fail.")
)
@together(
    _QUANTITY,
    click.option("--digits", type=int, default=20, help="The default is 20."),
    OF,
    LIMIT,
    METHOD,
    FORMAT,
    WORKERS,
)
def table(**options: Any) -> None:
    """Golden values for another project's tests, with the exact inputs and the method."""
    from ..checking.points import Landscape, revealing
    from .files.golden import golden_text

    options = read_sides(options) | {"quantity": (quantity := options["quantity"] or "pdf")}
    law = _law(options)
    model = law._model
    with destination(options["output"]) as file, workers(options) as executor:
        points = (
            number_list(options["x"], "x")
            if options["x"]
            else [_written(x) for (x,) in revealing(Landscape(law), law, quantity)]
        )
        forced = {"method": options["method"]} if options["method"] else {}
        values = getattr(law, quantity)(list(map(exact_text, points)), options["digits"], executor=executor, **forced)
        description = {
            key: _texts(value) if isinstance(value, list) else value for key in _FIELDS if (value := options[key])
        }
        route = model._router.transforms(quantity) if quantity == "capacity" else law._law(options["method"]).choice
        default = " or ".join(candidate.name for candidate in route.workers)
        description |= {
            "beta": model.beta,
            "digits": options["digits"],
            "method": options["method"] or (f"{options['limit']} limit" if options["limit"] else default),
            "accuracy": "proved" if route.proved else "estimated",
            "written_by": f"dcw-exact {__version__}",
        }
        rows = list(zip(map(exact_text, points), map(value_text, values)))
        file.write(golden_text(description, (ARGUMENTS[quantity], quantity), rows, wants_json(options)).encode())


def _described(source: "Source", description: dict[str, Any], options: Options) -> Options:
    """A golden table names its own model; options that were typed come first."""
    typed_model = any(options[key] for key in _MODEL_FIELDS[:4])
    merged = options | {
        key: description.get(key)
        for key in _FIELDS
        if not options[key] and not (typed_model and key in _MODEL_FIELDS[:4])
    }
    expected = {"beta": ("1", "2"), "quantity": tuple(ARGUMENTS)}
    for key in _FIELDS:
        kind = list if key in _MODEL_FIELDS[:4] else bool if key == "normalized" else str
        if (not options[key] and not (merged[key] is None or isinstance(merged[key], kind))) or merged[
            key
        ] not in expected.get(key, [merged[key]]):
            raise source.error(f"the field {key} is missing or damaged")
    return merged


def _pairs(source: "Source", description: dict[str, Any] | None, quantity: str | None) -> "Table":
    from .files.formats.json_objects import table_of_records
    from .files.reading import checked_table, read
    from .files.table import Want

    want = Want("pairs", quantity or "")
    if description is None or "rows" not in description:
        return read(source, want)
    if not isinstance(description["rows"], list):
        raise source.error("its rows are damaged")
    return checked_table(source, want, table_of_records(source, want, description["rows"]))


@click.command(epilog=examples("check values.csv --lam 1,3 --gamma 1,2,4 --beta 2 --rtol 1e-9", "check golden.json"))
@click.argument("file")
@together(
    MODEL,
    _QUANTITY,
    OF,
    LIMIT,
    click.option("--rtol", help="The relative error allowed; by default 1e-10, or what a table's digits allow."),
)
@together(click.option("--format", type=click.Choice(["text", "json"]), help="The default is text."), OUTPUT)
@together(click.option("--plot", metavar="FILE", help="Draw the error against x here."), WORKERS)
def check(**options: Any) -> int:
    """Compare rows of x and your code's value with exact values. Exits with 1 if they differ."""
    from ..checking.harness import as_float, compare
    from .files.golden import read_description
    from .files.source import open_source

    source = open_source(options["file"])
    if (description := read_description(source)) is not None:
        options = _described(source, description, options)
    pairs = _pairs(source, description, options["quantity"])
    argument, value = map(meaning, pairs.names or ("", ""))
    options["quantity"] = options["quantity"] or (value if value in ARGUMENTS else "pdf")
    digits = str((description or {}).get("digits"))
    rtol = options["rtol"] or (f"1e{1 - int(digits)}" if re.fullmatch("[0-9]|10", digits) else "1e-10")
    law, arguments, values = _law(options), [], []
    for line, (x, y) in pairs.rows:
        try:
            at = as_float(x, "x")
            arguments.append((10 ** (at / 10) if argument == "snr_db" else at,))
            values.append(as_float(y, "value"))
        except (InputError, OverflowError) as error:
            raise source.error(str(error), line) from None
    picture = figure_file(options["plot"]) if options["plot"] is not None else nullcontext()
    with destination(options["output"]) as file, picture as ax, workers(options) as executor:
        report = compare(law, options["quantity"], arguments, values, rtol, executor)
        if ax is not None:
            report.plot(ax)
        file.write(f"{report.to_json() if wants_json(options) else report}\n".encode())
    return int(not report.ok)
