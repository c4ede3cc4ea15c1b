"""Octave's own text format, in which comments carry the structure."""

import re

from ..cells import is_whole
from ..separators import split_on_spaces
from ..source import Source, line_of
from ..table import Row, Table, Want, chosen_variable
from .arrays import require_small

_VARIABLE = re.compile(r"^# name: (\S+)\n# type: (.*)", re.MULTILINE)
_TYPES = re.compile(r"(?:global )?(?:float )?(?:complex )?(?:scalar|matrix|diagonal matrix)")


def _cell(text: str) -> str:
    return f"{text[1:-1].replace(',', '+')}i" if text.startswith("(") and text.endswith(")") else text


def _variable(source: Source, start: re.Match[str]) -> Table:
    following = _VARIABLE.search(source.text, start.end())
    block, first = source.text[start.start() : following.start() if following else None], line_of(start)
    fields = dict(re.findall(r"^# (rows|columns|ndims): (.*)", block, re.MULTILINE))
    if not _TYPES.fullmatch(kind := start[2].strip()) or "ndims" in fields:
        raise source.error(f"Octave's type {kind!r} is not read; save full(x) with -ascii -double or -v7", first + 1)
    lines = enumerate(block.split("\n"), first)
    rows = [Row(n, list(map(_cell, split_on_spaces(text)))) for n, text in lines if text.strip() and text[0] != "#"]
    if "diagonal" in kind:
        require_small(source, (len(rows), len(rows)))
        rows = [Row(line, ["0"] * i + cells + ["0"] * (len(rows) - 1 - i)) for i, (line, cells) in enumerate(rows)]
    stated = [fields.get(name, "1").strip() for name in ("rows", "columns")]
    if rows and all(map(is_whole, stated)) and [len(rows), len(rows[-1].cells)] != list(map(int, stated)):
        raise source.error(f"it is damaged or cut short: {start[1]} should be {' by '.join(stated)}", rows[-1].line)
    return Table(rows)


def recognises(source: Source) -> bool:
    return "# name: " in source.text and bool(_VARIABLE.search(source.text))


def read(source: Source, want: Want) -> Table:
    starts = {match[1]: match for match in _VARIABLE.finditer(source.text)}
    return chosen_variable(source, want, list(starts), lambda name: _variable(source, starts[name]))
