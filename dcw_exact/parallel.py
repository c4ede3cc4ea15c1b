"""Bulk work on any concurrent.futures executor, or in this process. The results are the same either way."""

import pickle
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import lru_cache
from typing import Any, TypeVar

from .errors import InputError, shown
from .progress import tracked

T = TypeVar("T")
_TASKS = 32


@lru_cache(maxsize=8)
def _unpickled(payload: bytes) -> Any:
    """Kept by each worker, so that the tables which a model builds for one task serve the next."""
    return pickle.loads(payload)


def _run_task(payload: bytes, items: Sequence[Any]) -> list[Any]:
    function = _unpickled(payload)
    return [function(item) for item in items]


def map_items(function: Callable[[Any], T], items: Sequence[Any], executor: Executor | None, label: str) -> list[T]:
    """[function(item) for item in items]. With an executor, both must pickle."""
    if executor is None:
        return [function(item) for item in tracked(items, len(items), label)]
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor()
    if not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor = {shown(executor)} is not a concurrent.futures executor")
    payload, size = pickle.dumps(function), max(1, -(-len(items) // _TASKS))
    futures = [executor.submit(_run_task, payload, items[i : i + size]) for i in range(0, len(items), size)]
    try:
        return [result for future in tracked(futures, len(futures), label) for result in future.result()]
    finally:
        for future in futures:
            future.cancel()
