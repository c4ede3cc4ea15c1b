"""Rows and columns of totals, means and the like, which would pass for data."""

import math
import re

from .cells import PLAIN, is_text
from .names import meaning
from .source import Source
from .table import Row

_SUMMARY = re.compile(
    r"(?:grand |sub-?)?(?:totals?|totale|sum|summe|somme|suma|gesamt|mean|mittelwert|moyenne|average|avg|median|std"
    r"|trace|σ|∑|合计|合計|итого)"
)
# These may also name an asset or a channel, so that the numbers have to bear them out.
_PERHAPS = re.compile(rf"\b(?:{_SUMMARY.pattern}|all|overall|max|maximum|min|minimum|count)\b", re.IGNORECASE)
_ROUNDING = 5e-3
# Summaries stand at either end.
_EDGE_ROWS = 8


def is_summary(label: str) -> bool:
    return bool(_SUMMARY.fullmatch(meaning(label)))


def _sums_up(row: Row, rows: list[Row], columns: list[int]) -> bool:
    """Whether one statistic of the other rows gives each number of this one."""
    statistics = set(range(5))
    for j in (filled := [j for j in columns if PLAIN.fullmatch(row.at(j))]):
        if not (others := [float(other.at(j)) for other in rows if other is not row and PLAIN.fullmatch(other.at(j))]):
            return False
        found = sum(others), sum(others) / len(others), max(others), min(others), len(others)
        statistics = {k for k in statistics if math.isclose(found[k], float(row.at(j)), rel_tol=_ROUNDING)}
        if not statistics:
            return False
    return bool(filled)


def refuse_summary_rows(source: Source, rows: list[Row], names: list[str], columns: list[int], is_matrix: bool) -> None:
    """`columns` are those of the data."""
    for index, row in enumerate(rows if len(rows) > 1 else ()):
        for label in filter(is_text, row.cells if len(row.cells) <= 8 else [*row.cells[:4], *row.cells[-4:]]):
            is_plain = index and is_summary(label) and not (is_matrix and (label in names or row is not rows[-1]))
            is_at_edge = min(index, len(rows) - index) <= _EDGE_ROWS
            if is_plain or (is_at_edge and _PERHAPS.search(label) and _sums_up(row, rows, columns)):
                raise source.error(f"the row {label[:60]!r} looks like a summary, not data; remove it", row.line)


def refuse_summary_columns(source: Source, names: list[str], line: int | None) -> None:
    """Of the names above a single row."""
    if len(names) > 1 and (name := next(filter(is_summary, names), None)):
        raise source.error(f"the column {name!r} looks like a summary, not data; remove it", line)
