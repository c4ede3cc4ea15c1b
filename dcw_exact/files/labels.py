"""Taking titles, headers and row labels off a table, without ever dropping a number."""

import re

from .cells import Row, Shape, fits, is_number
from .source import Source

_MISSING = re.compile(r"NA|N/A|null|None|true|false|#.*|[-?]+", re.IGNORECASE)


def _is_label(cell: str) -> bool:
    """Text, and not a number with a slip in it or the mark of a missing one."""
    slipped = re.fullmatch(r"\W*[\d.,]+\S{0,2}|\S?[.,]\d+|[\d.,eE+-]+", cell)
    return bool(re.search(r"[^\W\d]", cell)) and not (is_number(cell) or slipped or _MISSING.fullmatch(cell))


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
    if shape == "list" and width == 1 and zero_matters and all(re.search("[.e]", row.cells[0]) for row in rows[1:]):
        raise source.error(
            "'0' could be an eigenvalue or the header that pandas writes; write 0.0, or remove it", rows[0].line
        )
    if shape == "pairs":
        return all(re.search("[.e]", cell) for cell in rows[1].cells)
    return fits(shape, len(rows) - 1, width) and not fits(shape, len(rows), width)


def without_labels(source: Source, rows: list[Row], shape: Shape, zero_matters: bool) -> list[Row]:
    rows, header = _trimmed(rows), None
    while rows and _is_heading(rows[0], rows[1:], header is None):
        header, *rows = rows
    if rows and _numbered_header(source, rows, shape, zero_matters):
        header, *rows = rows
    if not rows or min(len(row.cells) for row in rows) < 2:
        return rows
    firsts, width = [row.cells[0] for row in rows], len(rows[0].cells)
    announced = header is not None and len(header.cells) == width and not header.cells[0]
    needed = fits(shape, len(rows), width - 1) and not fits(shape, len(rows), width)
    counted = _counts(firsts) and (needed or (header is not None and len(rows) == len(header.cells) == width - 1))
    labels = {j for j, column in enumerate(zip(*(row.cells for row in rows))) if all(map(_is_label, column))}
    dropped = ({0} if announced or counted else set()) | (labels if len(rows) > 1 else labels & {0})
    # A header may say that x is the second column.
    step = (
        -1
        if shape == "pairs"
        and header is not None
        and [cell.lower() for cell in header.cells[1:]] == ["x"]
        and width == 2
        else 1
    )
    return [Row(line, [cell for j, cell in enumerate(cells) if j not in dropped][::step]) for line, cells in rows]
