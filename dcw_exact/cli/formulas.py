"""The subcommand that prints formulas."""

from typing import Any

import click

from ..errors import InputError
from .laws import select_law
from .models import build_model
from .options import MODEL, OUTPUT, examples, together
from .output import destination

_EXACT = ("text", "latex", "mathematica")
_FLOAT = ("python", "c", "fortran", "julia", "octave")


@click.command(
    epilog=examples(
        "formula --lam 1,1 --gamma 1,1,1 --beta 2",
        "formula --lam a,b --gamma 1,1,c --beta 2 --format latex",
        "formula --lam 1,3 --gamma 1,2,4 --beta 2 --format c",
    )
)
@together(
    MODEL,
    click.option("--form", type=click.Choice(["compact", "paper", "simon"]), default="compact"),
    click.option("--quantity", type=click.Choice(["pdf", "cdf", "sf", "capacity", "charpoly"]), default="pdf"),
    click.option("--of", metavar="WHICH", help="One eigenvalue by rank: largest, smallest, or k for the k-th largest."),
    click.option("--format", type=click.Choice(_EXACT + _FLOAT, case_sensitive=False), default="text"),
    OUTPUT,
)
def formula(form: str, quantity: str, format: str, **options: Any) -> None:
    """The density as a formula or as source code. Eigenvalues may be names."""
    from ..symbolic.export import exact_text, source_code

    if options["of"] == "capacity":
        raise InputError("the law of the capacity has no formula; --quantity capacity gives that of its mean")
    model = build_model(options, symbols=True)
    law: Any = select_law(model, options)
    if (format in _FLOAT and (law is not model or form != "compact")) or (law is not model and form != "compact"):
        raise InputError("source code is for the compact form of the whole model, and --of has only that form")
    with destination(options["output"]) as file:
        if format in _FLOAT:
            text = source_code(model, format, quantity)
        elif quantity == "charpoly" and law is model:
            text = exact_text(model.charpoly(), format)
        else:
            text = exact_text(model.expr(form, quantity) if law is model else law.expr(quantity), format)
        file.write(f"{text}\n".encode())
