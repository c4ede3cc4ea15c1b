"""JSON that holds objects: named arrays, records, or a series or frame of pandas. Bare arrays are brackets."""

import json
import re
from typing import Any

from ..columns import wanted_columns
from ..names import meaning
from ..source import Source
from ..table import Row, Table, Want, chosen_variable

_START = re.compile(r'\s*(?:\[\s*)?\{\s*"[^"]*"\s*:')


def document(source: Source) -> Any:
    """Its numbers stay text. One object to a line gives a list of them."""

    def unique(fields: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(result := dict(fields)) < len(fields):
            raise source.error("an object has the same key twice")
        return result

    text = source.text.strip()
    lines = text.split("\n")
    if len(lines) > 1 and all(line.startswith("{") and line.rstrip().endswith("}") for line in lines):
        text = "[" + ",\n".join(lines) + "]"
    source.limit_cells(text.count(","))
    try:
        return json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise source.error(f"this is not valid JSON: {error.msg}", error.lineno) from None
    except RecursionError:
        raise source.error("it is nested too deeply") from None


def _row(values: Any) -> Row:
    """Whatever is no number or text is shown as JSON, to be refused by its name."""
    shown: dict[type, str] = {list: "[a list]", dict: "{an object}"}
    return Row(None, [v.strip() if isinstance(v, str) else shown.get(type(v)) or json.dumps(v) for v in values])


def _array(data: Any) -> list[Row]:
    is_matrix = isinstance(data, list) and all(isinstance(row, list) for row in data)
    return list(map(_row, data if is_matrix else [data if isinstance(data, list) else [data]]))


def table_of_records(source: Source, want: Want, records: list[Any]) -> Table:
    if not all(isinstance(record, dict) and record.keys() == records[0].keys() for record in records):
        raise source.error("its records do not all have the same fields")
    names = list(records[0]) if records else []
    rows = [_row(record[name] for name in names) for record in records if names]
    return wanted_columns(source, want, Row(None, names), rows)


def _table(source: Source, want: Want, data: Any) -> Table:
    if isinstance(data, list) and any(isinstance(entry, dict) for entry in data):
        return table_of_records(source, want, data)
    if not isinstance(data, dict):
        return Table(_array(data))
    values = list(data.values())
    if "data" in data and not any(meaning(key) == meaning(want.name) != "data" for key in data):
        if isinstance(names := data.get("columns"), list) and all(
            (rows := _array(data["data"])) and [r.cells for r in rows]
        ):
            return wanted_columns(source, want, _row(names), rows)
        return _table(source, want, data["data"])
    if all(isinstance(value, dict) for value in values):
        # By column, as pandas does by default, or by row if the outer keys are its row numbers.
        by_row = all(map(str.isdigit, data)) and not all(map(str.isdigit, values[0])) if values else True
        if by_row:
            return table_of_records(source, want, values)
        if any(column.keys() != values[0].keys() for column in values):
            raise source.error("its columns have different row labels")
        return table_of_records(source, want, [{name: data[name][label] for name in data} for label in values[0]])
    if arrays := [key for key in data if isinstance(data[key], list) or meaning(key) == meaning(want.name)]:
        return chosen_variable(source, want, arrays, lambda name: _table(source, want, data[name]))
    if not all(map(str.isdigit, data)):
        raise source.error("this JSON object holds no list of numbers")
    return Table([_row(values)])


def recognises(source: Source) -> bool:
    return bool(_START.match(source.text))


def read(source: Source, want: Want) -> Table:
    try:
        return _table(source, want, document(source))
    except RecursionError:
        raise source.error("it is nested too deeply") from None
