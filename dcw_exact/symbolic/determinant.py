"""A determinant that stays on show while it holds symbols, and is expanded exactly once it holds none."""

from typing import Any

import sympy


def _expanded(matrix: Any) -> Any:
    """Along the one row that holds exponentials; its minors are rational."""
    size = matrix.rows
    if size == 1:
        return matrix[0, 0]
    row = next((i for i in range(size) if matrix.row(i).has(sympy.exp, sympy.E)), 0)
    minors = (matrix.minor_submatrix(row, j).to_DM() for j in range(size))
    return sympy.Add(
        *((-1) ** (row + j) * matrix[row, j] * minor.domain.to_sympy(minor.det()) for j, minor in enumerate(minors))
    )


class Determinant(sympy.Determinant):
    def __new__(cls, matrix: Any) -> Any:
        return super().__new__(cls, matrix) if matrix.free_symbols else _expanded(matrix)

    def doit(self, **hints: Any) -> Any:
        return _expanded(self.arg)

    def _eval_evalf(self, bits: int) -> None:
        return None

    def _pythoncode(self, printer: Any) -> str:
        return f"({printer._print(self.doit())})"

    def _mcode(self, printer: Any) -> str:
        return f"Det[{printer._print(self.arg)}]"

    _mpmathcode = _numpycode = _scipycode = _lambdacode = _pythoncode
