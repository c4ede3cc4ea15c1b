"""Spreadsheets in .xlsx. A sheet is read like a variable, and its cells like those of a CSV file."""

import io
import re
from typing import Any

from ..cells import is_number
from ..columns import wanted_columns
from ..headings import under_headings
from ..separators import with_decimal_points
from ..source import Source
from ..table import Row, Table, Want, chosen_variable

_SUM_OF_COLUMN = re.compile(r"=(?:SUM|AVERAGE|SUBTOTAL)\((?:\d+,)?\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)", re.IGNORECASE)


def _sheets(source: Source, saved_values: bool) -> dict[str, list[Row]]:
    import zipfile

    from openpyxl import load_workbook

    # Packed anew, so that the library sees only what has passed the limit on size.
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in source.members.items():
            archive.writestr(name, content)
    sheets: dict[str, list[Row]] = {}
    cells = 0
    for sheet in load_workbook(packed, read_only=True, data_only=saved_values, keep_links=False).worksheets:
        sheet.reset_dimensions()  # some programs state them wrongly
        rows = sheets[sheet.title] = []
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            source.limit_cells(cells := cells + max(len(values), 1))
            rows.append(Row(line, list(map(_text, values))))
    return sheets


def _text(value: Any) -> str:
    """A number is the shortest decimal that gives its float: what was typed, if it was typed."""
    if hasattr(value, "ref"):  # an array formula
        return "="
    return "" if value is None else " ".join(str(value).split()).replace("−", "-")


def _has_formula(rows: list[Row]) -> bool:
    return any(cell.startswith("=") for row in rows for cell in row.cells)


def _require_values(source: Source, formulas: list[Row], values: list[Row]) -> None:
    for (line, written), saved in zip(formulas, values):
        for formula, value in zip(written, saved.cells):
            if formula.startswith("=") and not value:
                raise source.error(f"the formula {formula[:60]!r} has no saved value; save it in a spreadsheet", line)
    line, written = next(row for row in reversed(formulas) if any(row.cells))
    if total := next(filter(_SUM_OF_COLUMN.fullmatch, written), None):
        raise source.error(f"the formula {total!r} looks like a summary, not data; remove it", line)


def recognises(source: Source) -> bool:
    return "xl/workbook.xml" in source.members


def read(source: Source, want: Want) -> Table:
    with source.parsed_by_library():
        formulas = _sheets(source, saved_values=False)
        values = _sheets(source, saved_values=True) if any(map(_has_formula, formulas.values())) else formulas

    def sheet(name: str) -> Table:
        if _has_formula(formulas[name]):
            _require_values(source, formulas[name], values[name])
        grid = with_decimal_points(source, values[name], "")
        return wanted_columns(source, want, *under_headings(source, want, grid))

    used = [name for name, rows in formulas.items() if any(any(row.cells) for row in rows)]
    numeric = [n for n in used if _has_formula(formulas[n]) or any(any(map(is_number, row.cells)) for row in values[n])]
    return chosen_variable(source, want, numeric or used[:1], sheet)
