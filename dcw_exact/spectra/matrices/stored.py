"""A matrix's spectrum as plain data. The enclosures travel with it, so that opening it computes nothing."""

from typing import Any

import numpy as np
from flint import fmpq

from ..spectrum import Spectrum
from .enclosed import Eigenvalues, EnclosedSpectrum
from .hermitian import Hermitian
from .refinement import Enclosure


def _plain(value: Any) -> Any:
    return (int(value.p), int(value.q)) if isinstance(value, fmpq) else value


def _exact(value: Any) -> Any:
    return fmpq(*value) if isinstance(value, tuple) else value


def _entries(matrix: Hermitian) -> dict[str, Any]:
    """A Toeplitz matrix is stored as its diagonals."""
    parts = matrix.parts
    cells = np.concatenate([parts[:, :0:-1, 0], parts[:, 0]], axis=1) if matrix.is_toeplitz else parts
    palette = matrix.palette and [_plain(value) for value in matrix.palette]
    return {"cells": (cells.tobytes(), cells.dtype.str, cells.shape), "palette": palette, "centered": matrix.centered}


def _matrix(data: dict[str, Any]) -> Hermitian:
    content, kind, shape = data["cells"]
    cells = np.frombuffer(content, kind).reshape(shape)
    if cells.ndim == 2:
        cells = np.lib.stride_tricks.sliding_window_view(cells, (shape[1] + 1) // 2, axis=1)[:, ::-1]
    return Hermitian(cells, data["palette"] and [_exact(value) for value in data["palette"]], data["centered"])


def matrix_data(spectrum: Any) -> dict[str, Any]:
    if not isinstance(spectrum, EnclosedSpectrum):
        return _entries(spectrum.matrix) | {"name": spectrum.name, "scale": _plain(spectrum.scale)}
    found = spectrum.eigenvalues
    return _entries(found.matrix) | {
        "name": found.name,
        "scale": _plain(spectrum.scale),
        "size": spectrum.size,
        "counts": found.counts,
        "is_whole": found.is_whole,
        "enclosure": tuple(map(_plain, found.first)),
    }


def matrix_spectrum(data: dict[str, Any]) -> Spectrum:
    matrix, scale = _matrix(data), _exact(data["scale"])
    if "enclosure" not in data:
        from .symbolic import SymbolicMatrixSpectrum

        return SymbolicMatrixSpectrum(data["name"], matrix, scale)
    enclosure = Enclosure(*map(_exact, data["enclosure"]))
    eigenvalues = Eigenvalues(data["name"], matrix, data["counts"], data["is_whole"], enclosure)
    return EnclosedSpectrum(eigenvalues, scale, data["size"])
