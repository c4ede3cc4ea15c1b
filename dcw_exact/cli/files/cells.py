"""The kinds of cell: a number, the mark of a missing one, text, and what is none of these."""

import re

from ...arith.exact import is_number_text, split_complex

# Nearly every cell is such a decimal, which is finite and in range.
PLAIN = re.compile(r"[+-]?(?:\d{1,999}(?:\.\d{0,999})?|\.\d{1,999})(?:[eE][+-]?\d{1,3})?", re.ASCII)
SPREADSHEET_ERROR = r"#(?:N/A|NV|[A-Z/0]{1,12}[!?]|#{3,99}(?=[,;\t]))"
# What pandas, R, JSON and NumPy pad a short column with.
PADDING = re.compile(r"|NA|<NA>|null|None|nan", re.IGNORECASE)
MISSING = re.compile(
    rf"{PADDING.pattern}|N/A|missing|true|false|{SPREADSHEET_ERROR}|##+|[-?*–—]+|-?nan\(\w*\)|-?1\.#.*", re.IGNORECASE
)
ABRIDGED = "'...' shows that the numbers were printed abridged; save them all"
_LETTER = re.compile(r"[^\W\d_]")
# 1.5x, $5.9, O.5, 1.2.3
_MISTYPED = re.compile(r"[^\w.,]{0,3}[\d.,]+(?:[^\d.,\s]\S?)?|\S?[.,]\d+|[.,+-]{0,3}\d[\d.,eE+-]*|[eE][+-]\d+")
_ROUGHLY = r"(?:about|approx\.?|approximately|around|roughly|nearly|almost|over|under|at least|at most|circa|ca\.?|c\.)"
# about 6, 5.9mW, lam: 5.9; but not Run 3, or rho = 0.5
_VALUE_IN_WORDS = re.compile(rf"{_ROUGHLY} *[+-]?\.?\d|[+-]?\d*\.\d|\d+ |[^=]*[ :][+-]?\d*\.\d", re.IGNORECASE)
_VALUE_FIRST = re.compile(rf"{_ROUGHLY} *[+-]?\.?\d|[+-]?\d*\.\d\S*$", re.IGNORECASE)


def is_number(cell: str) -> bool:
    """Real or complex, as `exact` reads it. The letter i alone is not: it heads many a column."""
    if PLAIN.fullmatch(cell) or is_number_text(cell):
        return True
    return any(map(str.isdigit, cell)) and all(map(is_number_text, split_complex(cell)))


def is_whole(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 19


def is_text(cell: str) -> bool:
    """Words, and not a number with a slip in it or the mark of a missing one."""
    if PLAIN.fullmatch(cell) or not _LETTER.search(cell):
        return False
    return not (is_number(cell) or _MISTYPED.fullmatch(cell) or MISSING.fullmatch(cell))


def holds_a_value(text: str) -> bool:
    """Of text where a label may stand, but so may a number."""
    return bool(_VALUE_IN_WORDS.match(text[:200]))


def is_spoilt_value(line: str) -> bool:
    """Of a whole line, which may otherwise be a title."""
    return bool(_VALUE_FIRST.match(line[:200]))


def counts(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    return cells[:1] in (["0"], ["1"]) and all(cell == str(i) for i, cell in enumerate(cells, int(cells[0])))
