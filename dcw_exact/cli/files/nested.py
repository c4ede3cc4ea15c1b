"""Text with brackets: JSON, Mathematica's {…}, MATLAB's […; …] and what NumPy prints."""

import json
import re
from typing import Any

from .binary import choose_variable
from .cells import Row
from .delimited import split_on_spaces
from .source import Source

_START = re.compile(r"\s*(?:[A-Za-z]\w*\s*=\s*)?(?=[\[{])")
_COMMENTS = re.compile(r"\(\*.*?\*\)|(?:#|%|//)[^\n]*", re.DOTALL)
_CLOSER = {"[": "]", "{": "}"}


def _blanked(text: str) -> str:
    """Without comments, on the same lines."""
    return _COMMENTS.sub(lambda comment: "\n" * comment[0].count("\n"), text)


def is_nested(text: str) -> bool:
    start = _START.match(plain := _blanked(text[:100_000]))
    return bool(
        start and not re.match(r"\[[A-Za-z ]{3}", plain[start.end() :].replace("[NaN", "[0").replace("[nan", "[0"))
    )


def json_object(source: Source, text: str) -> dict[str, Any] | None:
    """The object that the text is. A list of records becomes the object {"data": rows}."""
    if not re.match(r'\s*\[?\s*\{\s*"[^"]*"\s*:', text):
        return None
    try:
        document = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise source.error(f"this is not valid JSON: {error.msg}", error.lineno) from None
    except RecursionError:
        raise source.error("it is nested too deeply") from None
    if isinstance(document, dict):
        return document
    if not all(isinstance(record, dict) and list(record) == list(document[0]) for record in document):
        raise source.error("its records do not all have the same fields")
    return {"data": [list(record.values()) for record in document]}


def _object_rows(source: Source, document: dict[str, Any], wanted: str) -> list[Row]:
    """A named array, or a pandas series or frame."""
    values = list(document.values())
    if "data" in document and wanted not in document:
        data = document["data"]
    elif all(isinstance(value, dict) for value in values):
        data = [list(row) for row in zip(*(column.values() for column in values))]
        if any(list(column) != list(values[0]) for column in values):
            raise source.error("its columns have different row labels")
    elif any(isinstance(value, list) for value in values):
        data = document[choose_variable(source, [key for key in document if isinstance(document[key], list)], wanted)]
    elif all(key.isdigit() for key in document):
        data = values
    else:
        raise source.error("this JSON object holds no list of numbers")
    rows = (
        data
        if isinstance(data, list) and all(isinstance(row, list) for row in data)
        else [data if isinstance(data, list) else [data]]
    )
    return [Row(None, [cell if isinstance(cell, str) else json.dumps(cell)[:60] for cell in row]) for row in rows]


def _cells(body: str) -> list[str]:
    # Mathematica marks precision with a backtick.
    body = re.sub(r"`+[\d.]*|[\"']", "", body).strip()
    body = re.sub(r"\(?(?:(\d+)\*)?I\)?/(\d+)", lambda ratio: f"{ratio[1] or 1}/{ratio[2]}*I", body)
    if body.endswith("j"):  # NumPy pads the real part
        body = (
            re.sub(r"(?<=[\d.]) +(?=[+-][\d.e+-]+ *j)| +(?=j)", "", body)
            if not re.search(r"j +[+-][\d.e]+j", body)
            else body
        )
    cells = (
        [" ".join(cell.split()) for cell in body.removesuffix(",").split(",")] if "," in body else split_on_spaces(body)
    )
    return cells if body else []


def nested_rows(source: Source, text: str, wanted: str) -> list[Row]:
    if (document := json_object(source, text)) is not None:
        return _object_rows(source, document, wanted)
    text = _blanked(text)
    start = _START.match(text)
    assert start
    groups: list[tuple[int, int, str]] = []
    stack: list[str] = []
    line, position, opened = text.count("\n", 0, start.end()) + 1, start.end(), False
    for bracket in re.finditer(r"[\[\]{}]|\Z", text[start.end() :]):
        between, mark = text[position : start.end() + bracket.start()], bracket[0]
        if opened and mark not in _CLOSER:
            groups.append((line, len(stack), re.sub(r"\\\n\s*|\.\.\. *\n", "", between)))
        elif stray := re.search(r"[^\s,;]+", between):
            raise source.error(
                f"{stray[0][:40]!r} stands outside the rows", line + between.count("\n", 0, stray.start())
            )
        line, position, opened = line + between.count("\n"), start.end() + bracket.end(), mark in _CLOSER
        if opened:
            stack.append(_CLOSER[mark])
        elif (stack.pop() if stack else "") != mark:
            raise source.error("the brackets do not match", line)
        if len(stack) > 2:
            raise source.error("the brackets are nested deeper than a matrix", line)
    (line, depth, body), *others = groups
    if others or depth > 1 or "{" in text:
        return [Row(line, _cells(body)) for line, _, body in groups]
    # In MATLAB a semicolon or a line end starts a row; in JSON the lines are joined by commas.
    parts = [part for part in re.split(r";|\n", re.sub(r",\s*\n|\n\s*,", ",", body)) if part.strip()]
    return [
        Row(line + body.count("\n", 0, max(body.find(part), 0)) if len(parts) < 3000 else None, _cells(part))
        for part in parts
    ]
