"""Lines of cells: CSV and its kin, from NumPy, pandas, R, Fortran and spreadsheets."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ..cells import ABRIDGED, SPREADSHEET_ERROR, is_number, is_text
from ..columns import wanted_columns
from ..headings import under_headings
from ..names import OPTIONS, VALUES, is_known, meaning
from ..separators import Line, find_separator, split, with_decimal_points
from ..source import Source
from ..summaries import is_summary, refuse_summary_columns
from ..table import Row, Table, Want

_MARK = rf"(?:(?!{SPREADSHEET_ERROR})#|!|//)"
_COMMENT_LINE = re.compile(rf'\s*"?(?:{_MARK}|%)[#%!/]*')
_QUOTED_OR_COMMENT = re.compile(rf'("[^"]*")|\s(?:{_MARK}|% +[^\s,;]).*')
_NOT_DATA = re.compile(r'"?sep=."?|```\w*|(?=.*---)[-:|+ \t]+')
_RULE = re.compile(r"---[- \t]*")
# Set off by a space alone, these could be part of the number before them.
_MULTIPLIER = re.compile(r"[kMG]|dB[mW]?|(?i:thousand|[mb]illion|twice|times)|\(?×\d+\)?|\(x\d+\)")
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"[^"]*$')
# Octave and Fortran write a complex number as (re,im).
_PARENTHESISED = re.compile(r"\(\s*([+-]?[\d.][\d.eEdD+-]*)\s*,\s*([+-]?[\d.][\d.eEdD+-]*)\s*\)")
# Fortran leaves out the E of an exponent with three digits.
_BARE_EXPONENT = re.compile(r"(?<![^\s,;(])([+-]?\d?\.\d+)([+-]\d{3})(?![^\s,;)])")
_MAY_LACK_E = re.compile(r"[+-]\d\d\d(?<=\d....)")


def _records(source: Source, lines: list[Line]) -> Iterator[Line]:
    """A line break between quotes is part of its cell."""
    remaining = iter(lines)
    for number, text in remaining:
        parts = [text]
        if text.count('"') % 2 and _OPEN_QUOTE.search(text.replace('""', "")) and not _COMMENT_LINE.match(text):
            for _, more in remaining:
                parts.append(more)
                if more.count('"') % 2:
                    break
            if len(parts) == 1 or not re.match(
                r'[^"]*[^",;\t]"(?:[,;\t]|$)|"(?:[,;\t]|$)', parts[-1].replace('""', "")
            ):
                raise source.error("a quotation mark is not closed", number)
        yield number, " ".join(parts)


def _content(source: Source, lines: list[Line]) -> tuple[list[Line], Line]:
    """The lines without comments, and the comment that stands above them."""
    content: list[Line] = []
    comment, rule = (0, ""), 0
    for number, text in _records(source, lines):
        if mark := _COMMENT_LINE.match(text):
            said = text[mark.end() :]
            if not content:
                comment = (number, "#" + said if said[:1] in (",", ";") else said.strip(" "))
            elif meaning(said) in OPTIONS and meaning(comment[1]) in OPTIONS:
                raise source.error(f"a second list, {said.strip()!r}, begins here; give each its own file", number)
            continue
        if "#" in text or "%" in text or "!" in text or "//" in text:
            text = _QUOTED_OR_COMMENT.sub(r"\1", text)
        if _MAY_LACK_E.search(text):
            text = _BARE_EXPONENT.sub(r"\1E\2", text)
        if "(" in text:
            text = _PARENTHESISED.sub(r"\1+\2i", text)
        if (
            text == '""' and content and (is_number(content[-1][1]) or len(content[-1][1].split()) == 1)
        ):  # how pandas writes a missing value in a single column
            text = "nan"
        if len(text) < 1000 and _NOT_DATA.fullmatch(text.strip()):
            is_under_numbers = len(content) > 1 and all(is_number(above.split()[-1]) for _, above in content[-2:])
            rule = number if is_under_numbers and _RULE.fullmatch(text.strip()) else rule
        elif text.strip(' \t,;"|'):
            if rule and is_number(text.split()[-1]):
                raise source.error("what follows this rule may be a summary; remove the rule or the summary", rule)
            rule = 0
            content.append((number, text))
    return content, comment


def _tabs_only_align(grid: list[Row]) -> bool:
    """Whether the rows are equally long only once a run of tabs counts as one."""
    rows = [cells for _, cells in grid if any(map(is_number, cells))]
    return len(set(map(len, rows))) > 1 and len({len(cells) - cells.count("") for cells in rows}) == 1


def _require_placed(source: Source, lines: list[Line], rows: list[Row]) -> None:
    """Spaces cannot mark an empty cell, so a short row must stand under the first cells of the row above."""
    texts = dict(lines)
    width = max((len(row.cells) for row in rows if is_number(row.cells[-1])), default=0)
    full = next((row for row in rows if len(row.cells) >= width), None)
    above = [cell.span() for cell in re.finditer(r"\S+", texts[full.line or 0])] if full else []
    is_padded = bool(above) and (above[0][0] > 0 or any(b[0] - a[1] > 1 for a, b in zip(above, above[1:])))
    for row in rows:
        if len(row.cells) < width:
            spans = zip((cell.span() for cell in re.finditer(r"\S+", texts[row.line or 0])), above)
            if not all(own[0] == other[0] or (is_padded and own[1] == other[1]) for own, other in spans):
                raise source.error(
                    f"this row has {len(row.cells)} entries for {width} columns, and spaces do not show which is "
                    "lacking; separate them by commas",
                    row.line,
                )


def _refuse_multipliers(source: Source, rows: list[Row]) -> None:
    for line, cells in rows:
        for number, word in pairwise(cells[-3:]):
            if _MULTIPLIER.fullmatch(word) and is_number(number):
                raise source.error(f"{word!r} may change the meaning of {number[:60]}; write the plain number", line)


def _are_known(names: list[str]) -> bool:
    """`lam gamma` and `index value` are names; `lam values` is a phrase."""
    meant = set(map(meaning, names))
    return all(map(is_known, names)) and not (meant & set(OPTIONS) and meant & set(VALUES))


def _header_in_comment(names: list[str], rows: list[Row], want: Want) -> bool:
    """As numpy.savetxt writes it. Above a single row the words could be a sentence, so all must be known names."""
    if want.shape == "matrix" or not rows or len(names) != len(rows[0].cells) or len(names) < 2:
        return False
    return (_are_known(names) if len(rows) == 1 else any(map(is_known, names))) and not any(map(is_number, names))


def _header_or_title(source: Source, want: Want, header: Row, rows: list[Row]) -> Row | None:
    """Spaces split a title as they split a header."""
    names, width = header.cells, max(len(row.cells) for row in rows)
    if width == 1 and is_known(joined := " ".join(names)):  # a name and its unit
        return Row(header.line, [joined])
    if len(names) > width:
        if len(rows) == 1 and len(names) > width > 2 and sum(map(is_summary, names)) > 1:
            refuse_summary_columns(source, names, header.line)
        return header if _are_known(names) and meaning(names[0]) not in VALUES else None
    if len(rows) > 1 or want.shape != "list" or len(names) == 1 or _are_known(names) or not names[0]:
        return header
    if len(names) == width and is_known(names[0]) and not any(map(is_text, rows[0].cells)):
        raise source.error("this could be a title or the names of the columns; remove it, or use commas", header.line)
    return None if any(map(is_known, names)) and all(map(is_number, rows[0].cells)) else header


def _has_quoted_label(text: str) -> bool:
    """As R writes a row."""
    return text.startswith('"') and text.count('"') == 2 and not text.endswith('"')


def table_of_lines(source: Source, want: Want, lines: list[Line]) -> Table:
    lines, comment = _content(source, lines)
    if not lines:
        return Table([])
    separator = find_separator(source, want, lines, comment[1] if all(map(is_known, comment[1].split(","))) else "")
    grid, cells = [], 0
    for line in lines:
        source.limit_cells(cells + line[1].count(separator) * (separator != " ") + len(line[1]) // 32)
        grid.append(Row(line[0], split(source, line, separator)))
        cells += len(grid[-1].cells)
    if separator == "\t" and _tabs_only_align(grid):
        grid = [Row(line, list(filter(None, cells))) for line, cells in grid]
    header, rows = under_headings(source, want, with_decimal_points(source, grid, separator))
    for row in rows if separator == " " and "..." in source.text else ():
        if "..." in row.cells:
            raise source.error(ABRIDGED, row.line)
    if separator == " " and want.shape != "matrix" and not (header and len(header.cells) >= len(rows[0].cells) > 1):
        _refuse_multipliers(source, rows)
    if header is None and _header_in_comment(names := split(source, comment, separator), rows, want):
        header = Row(comment[0], names)
    elif (
        header and _has_quoted_label(lines[-1][1]) and header.cells[0] and len(header.cells) + 1 == len(rows[-1].cells)
    ):
        header = Row(header.line, ["", *header.cells])
    elif header and separator == " ":
        header = _header_or_title(source, want, header, rows)
    if header and separator == " " and len(header.cells) > 1:
        _require_placed(source, lines, rows)
    return wanted_columns(source, want, header, rows)


def recognises(source: Source) -> bool:
    return True


def read(source: Source, want: Want) -> Table:
    return table_of_lines(source, want, list(enumerate(source.text.split("\n"), 1)))
