"""LAPACK's Hermitian eigensolvers, kept from blocking Ctrl-C."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread
from typing import TypeVar

import numpy as np

T = TypeVar("T")
# Up to here a call is over within a second.
_QUICK_SIZE = 1000
_POLL_SECONDS = 0.1


def _interruptible(solver: Callable[[np.ndarray], T], matrix: np.ndarray) -> T:
    if len(matrix) <= _QUICK_SIZE:
        return solver(matrix)
    outcome: Future[T] = Future()

    def solve() -> None:
        try:
            outcome.set_result(solver(matrix))
        except Exception as error:
            outcome.set_exception(error)

    Thread(target=solve, daemon=True).start()
    while not outcome.done():
        wait([outcome], _POLL_SECONDS)
    return outcome.result()


def _flushed(matrix: np.ndarray) -> np.ndarray:
    """Without the entries that are too small to count, whose products would be slow subnormal numbers."""
    size = np.abs(matrix)
    return np.where(size > size.max() * 2.0**-80, matrix, 0)


def eigh(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return _interruptible(np.linalg.eigh, _flushed(matrix))


def eigvalsh(matrix: np.ndarray) -> np.ndarray:
    if np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal()):
        return np.sort(matrix.diagonal().real)
    return _interruptible(np.linalg.eigvalsh, _flushed(matrix))
