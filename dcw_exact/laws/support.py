"""`support` is called in the old interface of scipy.stats, and read as a dict in the new one. This is both."""

import math
from collections.abc import Callable
from typing import Any, overload

from flint import arb

from ..results import Real, Request


class Support(dict[str, Any]):
    """Called, it gives the two ends of the support. As a dict it is what scipy.stats.make_distribution reads.

    >>> from dcw_exact import Wishart
    >>> Wishart.white(10, 1000, beta=1).limit().support()
    (810.0, 1210.0)
    """

    def __init__(self, ends: Callable[[Request], tuple[Any, Any]]) -> None:
        low, high = ends(Request(None))
        super().__init__(endpoints=(low, high), inclusive=(True, high < math.inf))
        self._ends = ends

    @overload
    def __call__(self, digits: None = None) -> tuple[float, float]: ...
    @overload
    def __call__(self, digits: int) -> tuple[Real, Real]: ...
    def __call__(self, digits: int | None = None) -> tuple[float | Real, float | Real]:
        return self._ends(Request(digits))


def half_line(request: Request) -> tuple[Any, Any]:
    return request.convert(arb(0)), request.convert(math.inf)


class SupportAttribute:
    """On the class it is the half line."""

    def __get__(self, law: Any, owner: object = None) -> Support:
        return Support(half_line if law is None else law._ends)
