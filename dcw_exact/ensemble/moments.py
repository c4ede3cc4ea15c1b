"""Exact moments and the mean characteristic polynomial, for both beta (docs/model.md).

Everything is a function of the elementary symmetric functions, so it is rational for a rational matrix.
"""

from collections.abc import Callable, Sequence
from math import comb, factorial, prod
from typing import Any

from flint import arb, fmpq

from ..arith.precision import Goal, refine
from ..spectra.pair import SpectrumPair

MAX_ORDER = 500

# (a, b, l): a partition with l rows, of lengths a, b, 1, ..., 1; b = 0 when l = 1.
Shape = tuple[int, int, int]


def _jack_polynomials(e: Sequence[Any], order: int, beta: int, tidy: Callable[[Any], Any]) -> dict[Shape, Any]:
    """The monic Jack polynomials of the shapes that occur in tr X^k, k <= order, by the Pieri rule for e_l."""
    one, rows = e[0], max(l for l, term in enumerate(e) if term != 0)
    table: dict[Shape, Any] = {}

    def jack(a: int, b: int, l: int) -> Any:
        return table.get((a, b, l), 0)

    def f(j: int, q: int) -> Any:
        return one if beta == 2 else one * (2 * j * (2 * j + q - 1)) / ((2 * j + q) * (2 * j - 1))

    def g(j: int, q: int) -> Any:
        return one * ((2 * j + 1) * (2 * j + q)) / (2 * j * (2 * j + q + 1))

    for k in range(1, order + 1):
        for l in range(min(k, rows), 0, -1):
            a = k - l
            hook = e[l] * jack(a, 0, 1) - f(a, l) * jack(a, 1, l + 1) if a else e[l]
            table[a + 1, min(1, l - 1), l] = tidy(hook)
            for b in range(1, (k - l) // 2 + 1) if beta == 1 and l > 1 else ():
                a = k - l - b
                gap = 4 * (a - b) ** 2
                table[a + 1, b + 1, l] = tidy(
                    e[l] * jack(a, b, 2)
                    - f(b, l - 1) * jack(a + 1, b, l + 1)
                    - g(a, l - 1) * gap / (gap - 1) * jack(a, b + 1, l + 1)
                    - g(a, l) * f(b, l) * jack(a, b, l + 2)
                )
    return table


def _odd_product(count: int) -> int:
    return prod(range(1, 2 * count, 2))


def _weight(shape: Shape, k: int, beta: int, one: Any) -> Any:
    a, b, l = shape
    if beta == 2:
        return (-1) ** (l - 1) * k * factorial(a - 1) * factorial(l - 1)
    if l == 1:
        return _odd_product(k)

    def u(j: int) -> Any:
        return one * _odd_product(j) / (2**j * factorial(j))

    def v(j: int) -> Any:
        return 1 / (u(j) * (2 * j + 1))

    r = l - 2
    whole = (-1) ** (r + 1) * k * 2**a * factorial(a - 1) * factorial(r) * _odd_product(b - 1)
    column = one * ((2 * a + r) * (2 * b + r - 1)) / ((2 * a + r + 1) * (2 * b + r))
    return whole * column * v(a - 1) * u(b - 1) * u(a - b) / v(a - b)


def moment(
    e_lam: Sequence[Any],
    e_gamma: Sequence[Any],
    p: int,
    k: int,
    beta: int,
    central: bool,
    tidy: Callable[[Any], Any] = lambda term: term,
) -> Any:
    """E x^k or E (x - mean)^k of one of the p eigenvalues, from e_0 .. e_k of the two spectra."""
    one = e_lam[0]
    left, right = (_jack_polynomials(e, k, beta, tidy) for e in (e_lam, e_gamma))
    raw = [one] + [0 * one] * k
    for shape in filter(right.__contains__, left):
        boxes = shape[0] + shape[1] + max(shape[2] - 2, 0)
        if central or boxes == k:
            raw[boxes] += _weight(shape, boxes, beta, one) * left[shape] * right[shape] / p
    return sum(comb(k, j) * raw[j] * (-raw[1]) ** (k - j) for j in range(k + 1)) if central and k else raw[k]


def exact_or_enclosed(formula: Callable[[], Any], pair: SpectrumPair, k: int, central: bool, goal: Goal) -> fmpq | arb:
    """A moment from `Spectrum.elementary`, whose terms are balls where they are not rational."""
    if k <= central:
        return fmpq(1 - k)
    return formula() if pair.has_rational_moments else refine(formula, goal)[0]


def charpoly_coefficients(e_lam: Sequence[Any], e_gamma: Sequence[Any]) -> list[Any]:
    """The coefficients of x^p, x^(p-1), ... in E det(x - W W†)."""
    return [(-1) ** k * factorial(k) * a * b for k, (a, b) in enumerate(zip(e_lam, e_gamma))]
