"""NumPy's .npy and MATLAB's .mat, holding one numeric array."""

import io
import math
import warnings

import numpy as np

from ...errors import InputError
from .cells import Row
from .source import Source

_MAX_ENTRIES = 4_000_000


def is_binary(source: Source) -> bool:
    return source.content.startswith((b"\x93NUMPY", b"MATLAB 5", b"MATLAB 7")) or (
        source.name.lower().endswith(".mat")
        and b"\0" in source.content[:20]
        and source.content[:2] not in (b"\xff\xfe", b"\xfe\xff")
    )


def _require_small(source: Source, shape: tuple[int, ...]) -> None:
    if len(shape) > 2 or math.prod(shape) > _MAX_ENTRIES:
        raise source.error(f"its array has shape {shape}; the limits are 2 axes and {_MAX_ENTRIES} entries")


def _npy(source: Source) -> np.ndarray:
    stream, npy = io.BytesIO(source.content), np.lib.format
    read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    _require_small(source, shape)
    if dtype.kind not in "iufc":
        raise source.error("it holds objects or text, not numbers; a pickle is never loaded")
    return np.load(io.BytesIO(source.content), allow_pickle=False)


def _mat(source: Source, wanted: str) -> np.ndarray:
    from scipy.io import loadmat, whosmat

    if source.content.startswith(b"MATLAB 7.3"):
        raise source.error("this is MATLAB's v7.3 format; save it with -v7")
    shapes = {name: shape for name, shape, _ in whosmat(io.BytesIO(source.content))}
    name = choose_variable(source, list(shapes), wanted)
    _require_small(source, shapes[name])
    array = loadmat(io.BytesIO(source.content), variable_names=[name])[name]
    array = array.toarray() if hasattr(array, "toarray") else array
    if array.dtype.kind not in "iufc":
        raise source.error(f"its variable {name} is not a numeric array")
    return array


def choose_variable(source: Source, names: list[str], wanted: str) -> str:
    """The only variable of a file, or the one named like the option that the file was given to."""
    if len(names) != 1 and wanted not in names:
        raise source.error(f"it holds the variables {names[:8]}; save only one, or name it {wanted}")
    return wanted if wanted in names else names[0]


def binary_rows(source: Source, wanted: str) -> list[Row]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            array = _npy(source) if source.content.startswith(b"\x93") else _mat(source, wanted)
    except InputError:
        raise
    except Exception as error:  # the readers raise many kinds for a damaged file
        raise source.error(f"it is damaged or cut short ({error})") from None
    return [Row(None, list(row)) for row in np.atleast_2d(array)]
