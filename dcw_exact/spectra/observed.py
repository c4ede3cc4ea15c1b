"""Eigenvalues that a user has measured, as floats."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, shown
from .spectrum import refuse_masked
from .written import float_noise

# A longer list is of many matrices.
_LARGEST_MATRIX = 2000


def observed_values(data: Any, name: str, has_zeros: bool) -> NDArray[np.float64]:
    """In the shape given. What an eigensolver leaves of a zero becomes 0."""
    refuse_masked(data, name)
    try:
        given = np.atleast_1d(np.asarray(data))
        values = given.astype(complex)
    except (TypeError, ValueError):
        raise InputError(f"{name} = {shown(data)} must be an array of numbers") from None
    if not values.size:
        raise InputError(f"{name} is empty")
    if not np.isfinite(values).all():
        raise InputError(f"{name} holds {shown(given[~np.isfinite(values)].tolist()[0])}, which is not a finite number")
    epsilon = np.finfo(given.dtype if given.dtype.kind in "fc" else float).eps
    noise = np.abs(values).max() * float_noise(float(epsilon), min(values.shape[-1], _LARGEST_MATRIX))
    if (wrong := (values.real < -noise) | (np.abs(values.imag) > noise)).any():
        raise InputError(f"{name} holds {shown(given[wrong].tolist()[0])}; eigenvalues are real and not negative")
    return np.where(values.real > noise * has_zeros, values.real, 0.0)
