"""What a format is asked for, and what it gives."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

from .names import ARGUMENT_NAMES, ARGUMENTS, meaning
from .source import Source

# A list is one row or one column; pairs are rows of x and a value; a table is any rectangle.
Shape = Literal["list", "matrix", "pairs", "table"]


class Want(NamedTuple):
    shape: Shape
    # The option that the file was given to; for pairs, the quantity, if one was asked for.
    name: str

    def fits(self, height: int, width: int) -> bool:
        shapes = {"list": 1 in (height, width), "matrix": height == width, "pairs": width == 2, "table": True}
        return height > 0 and width > 0 and shapes[self.shape]


class Row(NamedTuple):
    line: int | None
    # A list of texts as they were written, or an array of the binary numbers that were stored.
    cells: Any

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Table(NamedTuple):
    rows: list[Row]
    # One for each column, or none.
    names: Sequence[str] = ()


def pair_names(names: Sequence[str], quantity: str) -> tuple[str | None, str | None]:
    """Those of the names that mean the argument and the value."""
    meant = {meaning(name): name for name in names}
    found = [name for name in ARGUMENTS if name in meant]
    value = next((name for name in (quantity, "pdf") if name in found), found[0] if len(found) == 1 else "")
    usual = ARGUMENTS.get(value or quantity, "x")
    argument = next((name for name in (usual, *ARGUMENT_NAMES) if name in meant), None)
    return meant[argument] if argument else None, meant[value] if value else None


def chosen_variable(source: Source, want: Want, names: Sequence[str], read: Callable[[str], Table]) -> Table:
    """The only variable of a file, or the one named like the option. Pairs may be two variables."""
    if not names:
        return Table([])
    if len(names) == 1:
        return read(names[0])
    if want.shape == "pairs":
        return _paired(source, want, names, read)
    matches = [name for name in names if name == want.name]
    matches = matches or [name for name in names if meaning(name) == meaning(want.name)]
    if len(matches) != 1:
        raise source.error(f"it holds the variables {list(names[:8])}; save only one, or name it {want.name}")
    if want.name in ("lam", "gamma") and (weights := [n for n in names if meaning(n).startswith("multiplicit")]):
        raise source.error(f"{weights[0]!r} is not read; give each value as often as it occurs")
    return read(matches[0])


def _paired(source: Source, want: Want, variables: Sequence[str], read: Callable[[str], Table]) -> Table:
    named = pair_names(variables, want.name)
    others = [name for name in variables if name not in named]
    if None in named and not (any(named) and len(others) == 1):
        raise source.error(f"it holds the variables {list(variables[:8])}; name two of them x and {want.name or 'pdf'}")
    names = [name or others[0] for name in named]
    x, values = ([cell for row in read(name).rows for cell in row.cells] for name in names)
    if len(x) != len(values):
        raise source.error(f"{names[0]} has {len(x)} entries, and {names[1]} has {len(values)}")
    return Table([Row(None, list(pair)) for pair in zip(x, values)], names)
