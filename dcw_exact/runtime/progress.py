"""Progress bars, shown only on a terminal and only once the work has taken a second."""

import sys
from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")


def tracked(items: Iterable[T], total: int, label: str) -> Iterable[T]:
    if total < 2 or sys.stderr is None or not sys.stderr.isatty():
        return items
    from tqdm import tqdm

    bar: Iterable[T] = tqdm(items, total=total, desc=label, delay=1, leave=False, file=sys.stderr)
    return bar
