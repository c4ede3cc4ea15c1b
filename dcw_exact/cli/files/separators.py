"""Which mark separates the cells of a text, and whether a comma is a decimal mark."""

import csv
import re
from collections.abc import Iterator
from itertools import dropwhile

from .cells import counts, is_number, is_text
from .names import is_known
from .source import Source
from .table import Row, Want

Line = tuple[int, str]

_SAMPLE_LINES, _SAMPLE_LENGTH = 200, 2000
_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r"[^\W\d_]{3}")
_LEADING_NUMBER = re.compile(r'\s*"?[+-]?[\d.,]*\d(?:[eEdD][+-]?\d+)?"?(?:[,;|\t]\S|\s*[,;|]?$)')
_SPACED_IMAGINARY = re.compile(r"(?<=[\d.])\s+([+-])\s+(?=[\d.]+(?:[eEdD][+-]?\d+)?\*?(?:im|[ijI])\b)")
_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+(?:[eEdD][+-]?\d+)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:(?:,\d{3})+\.\d+|(?:[. ]\d{3})+,\d+)")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def split_on_spaces(text: str) -> list[str]:
    text = _SPACED_IMAGINARY.sub(r"\1", text) if "i" in text or "j" in text or "I" in text else text
    return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', text)] if '"' in text else text.split()


def split(source: Source, line: Line, separator: str) -> list[str]:
    number, text = line
    if separator == " ":
        return split_on_spaces(text)
    try:
        quoted = '"' in text and next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise source.error(str(error), number) from None
    return list(map(str.strip, quoted or text.split(separator)))


def _is_number_either_way(cell: str) -> bool:
    return is_number(cell.strip().replace(",", ".")) and not cell.strip().endswith(",")


def _commas_are_decimal(source: Source, want: Want, lines: list[Line], header: str) -> bool:
    """Of lines like `5,9`, which could also be two columns."""
    texts = [text.strip() for _, text in lines]
    names, all_split = header.split(","), all("," in text for text in texts)
    if want.shape == "pairs" or (want.shape == "matrix" and len(texts) > 1):
        return False
    if len(names) == 2 and (not names[1].startswith(" ") or (all_split and any(map(is_known, names)))):
        return False
    counts_up = counts([text.partition(",")[0].split()[-1] if text[0] != "," else "" for text in texts])
    if want.shape != "matrix" and all_split and (counts_up or len(texts) == 1) and (not header or len(names) == 2):
        other = "two numbers" if len(texts) == 1 else "a row label and a number"
        raise source.error(
            f"{texts[0][:60]!r} could be one number with a decimal comma, or {other}; write decimal points, or end "
            "each line with a semicolon",
            lines[0][0],
        )
    return True


def _start_of_numbers(lines: list[Line]) -> int:
    """Titles hold any punctuation, so the separator is judged below them."""
    for index, (_, text) in enumerate(lines):
        if text == ",0" and index + 1 < len(lines):  # the header of a pandas series without a name
            return index + 1
        if _LEADING_NUMBER.match(text[:_SAMPLE_LENGTH]):
            return index
        tokens = re.split(r"[\s,;|]+", text[:_SAMPLE_LENGTH].replace('"', " ").strip())
        if not _WORD.search(text[:_SAMPLE_LENGTH]) and not is_text(tokens[0]) and any(map(is_number, tokens)):
            return index
    digits = [index for index, (_, text) in enumerate(lines) if re.search(r"\d", text)]
    return digits[-1] if digits else len(lines) - 1


def find_separator(source: Source, want: Want, lines: list[Line], comment: str) -> str:
    """The first of ; | tab , that stands beside a number; else spaces. `comment` is the one above the lines."""
    start = _start_of_numbers(lines)
    numbers, header = lines[start:], lines[start - 1][1] if start else comment
    sample = [_QUOTED.sub("0e0", text)[:_SAMPLE_LENGTH] for _, text in numbers[:_SAMPLE_LINES]]
    for separator in ";|\t":
        cells = [cell for text in sample if separator in text for cell in text.split(separator)]
        unsplit = (cell for cell in cells if separator == "\t" and not _is_number_either_way(cell))
        if any(map(_is_number_either_way, cells)) and not any(map(_holds_several, unsplit)):
            return separator
    if want.shape in ("list", "table") and header.count(",") != 1:
        _refuse_grouped(source, numbers)
    tokens = [token for text in sample for token in text.split()]
    if not (with_comma := [token for token in tokens if "," in token]):
        # A header of known names may have columns that no row reaches.
        named = (mark for mark in ";\t," if mark in header and all(map(is_known, header.split(mark))))
        return next(named, " ") if len(tokens) == len(sample) else " "
    if not all(_DECIMAL_COMMA.fullmatch(token) or _is_complex_with_commas(token) for token in with_comma):
        return ","
    if any("." in token and is_number(token) for token in tokens):
        return ","
    if any(sum(map(_is_number_either_way, text.split())) > 1 and "," in text for text in sample) and "," not in header:
        return " "
    if any(sum("," in token for token in text.split()) > 1 for text in sample):
        return " "
    labelled = [line for line in lines[:start] if _DECIMAL_COMMA.fullmatch(line[1].split()[-1])]
    header = lines[start - len(labelled) - 1][1] if start > len(labelled) else comment
    return " " if _commas_are_decimal(source, want, labelled + numbers, header) else ","


def _is_complex_with_commas(token: str) -> bool:
    return bool(re.fullmatch(r"[+-]?\d+(?:,\d+)?[+-]\d+(?:,\d+)?[ij]", token))


def _holds_several(cell: str) -> bool:
    """Whether what stands between two tabs is numbers that commas or spaces separate."""
    parts = cell.replace(",", " ").split()
    return (
        bool(parts)
        and all(map(is_number, parts))
        and not re.fullmatch(r"[1-9]\d{0,2}(?:[ ,.]\d{3})+[.,]?\d*", cell[:99])
    )


def _refuse_grouped(source: Source, lines: list[Line]) -> None:
    if lines[0][1].startswith("0,") and counts([text.partition(",")[0] for _, text in lines]):
        return
    for number, text in lines:
        if _GROUPED.fullmatch(text := text.strip()):
            raise source.error(
                f"{text[:60]!r} could be one number with a mark for thousands, or several; write it without", number
            )


def with_decimal_points(source: Source, rows: list[Row], separator: str) -> list[Row]:
    def converted(cell: str) -> str:
        is_decimal = "," in cell and (_DECIMAL_COMMA.fullmatch(cell) or re.search(r",\d", cell))
        return point if is_decimal and is_number(point := cell.replace(",", ".")) else cell

    def commas() -> Iterator[tuple[int | None, str]]:
        with_comma = (row for row in rows if "," in "".join(row.cells))
        return ((row.line, cell) for row in with_comma for cell in row.cells if converted(cell) != cell)

    if not (first := next(commas(), None)):
        return rows
    for line, cells in dropwhile(lambda row: row.line != first[0] and sum(map(is_text, row.cells[:9])) > 1, rows):
        if dotted := next((cell for cell in cells if "." in cell and is_number(cell)), None):
            raise source.error(
                f"{dotted[:60]!r} has a point and {first[1][:60]!r} has a comma; one of them may mark thousands", line
            )
    if separator != ";" and all(_THOUSANDS.fullmatch(cell) for _, cell in commas()):
        raise source.error(f"the comma in {first[1]!r} could mark decimals or thousands; write it without", first[0])
    return [Row(line, list(map(converted, cells))) for line, cells in rows]
