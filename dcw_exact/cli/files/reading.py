"""A list, a matrix or rows of x and a value, from a file in any of the forms. Numbers stay exact text."""

import re
from typing import Any

from ...arith.exact import complex_parts, point
from ...errors import InputError
from .binary import binary_rows, choose_variable, is_binary
from .cells import Row, Shape, fits, is_number
from .delimited import delimited_rows
from .labels import MISSING, without_labels
from .nested import is_nested, nested_rows
from .source import Source

_WANTED = {"list": "one row or one column", "matrix": "a square matrix", "pairs": "two columns, x and the value"}


def _octave_rows(source: Source, text: str, name: str) -> list[Row]:
    """Octave's own text format, in which comments carry the structure."""
    starts = {match[1]: match.start() for match in re.finditer(r"^# name: (\S+)", text, re.MULTILINE)}
    start = starts[choose_variable(source, list(starts), name)]
    block = text[start : min((other for other in starts.values() if other > start), default=len(text))]
    kind, skipped = "".join(re.findall(r"^# type: (.*)", block, re.MULTILINE)[:1]).strip(), text.count("\n", 0, start)
    if not re.fullmatch("(float )?(complex )?(scalar|matrix|diagonal matrix)", kind) or "# ndims" in block:
        raise source.error(f"Octave's type {kind!r} is not read; save full(x) with -ascii -double or -v7", skipped + 2)
    rows = delimited_rows(source, "\n" * skipped + block, "matrix")
    if "diagonal" in kind and len(rows) <= 2000:
        return [Row(line, ["0"] * i + cells + ["0"] * (len(rows) - 1 - i)) for i, (line, cells) in enumerate(rows)]
    return rows


def _rows(source: Source, shape: Shape, name: str) -> list[Row]:
    if is_binary(source):
        return binary_rows(source, name)
    text = source.text()
    if text.startswith("%%MatrixMarket"):
        raise source.error("the Matrix Market format is not read; save the dense matrix as CSV", 1)
    if re.search(r"^# name: \S+\n# type: ", text, re.MULTILINE):
        return _octave_rows(source, text, name)
    if call := re.fullmatch(
        r"(\s*)(?:\w+ *(?:=|<-) *)?(?:(?:np\.)?array|c)\((.*?)(?:,\s*dtype=[\w.]+)?\)\s*", text, re.DOTALL
    ):
        text = call[1] + (call[2] if call[2].startswith("[") else f"[{call[2]}]")
    if is_nested(text):
        return nested_rows(source, text, name)
    return without_labels(source, delimited_rows(source, text, shape), shape, name)


def _checked(source: Source, row: Row, cell: Any, name: str, shape: Shape) -> Any:
    if isinstance(cell, str) and not is_number(cell):
        raise source.error(f"{cell[:60]!r} is not a number" if cell else "a cell is empty", row.line)
    if shape == "pairs":  # these become floats, so their size does not matter
        return cell
    try:
        real, imag = (point(part, name) for part in complex_parts(cell))
    except InputError as error:
        raise source.error(str(error), row.line) from None
    if name in ("lam", "gamma", "C", "D") and (isinstance(real, float) or isinstance(imag, float)):
        raise source.error(f"{cell} is not a finite number", row.line)
    if shape == "list" and imag:
        raise source.error(f"{cell} is not real", row.line)
    if name in ("lam", "gamma") and real < 0:
        raise source.error(f"{cell} is negative; a covariance has no such eigenvalue", row.line)
    return complex_parts(cell)[0] if shape == "list" else cell


def _lacks_value(cells: list[Any]) -> bool:
    """Whether code that failed at this x left its mark for a missing number."""
    return len(cells) == 1 or (len(cells) == 2 and isinstance(cells[1], str) and bool(MISSING.fullmatch(cells[1])))


def read_table(source: Source, shape: Shape, name: str) -> list[list[Any]]:
    """Rows of numbers in the shape asked for. `name` is that of the option, and picks among a file's variables."""
    rows = _rows(source, shape, name)
    if not any(row.cells for row in rows):
        raise source.error("it holds no numbers")
    if shape == "pairs" and any(len(row.cells) == 2 for row in rows):
        rows = [Row(row.line, [row.cells[0], "nan"]) if _lacks_value(row.cells) else row for row in rows]
    seen: dict[Any, Any] = {}
    for row in rows:
        for cell in row.cells:
            if cell not in seen:
                seen[cell] = _checked(source, row, cell, name, shape)
    width = len(rows[0].cells)
    for row in rows:
        if len(row.cells) != width:
            raise source.error(f"this row has {len(row.cells)} entries, and the first has {width}", row.line)
    if not fits(shape, len(rows), width):
        hint = "; for a matrix use --C or --D" if name in ("lam", "gamma") and len(rows) == width else ""
        raise source.error(
            f"it has {len(rows)} rows of {width} numbers, and {name} needs {_WANTED[shape]}{hint}", rows[0].line
        )
    return [[seen[cell] for cell in row.cells] for row in rows]


def read_list(source: Source, name: str) -> list[Any]:
    return [cell for row in read_table(source, "list", name) for cell in row]
