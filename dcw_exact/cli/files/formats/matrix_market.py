"""MatrixMarket. SciPy would round the entries to floats, so it is given their serial numbers to put in place."""

import io

import numpy as np

from ..cells import is_number, is_whole
from ..source import Source
from ..table import Row, Table, Want
from .arrays import require_small


def _negated(text: str) -> str:
    return text[1:] if text.startswith("-") else "-" + text.removeprefix("+")


def _serial_numbers(source: Source, banner: str, size: list[str], places: list[str]) -> np.ndarray:
    """Entry k of the file, counted from 1, as k + i; the symmetry shows as the signs, and an absent entry as 0."""
    from scipy.io import mmread

    lines = (f"{place} {k} 1\n" for k, place in enumerate(places, 1))
    with source.parsed_by_library():
        matrix = mmread(io.StringIO(f"{banner}\n{' '.join(size)}\n{''.join(lines)}"))
    if not hasattr(matrix, "toarray"):
        return matrix
    if len(np.unique(matrix.row.astype(np.int64) * matrix.shape[1] + matrix.col)) < matrix.nnz:
        raise source.error("an entry is given twice")
    return matrix.toarray()


def recognises(source: Source) -> bool:
    return source.text[:100].lstrip().lower().startswith("%%matrixmarket")


def read(source: Source, want: Want) -> Table:
    lines = ((number, text) for number, text in enumerate(source.text.split("\n"), 1) if text.strip())
    kind = next(lines)[1].lower().split()[1:]
    if len(kind) != 4 or kind[0] != "matrix" or kind[2] not in ("real", "double", "integer", "complex"):
        raise source.error("a MatrixMarket file must hold a matrix of real, integer or complex numbers", 1)
    _, layout, field, symmetry = kind
    indices, parts = 2 * (layout == "coordinate"), 1 + (field == "complex")
    content = ((number, text.split()) for number, text in lines if not text.lstrip().startswith("%"))
    line, size = next(content, (1, []))
    if len(size) != 2 + bool(indices) or not all(map(is_whole, size)):
        raise source.error("the size of the matrix should stand here", line)
    height, width = int(size[0]), int(size[1])
    require_small(source, (height, width))
    places, entries = [], [["0"]]
    for number, cells in content:
        if len(cells) != indices + parts or not all(map(is_number, cells)):
            raise source.error(f"an entry should be {indices + parts} numbers", number)
        if indices and not all(is_whole(i) and 0 < int(i) <= top for i, top in zip(cells, (height, width))):
            raise source.error("this entry lies outside the matrix", number)
        places.append(" ".join(cells[:indices]))
        entries.append(cells[indices:])
    triangle = height * (height + (-1 if symmetry == "skew-symmetric" else 1)) // 2
    expected = int(size[2]) if indices else height * width if symmetry == "general" else triangle
    if len(places) != expected or (symmetry != "general" and height != width):
        raise source.error(f"it has {len(places)} entries, and its size and symmetry call for {expected}", line)
    if not (places and height and width):
        return Table([])

    def text(serial: complex) -> str:
        real, *imag = entries[int(abs(serial.real))]
        real = _negated(real) if serial.real < 0 else real
        return f"{real}+{_negated(imag[0]) if serial.imag < 0 else imag[0].removeprefix('+')}i" if imag else real

    serials = _serial_numbers(source, f"%%MatrixMarket matrix {layout} complex {symmetry}", size, places)
    return Table([Row(None, list(map(text, row.tolist()))) for row in serials])
