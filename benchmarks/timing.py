"""Timing the library against a rival, in turns."""

import time
from collections.abc import Callable
from typing import Any

Work = Callable[[], Any]
SHORTEST_RACE = 8


def seconds(work: Work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def race(*entries: Work, rounds: int = 5) -> list[float]:
    """The best time of each. They take turns for long enough to outlast a slow spell of the machine."""
    end, turns = time.perf_counter() + SHORTEST_RACE, []
    while len(turns) < rounds or time.perf_counter() < end:
        turns.append([seconds(work) for work in entries])
    return [min(times) for times in zip(*turns)]


def show(what: str, ours: float, theirs: float, rival: str, target: str) -> None:
    """A target like "<= 3" is for our time over the rival's, and ">= 20" for the inverse."""
    relation, bound = target.split()
    ratio = ours / theirs if relation == "<=" else theirs / ours
    met = ratio <= float(bound) if relation == "<=" else ratio >= float(bound)
    verb = "of" if relation == "<=" else "faster than"
    print(
        f"{what:52} {ours:9.3g} s  {ratio:6.2f}x {verb} {rival} (target {target}: {'met' if met else 'MISSED'})",
        flush=True,
    )
