"""A list, a matrix or rows of x and a value, from a file in any of the formats. Numbers stay as they were written."""

import re
from operator import itemgetter
from typing import Any

import numpy as np

from ...arith.exact import complex_parts, is_number_text, point, split_complex
from ...errors import InputError
from ...spectra.lists import spectrum_of_list
from .cells import ABRIDGED, MISSING, PLAIN
from .formats import arrays, brackets, console, delimited, json_objects, matlab, matrix_market, octave, workbook
from .names import is_rescaled
from .source import Source
from .table import Row, Shape, Table, Want

# The first that recognises a file reads it. The binary formats come first, since the others ask for its text.
FORMATS = (arrays, matlab, workbook, matrix_market, octave, json_objects, console, brackets, delimited)

_FINITE = ("lam", "gamma", "C", "D", "data")
_ELLIPSES = ("...", "..", "…", "⋮", "⋯")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:[,.' _]\d{3})+(?:[.,]\d+)?")


def _checked(source: Source, want: Want, line: int | None, cell: Any) -> Any:
    if isinstance(cell, str) and not all(map(is_number_text, split_complex(cell))):
        if any(word in _ELLIPSES for word in cell.split()):
            raise source.error(ABRIDGED, line)
        if _GROUPED.fullmatch(cell):
            raise source.error(f"{cell[:60]!r} has a mark for thousands; write it without", line)
        raise source.error(f"{cell[:60]!r} is not a number" if cell else "a cell is empty", line)
    if want.shape == "pairs":  # these become floats, so their size does not matter
        return cell
    try:
        real, imag = (point(part, want.name) for part in complex_parts(cell))
    except InputError as error:
        raise source.error(str(error), line) from None
    if want.name in _FINITE and (isinstance(real, float) or isinstance(imag, float)):
        raise source.error(f"{cell} is not a finite number", line)
    if want.shape == "matrix":
        return cell
    if imag:
        raise source.error(f"{cell} is not real", line)
    return complex_parts(cell)[0]


def _checked_row(source: Source, want: Want, row: Row) -> Any:
    if isinstance(row.cells, np.ndarray):
        if np.isfinite(row.cells).all() and (want.shape == "matrix" or np.isrealobj(row.cells)):
            return row.cells
    elif all(isinstance(cell, str) for cell in row.cells[:2]) and all(map(PLAIN.fullmatch, row.cells)):
        return row.cells
    return [_checked(source, want, row.line, cell) for cell in row.cells]


def _with_value(row: Row) -> Row:
    """Code that failed at an x leaves its mark for a missing number, or nothing."""
    lacking = len(row.cells) in (1, 2) and isinstance(row.at(1), str) and MISSING.fullmatch(row.at(1))
    return Row(row.line, [row.cells[0], "nan"]) if lacking else row


def _need(want: Want, is_square: bool) -> str:
    if want.shape == "pairs":
        return f"check needs two columns, x and the value, or a header that names x and {want.name or 'pdf'}"
    if want.shape == "matrix":
        return f"{want.name} needs a square matrix"
    hint = "; for a matrix use --C or --D" if is_square and want.name in ("lam", "gamma") else ""
    return f"{want.name} needs one row or one column, or a column headed {want.name}{hint}"


def checked_table(source: Source, want: Want, table: Table) -> Table:
    """Every cell is a number, and together they have the shape that was asked for."""
    rows = table.rows
    if not any(len(row.cells) for row in rows):
        raise source.error("it holds no numbers")
    if want.name in ("lam", "gamma", "data") and (name := next(filter(is_rescaled, table.names), None)):
        raise source.error(f"the unit of {name!r} is not applied; give the plain numbers", rows[0].line)
    if want.shape == "pairs" and any(len(row.cells) == 2 for row in rows):
        rows = list(map(_with_value, rows))
    source.limit_cells(sum(len(row.cells) for row in rows))
    rows, width = [Row(row.line, _checked_row(source, want, row)) for row in rows], len(rows[0].cells)
    for row in rows:
        if len(row.cells) != width:
            raise source.error(f"this row has {len(row.cells)} entries, and the first has {width}", row.line)
    if not want.fits(len(rows), width):
        raise source.error(
            f"it has {len(rows)} rows of {width} numbers, and {_need(want, len(rows) == width)}", rows[0].line
        )
    return Table(rows, table.names)


def read(source: Source, want: Want) -> Table:
    module = next(module for module in FORMATS if module.recognises(source))
    return checked_table(source, want, module.read(source, want))


def read_table(source: Source, shape: Shape, name: str) -> list[Any]:
    """Rows of numbers in the shape asked for. `name` is that of the option, and picks among a file's variables."""
    return [row.cells for row in read(source, Want(shape, name)).rows]


def _refuse_negative(source: Source, name: str, rows: list[Row]) -> None:
    """The model forgives float noise. It is asked here, where the line is known."""
    cells = [(cell, row.line) for row in rows for cell in row.cells]
    signed = [(number, cell, line) for cell, line in cells if str(cell)[0] == "-" and (number := point(cell, name))]
    try:
        if signed:
            spectrum_of_list([cell for cell, _ in cells], name)
    except InputError as error:
        _, cell, line = min(signed, key=itemgetter(0))
        is_cause = "negative" in str(error)
        cause = f"{str(cell)[:60]} is negative; a covariance has no such eigenvalue"
        raise (source.error(cause, line) if is_cause else source.error(str(error))) from None


def read_list(source: Source, name: str) -> list[Any]:
    rows = read(source, Want("list", name)).rows
    if name in ("lam", "gamma"):
        _refuse_negative(source, name, rows)
    return [cell for row in rows for cell in row.cells]
