"""Taking titles, headers and row labels off a table, without ever dropping a number."""

import re

from .cells import Row, Shape, fits, is_number
from .source import Source

MISSING = re.compile(r"NA|N/A|null|None|true|false|#.*|[-?]*|-?nan\(\w*\)|-?1\.#.*", re.IGNORECASE)
_INDEX = re.compile(r"index|idx|id|[ijkn]|n[or]\.?|row|rank|unnamed.*", re.IGNORECASE)
_SUMMARY = re.compile(r"(total|sum|summe|mean|average|trace):?", re.IGNORECASE)


def _is_label(cell: str) -> bool:
    """Text, and not a number with a slip in it or the mark of a missing one."""
    slipped = re.fullmatch(r"\W*[\d.,]+\S{0,2}|\S?[.,]\d+|[\d.,eE+-]+", cell)
    return bool(re.search(r"[^\W\d]", cell)) and not (is_number(cell) or slipped or MISSING.fullmatch(cell))


def _is_heading(row: Row, below: list[Row], is_first: bool) -> bool:
    cells = [cell for cell in row.cells if cell]
    if not any(map(_is_label, cells)):
        return False
    tokens = " ".join(cells).split()
    if not below or (sum(map(_is_label, tokens)) < 2 and any(map(is_number, tokens))):
        # One word with numbers is a title like "Run 3", a labelled row, or a value with a remark that must not be lost.
        whole = all(token.isdigit() for token in tokens[1:]) and _is_label(tokens[0])
        return (
            bool(below)
            and is_first
            and whole
            and not (_is_label(below[0].cells[0]) and any(map(is_number, below[0].cells)))
        )
    if not any(map(is_number, cells)):
        return _is_label(cells[0]) or len(cells) > 1
    return len(cells) != len(below[-1].cells) or 2 * sum(map(_is_label, cells)) > len(cells)


def _counts(cells: list[str]) -> bool:
    return any(cells == [str(start + i) for i in range(len(cells))] for start in (0, 1))


def _trimmed(rows: list[Row]) -> list[Row]:
    """Without the empty cells that end a row, or the empty columns that begin the table."""
    for _, cells in rows:
        while cells and not cells[-1]:
            cells.pop()
    rows = [row for row in rows if row.cells]
    margin = min(
        (next(i for i, cell in enumerate(row.cells) if cell) for row in rows if any(map(is_number, row.cells))),
        default=0,
    )
    return [Row(line, cells[margin:] if not any(cells[:margin]) else cells) for line, cells in rows]


def _numbered_header(source: Source, rows: list[Row], shape: Shape, zero_matters: bool) -> bool:
    """pandas names unnamed columns 0, 1, 2, ..."""
    first, width = rows[0].cells, len(rows[-1].cells)
    if len(rows) < 2:
        return False
    if not first[0]:
        return _counts(first[1:]) or first[1:] == [row.cells[0] for row in rows[1:]]
    if first != [str(i) for i in range(len(first))]:
        return False
    if width == len(first) + 1:
        return _counts([row.cells[0] for row in rows[1:]])
    if shape == "list" and width == 1 and zero_matters:
        raise source.error(
            "'0' could be an eigenvalue or the header that pandas writes; write 0.0, or remove it", rows[0].line
        )
    if shape == "pairs":
        return all(re.search("[.e]", cell) for cell in rows[1].cells)
    return fits(shape, len(rows) - 1, width) and not fits(shape, len(rows), width)


def _named_column(header: Row, rows: list[Row], name: str) -> list[Row] | None:
    """The column whose header is the option's name. It may be shorter than the others."""
    names = [cell.lower().replace("lambda", "lam") for cell in header.cells]
    if name not in names or len(names) < 2 or max(len(row.cells) for row in rows) != len(names):
        return None
    column = [Row(line, cells[names.index(name) :][:1] or [""]) for line, cells in rows]
    while column and column[-1].cells == [""]:
        column.pop()
    return column


def _has_row_numbers(header: Row | None, rows: list[Row], shape: Shape) -> bool:
    height, width = len(rows), len(rows[0].cells)
    if header is not None and len(header.cells) == width:
        if not header.cells[0]:
            return True
        if not _INDEX.fullmatch(header.cells[0]):
            return False
    needed = fits(shape, height, width - 1) and not fits(shape, height, width)
    return _counts([row.cells[0] for row in rows]) and (
        needed or (header is not None and height == len(header.cells) == width - 1)
    )


def without_labels(source: Source, rows: list[Row], shape: Shape, name: str) -> list[Row]:
    rows, header = _trimmed(rows), None
    while rows and _is_heading(rows[0], rows[1:], header is None):
        header, *rows = rows
    if rows and _numbered_header(source, rows, shape, header is None and name in ("lam", "gamma")):
        header, *rows = rows
    if rows and header is not None and shape == "list" and (column := _named_column(header, rows, name)) is not None:
        return column
    if not rows or min(len(row.cells) for row in rows) < 2:
        return rows
    if len(rows) > 1 and _SUMMARY.fullmatch(rows[-1].cells[0]):
        raise source.error(f"the row {rows[-1].cells[0]!r} looks like a summary, not data; remove it", rows[-1].line)
    labels = {j for j, column in enumerate(zip(*(row.cells for row in rows))) if all(map(_is_label, column))}
    dropped = ({0} if _has_row_numbers(header, rows, shape) else set()) | (labels if len(rows) > 1 else labels & {0})
    x_is_second = shape == "pairs" and header is not None and header.cells[0] and header.cells[1:] in (["x"], ["X"])
    return [
        Row(line, [cell for j, cell in enumerate(cells) if j not in dropped][:: -1 if x_is_second else 1])
        for line, cells in rows
    ]
