"""Rows of cells, the shapes that they can be asked to have, and what counts as a number."""

from typing import Any, Literal, NamedTuple

from ...arith.exact import is_number_text, split_complex

# A list is one row or one column; pairs are rows of x and a value.
Shape = Literal["list", "matrix", "pairs"]


class Row(NamedTuple):
    line: int | None
    cells: list[Any]


def is_number(cell: str) -> bool:
    """Real or complex, as `exact` reads it."""
    return is_number_text(cell) or all(map(is_number_text, split_complex(cell)))


def fits(shape: Shape, height: int, width: int) -> bool:
    if not (height and width):
        return False
    return height == width if shape == "matrix" else width == 2 if shape == "pairs" else 1 in (height, width)
