"""Where the data begin in a grid of cells, and which row above them names the columns."""

import re

from .cells import counts, is_number, is_spoilt_value, is_text, is_whole
from .names import OPTIONS, VALUES, is_known, meaning
from .source import Source
from .table import Row, Want

_MAX_HEADING_ROWS = 200
_DATE_OR_SIZE = re.compile(r"\d{1,4}([-./])\d\d?\1\d{1,4}|\d+[x×]\d+")
_UNIT = re.compile(r"[(\[]|unit", re.IGNORECASE)


def _filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell]


def _words(row: Row) -> list[str]:
    return " ".join(row.cells).split()


def _has_number(row: Row) -> bool:
    return any(map(is_number, row.cells))


def _is_header(row: Row) -> bool:
    return not _has_number(row) and any(map(is_text, row.cells))


def _names_a_column(row: Row) -> bool:
    return _is_header(row) and any(map(is_known, row.cells))


def _is_laid_out_like(row: Row, last: Row) -> bool:
    """Whether the row has a number, or the mark of a missing one, where the last row has, and no text where it has."""
    above_numbers = [cell for cell, below in zip(row.cells, last.cells) if cell and is_number(below)]
    above_numbers = [cell for cell in above_numbers if not _DATE_OR_SIZE.fullmatch(cell)]
    return bool(above_numbers) and not any(map(is_text, above_numbers))


def _is_title(words: list[str], is_first: bool) -> bool:
    """Of words with a number among them: `Run 3` and `Model with rho = 0.5` are titles, `about 5.9` is not."""
    first, *rest = words
    if is_number(first):
        return is_whole(first) and bool(rest) and meaning(rest[0]) in VALUES  # 3 eigenvalues of C
    is_numbered = is_first and all(map(is_whole, rest)) and (meaning(first) not in OPTIONS or rest == ["1"])
    return is_numbered or sum(map(is_text, words)) > 1


def _is_row_under(header: Row, row: Row, last: Row) -> bool:
    """Below a header stand more names, units or data. A spoilt row of data must not pass for one of the others."""
    if len(header.cells) != len(last.cells) or _names_a_column(row):
        return False
    if any(map(is_number, _words(row))):
        return _names_a_column(header) or len(row.cells) == len(last.cells) > 1
    if row.cells[0].endswith(":") and not last.cells[0].endswith(":"):  # Operator: Bob
        return False
    has_label = is_text(last.cells[0]) and is_text(row.cells[0]) and bool(header.cells[0])
    return has_label and not _UNIT.match(row.cells[0]) and (len(row.cells) in (1, len(last.cells)))


def _is_heading(want: Want, rows: list[Row], index: int, last: Row) -> bool:
    row, header = rows[index], rows[index - 1] if index and _is_header(rows[index - 1]) else None
    if header and want.shape != "matrix" and _is_row_under(header, row, last):
        return False
    if header and len(_filled(row)) > 1 and set(_filled(row)) <= {"-", "–"}:  # no units
        return True
    if not any(map(is_text, row.cells)) or (_has_number(rows[index + 1]) and is_spoilt_value(" ".join(row.cells))):
        return False
    is_set_off = (rows[index + 1].line or 0) > (row.line or 0) + 1 and not any(map(is_number, _words(row)))
    if is_set_off or (not _has_number(row) and "=" in _words(row) and len(row.cells) > 1):
        return True
    if not any(map(is_number, _words(row))):
        lost_letters = set(row.cells[0]) == {"?"}  # to a code page that lacks them
        return (
            lost_letters or not _is_laid_out_like(row, last) or _names_a_column(row) or sum(map(is_text, row.cells)) > 1
        )
    if is_number(row.cells[0]):
        return _is_title(_words(row), False)
    if _is_laid_out_like(row, last):
        is_short = any(map(is_number, last.cells[len(row.cells) :]))
        return is_short and not index and len(row.cells) == 2 and _is_title(_words(row), True)
    if is_text(last.cells[0]) and len(row.cells) == len(last.cells) and not _has_number(row):
        return all(_is_title(cell.split(), True) for cell in row.cells[1:] if any(map(is_number, cell.split())))
    is_names = len(row.cells) > 1 and not _has_number(row) and not any(is_number(c.split()[0]) for c in _filled(row))
    return is_names or _is_title(_words(row), not header or len(header.cells) != len(last.cells))


def _refuse_counted_title(source: Source, rows: list[Row]) -> None:
    (first, *rest), others = rows[0].cells, rows[1:_MAX_HEADING_ROWS]
    is_sentence = is_whole(first) and any(map(is_text, rest)) and len(rest) == len(" ".join(rest).split())
    if is_sentence and len(rest) > 1 and others and not any(any(map(is_text, row.cells)) for row in others):
        raise source.error("this could be a title, or a value with a remark; put # before the words", rows[0].line)


def _after_preamble(rows: list[Row]) -> int:
    """Lines like `Samples,3` may stand above a header that has a known name, or is set off by an empty line."""
    for index, row in enumerate(rows[: min(_MAX_HEADING_ROWS, len(rows) - 1)]):
        if not any(map(is_text, row.cells)) or (is_number(_filled(row)[0]) and len(_filled(row)) < 3):
            break
        if _names_a_column(row):
            return index
        if index and _is_header(row) and len(row.cells) >= len(rows[-1].cells):
            if any(_is_header(above) and len(above.cells) == len(row.cells) > 1 for above in rows[:index]):
                break
            if (row.line or 0) > (rows[index - 1].line or 0) + 1:
                return index
    return 0


def _is_numbered_header(source: Source, want: Want, rows: list[Row], has_heading: bool) -> bool:
    """pandas names unnamed columns 0, 1, 2, ..., and a matrix may have the same whole numbers along both edges."""
    if len(rows) < 2:
        return False
    (corner, *labels), first, width = rows[0].cells, rows[0].cells, len(rows[-1].cells)
    margin = [row.cells[0] for row in rows[1:]]
    if labels and all(map(is_whole, labels)) and not is_number(corner) and labels == margin:
        ascending = all(int(a) < int(b) for a, b in zip(labels, labels[1:]))
        return ascending or not all(is_whole(cell.lstrip("-")) for row in rows[1:] for cell in row.cells)
    if not corner or (is_known(corner) and labels[:1] == ["0"] and meaning(corner) not in OPTIONS):
        return counts(labels) and any(margin)
    if corner != "0" or not counts(first):
        return False
    if width == len(first) + 1:
        return counts(margin) or all(map(is_text, margin))
    if width == 1 and want.name in ("lam", "gamma", "data") and not has_heading:
        raise source.error(
            "'0' could be an eigenvalue or the header that pandas writes; write 0.0, or remove it", rows[0].line
        )
    if want.shape in ("pairs", "table"):
        return not has_heading and width > 1 and all(re.search("[.e]", cell) for cell in rows[1].cells)
    return want.fits(len(rows) - 1, width) and not want.fits(len(rows), width)


def _trimmed(rows: list[Row]) -> list[Row]:
    """Without empty rows, and without the empty cells that end a row."""
    for _, cells in rows:
        while cells and not cells[-1]:
            cells.pop()
    return [row for row in rows if row.cells]


def _header_among(headings: list[Row], width: int) -> Row:
    """The last, unless it gives the units, or the name of the row labels, under a row of names."""
    *_, above, final = [headings[0], *headings]
    if _names_a_column(final) or not _is_header(above) or len(above.cells) < width - 1:
        return final
    is_one_short = len(final.cells) == width - 1 and final.cells[0] and not _UNIT.match(final.cells[0])
    is_named = _names_a_column(above) and len(above.cells) >= width and not is_one_short
    return above if is_named or len(final.cells) < width - 1 or (not above.cells[0] and is_one_short) else final


def under_headings(source: Source, want: Want, grid: list[Row]) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the rows of data."""
    if not (rows := _trimmed(grid)):
        return None, []
    last = next(filter(_has_number, reversed(rows)), rows[-1])
    start = _after_preamble(rows)
    while start < min(len(rows) - 1, _MAX_HEADING_ROWS) and _is_heading(want, rows, start, last):
        start += 1
    headings, rows = rows[:start], rows[start:]
    if _is_numbered_header(source, want, rows, bool(headings)):
        corner, *labels = rows[0].cells
        is_edge = not is_number(corner)
        return Row(rows[0].line, ["", *labels] if is_edge else rows[0].cells), rows[1:]
    if not headings:
        _refuse_counted_title(source, rows)
        return None, rows
    return _header_among(headings, len(last.cells)), rows
