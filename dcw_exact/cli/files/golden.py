"""Tables of golden values, with all that is needed to compute them again (docs/files.md)."""

import json
import re
from typing import Any

from .formats import json_objects
from .source import Source, line_of

NAME, VERSION = "dcw-exact table", 1
_CSV_FIELD = re.compile(r"^# (\w+): (.*)$", re.MULTILINE)


def golden_text(
    description: dict[str, Any], columns: tuple[str, str], rows: list[tuple[str, str]], as_json: bool
) -> str:
    """Numbers are JSON strings, so that no reader rounds them on the way."""
    head = {"format": NAME, "version": VERSION, **description}
    if as_json:
        fields = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in head.items()]
        body = ",\n".join(f"  {json.dumps(dict(zip(columns, row)))}" for row in rows)
        return "{\n" + ",\n".join([*fields, f' "rows": [\n{body}\n ]']) + "\n}\n"
    lines = [f"# {key}: {json.dumps(value)}" for key, value in head.items()]
    return "\n".join([*lines, *map(",".join, [columns, *rows])]) + "\n"


def read_description(source: Source) -> dict[str, Any] | None:
    """The fields of a golden table, with "rows" if it is JSON; None for any other file."""
    if NAME.encode() not in source.content[:400].replace(b"\0", b""):
        return None
    if source.text.lstrip().startswith("{"):
        fields = json_objects.document(source)
    else:
        fields = {}
        for match in _CSV_FIELD.finditer(source.text):
            try:
                fields[match[1]] = json.loads(match[2], parse_int=str, parse_float=str)
            except (ValueError, RecursionError):
                raise source.error(f"the field {match[1]} is damaged", line_of(match)) from None
    if not isinstance(fields, dict) or fields.get("format") != NAME:
        return None
    if fields.get("version") != str(VERSION):
        raise source.error(
            f"this table has format version {fields.get('version')}, and this release reads {VERSION}; upgrade "
            "dcw-exact"
        )
    return fields
