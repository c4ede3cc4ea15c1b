"""The spectrum of a rational matrix, held as roots of its characteristic polynomial and so good to any digits."""

from collections.abc import Iterable
from functools import cmp_to_key
from typing import Any, TypeAlias

from flint import arb, ctx, fmpq, fmpq_poly

from ..arith.exact import to_fraction, to_text
from ..arith.precision import working_precision
from ..arith.roots import Root, positive_roots
from .spectrum import ROUGH_BITS, RationalSpectrum, Spectrum

Eigenvalue: TypeAlias = fmpq | Root


def enclose(value: Eigenvalue, bits: int) -> arb:
    with working_precision(bits + 8):
        return value.ball(bits) if isinstance(value, Root) else arb(value)


def _compare(one: tuple[Eigenvalue, int], other: tuple[Eigenvalue, int]) -> int:
    bits = ROUGH_BITS  # so that `rough_balls` need not narrow the roots again
    while (a := enclose(one[0], bits)).overlaps(b := enclose(other[0], bits)):
        bits *= 2
    return -1 if a < b else 1


def positive_eigenvalues(charpoly: fmpq_poly, estimates: Iterable[float]) -> list[tuple[Eigenvalue, int]]:
    """The distinct positive roots of a real-rooted polynomial, ascending, with their multiplicities."""
    estimates, found = list(estimates), []
    for factor, count in charpoly.numer().factor()[1]:
        if factor.degree() > 1:
            found += [(root, count) for root in positive_roots(factor, estimates)]
        elif (value := fmpq(-factor[0], factor[1])) > 0:
            found.append((value, count))
    return sorted(found, key=cmp_to_key(_compare))


def largest_groups(groups: list[tuple[Eigenvalue, int]], rank: int) -> list[tuple[Eigenvalue, int]]:
    """The groups of the `rank` largest eigenvalues."""
    kept = []
    for value, count in reversed(groups):
        if rank > 0:
            kept.append((value, min(count, rank)))
        rank -= count
    return kept[::-1]


def nonzero_roots(charpoly: fmpq_poly) -> int:
    return int(charpoly.degree()) - next(power for power, coefficient in enumerate(charpoly.coeffs()) if coefficient)


class AlgebraicSpectrum(Spectrum):
    """`scale` times the largest roots of `charpoly`, which `groups` lists, and zeros up to `size`."""

    def __init__(self, charpoly: fmpq_poly, groups: list[tuple[Eigenvalue, int]], scale: fmpq, size: int) -> None:
        self.charpoly, self.groups, self.scale, self.size = charpoly, groups, scale, size
        self.multiplicities = tuple(count for _, count in groups)
        self.has_rational_moments = nonzero_roots(charpoly) == self.rank

    def balls(self) -> list[arb]:
        return [enclose(value, ctx.prec) * self.scale for value, _ in self.groups]

    def elementary(self, top: int) -> list[Any]:
        if not self.has_rational_moments:
            return self.elementary_balls(top)
        degree = self.charpoly.degree()
        known = [self.charpoly[degree - l] * (-self.scale) ** l for l in range(min(top, degree) + 1)]
        return known + [fmpq(0)] * (top - degree)

    def scaled(self, factor: fmpq) -> "AlgebraicSpectrum":
        return AlgebraicSpectrum(self.charpoly, self.groups, self.scale * factor, self.size)

    def without_zeros(self) -> "AlgebraicSpectrum":
        return AlgebraicSpectrum(self.charpoly, self.groups, self.scale, self.rank)

    def algebraic(self) -> "AlgebraicSpectrum":
        return self

    def labels(self) -> list[str]:
        return [
            label if isinstance(value, Root) else to_text(value * self.scale)
            for (value, _), label in zip(self.groups, super().labels())
        ]

    def distinct_values(self) -> list[Any]:
        return [
            rounded if isinstance(value, Root) else to_fraction(value * self.scale)
            for (value, _), rounded in zip(self.groups, super().distinct_values())
        ]


def spectrum_of_roots(charpoly: fmpq_poly, groups: list[tuple[Eigenvalue, int]]) -> Spectrum:
    if any(isinstance(value, Root) for value, _ in groups):
        return AlgebraicSpectrum(charpoly, groups, fmpq(1), charpoly.degree())
    return RationalSpectrum({fmpq(0): charpoly.degree() - sum(count for _, count in groups), **dict(groups)})
