"""`cached_property` without the lock that it has before Python 3.12, which can deadlock against the precision lock."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class cached_property(Generic[T]):
    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: Any, owner: Any = None) -> T:
        value: Any = (
            self if instance is None else vars(instance).setdefault(self._compute.__name__, self._compute(instance))
        )
        return value
