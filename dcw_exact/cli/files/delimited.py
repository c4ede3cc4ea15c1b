"""Lines of text split into cells: which delimiter, and whether a comma is a decimal mark."""

import csv
import re

from .cells import Row, Shape, is_number
from .source import Source

Line = tuple[int, str]

_SPREADSHEET_ERROR = r"#(?:N/A|NV|[A-Z/0]+[!?]|#{3,}(?=[,;\t]))"
_COMMENT = re.compile(rf"^\s*\"?(?:(?!{_SPREADSHEET_ERROR})#|%|!|//).*|\s(?:(?!{_SPREADSHEET_ERROR})#|%\s|!|//).*")
_PARENTHESISED = re.compile(r"\(\s*([^(),\s]+)\s*,\s*([^(),\s]+)\s*\)")
_SPACED_IMAGINARY = re.compile(r"(?<=[\d.])\s+([+-])\s+(?=[\d.]+(?:[eEdD][+-]?\d+)?\*?(?:im|[ijI])\b)")
_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+(?:[eEdD][+-]?\d+)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:(?:,\d{3})+\.\d+|(?:[. ]\d{3})+,\d+)")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def split_on_spaces(text: str) -> list[str]:
    return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', _SPACED_IMAGINARY.sub(r"\1", text))]


def _content_lines(text: str) -> list[Line]:
    lines: list[Line] = []
    for number, line in enumerate(text.split("\n"), 1):
        # Octave and Fortran write a complex number as (re,im).
        line = _PARENTHESISED.sub(r"\1+\2i", _COMMENT.sub("", line)) if re.search("[#%!/(]", line) else line
        if line.strip() == '""' and lines:  # how pandas writes a missing value in a single column
            line = "nan"
        if line.strip(' \t,;"|') and not re.fullmatch(r'"?sep=."?\s*', line):
            lines.append((number, line))
    return lines


def _split(source: Source, line: Line, delimiter: str) -> list[str]:
    if delimiter == " ":
        return split_on_spaces(line[1])
    try:
        return [cell.strip() for cell in next(csv.reader([line[1]], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error as error:
        raise source.error(str(error), line[0]) from None


def _is_decimal_column(source: Source, numeric: list[Line], heading: list[Line], shape: Shape) -> bool:
    """Whether lines like 5,9 are one column with decimal commas, and not two columns."""
    texts = [text.strip() for _, text in numeric]
    if shape == "pairs" or not all(
        _DECIMAL_COMMA.fullmatch(text) or re.fullmatch(r"[+-]?\d+([eE][+-]?\d+)?", text) for text in texts
    ):
        return False
    if shape == "matrix":
        return len(texts) == 1
    if heading and re.fullmatch(r"\s*[^,\s]*,\S*\s*", heading[-1][1]) and all("," in text for text in texts):
        return False
    firsts = [text.partition(",")[0] for text in texts]
    counts_up = any(firsts == [str(start + i) for i in range(len(texts))] for start in (0, 1))
    if all("," in text for text in texts) and not heading and (len(texts) == 1 or counts_up):
        other = "two numbers" if len(texts) == 1 else "a row label and a number"
        raise source.error(
            f"{texts[0]!r} could be one number with a decimal comma, or {other}; write decimal points, or end "
            "each line with a semicolon",
            numeric[0][0],
        )
    return True


def _delimiter(source: Source, lines: list[Line], shape: Shape) -> str:
    """Judged by the lines that end in a number, since titles hold any punctuation."""
    first = next((i for i, (_, text) in enumerate(lines) if not re.search(r"[^\W\d_]{3}", text)), len(lines) - 1)
    numeric = [line for line in lines[first:] if re.search(r"\d", line[1])] or lines[-1:]
    if len(numeric) > 1 and re.match(r'\s*"?[^\W\d]', numeric[0][1]) and not re.match(r'\s*"?[^\W\d]', numeric[1][1]):
        numeric = numeric[1:]
    heading = [line for line in lines if line[0] < numeric[0][0]]
    sample = "\n".join(re.sub(r'"[^"]*"', "0", text).rstrip() for _, text in numeric[:200])
    if any(mark in sample for mark in ";|"):
        return ";" if ";" in sample else "|"
    if "," not in sample:
        return "\t" if "\t" in sample and not re.search(r"\d +[+-]?[\d.]", sample) and "\t\t" not in sample else " "
    if re.search(r",\s|\s,|,$|^,", sample, re.MULTILINE) or re.search(r",[^\s,]*,", sample):
        return ","
    if (
        re.search(r"\S[ \t]+\S", sample)
        and "." not in re.sub(r"(?m)^\s*[^\W\d]\S*", "", sample)
        and re.search(r"\d,\d", sample)
    ):
        return "\t" if "\t" in sample else " "
    return ";" if _is_decimal_column(source, numeric, heading, shape) else ","


def _with_decimal_points(source: Source, rows: list[Row], thousands_possible: bool) -> list[Row]:
    def converted(cell: str) -> str:
        return point if re.search(r",\d", cell) and is_number(point := cell.replace(",", ".")) else cell

    commas = [(row.line, cell) for row in rows for cell in row.cells if "," in cell and converted(cell) != cell]
    if not commas:
        return rows
    if dotted := next(
        ((row.line, cell) for row in rows for cell in row.cells if "." in cell and is_number(cell)), None
    ):
        raise source.error(
            f"{dotted[1]!r} has a point and {commas[0][1]!r} has a comma; one of them may mark thousands", dotted[0]
        )
    if thousands_possible and all(_THOUSANDS.fullmatch(cell) for _, cell in commas):
        raise source.error(
            f"the comma in {commas[0][1]!r} could mark decimals or thousands; write it without", commas[0][0]
        )
    return [Row(row.line, list(map(converted, row.cells))) for row in rows]


def delimited_rows(source: Source, text: str, shape: Shape) -> list[Row]:
    """Every line that is not empty or a comment, headings and labels included."""
    if not (lines := _content_lines(text)):
        return []
    for number, line in lines if shape == "list" else ():
        if _GROUPED.fullmatch(line.strip()):
            raise source.error(
                f"{line.strip()!r} could be one number with a mark for thousands, or several; write it without", number
            )
    delimiter = _delimiter(source, lines, shape)
    rows = [Row(line[0], _split(source, line, delimiter)) for line in lines]
    return _with_decimal_points(source, rows, ";" not in lines[-1][1])
