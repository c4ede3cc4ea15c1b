"""The spectrum of a rational matrix, held as roots of its characteristic polynomial and so good to any digits."""

from collections.abc import Iterable
from functools import cmp_to_key
from typing import TypeAlias

from flint import arb, ctx, fmpq, fmpq_poly

from ..arith.exact import to_text
from ..arith.precision import working_precision
from ..arith.roots import Root, positive_roots
from .spectrum import RationalSpectrum, Spectrum

Eigenvalue: TypeAlias = fmpq | Root


def enclose(value: Eigenvalue, bits: int) -> arb:
    with working_precision(bits + 8):
        return value.ball(bits) if isinstance(value, Root) else arb(value)


def _compare(one: tuple[Eigenvalue, int], other: tuple[Eigenvalue, int]) -> int:
    bits = 64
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


class AlgebraicSpectrum(Spectrum):
    """`scale` times the roots of `charpoly`, none of which is negative."""

    def __init__(self, charpoly: fmpq_poly, groups: list[tuple[Eigenvalue, int]], scale: fmpq) -> None:
        self.charpoly, self.groups, self.scale = charpoly, groups, scale
        self.size = charpoly.degree()
        self.multiplicities = tuple(count for _, count in groups)

    def balls(self) -> list[arb]:
        return [enclose(value, ctx.prec) * self.scale for value, _ in self.groups]

    def elementary(self, top: int) -> list[fmpq]:
        known = [self.charpoly[self.size - l] * (-self.scale) ** l for l in range(min(top, self.size) + 1)]
        return known + [fmpq(0)] * (top - self.size)

    def scaled(self, factor: fmpq) -> "AlgebraicSpectrum":
        return AlgebraicSpectrum(self.charpoly, self.groups, self.scale * factor)

    def without_zeros(self) -> "AlgebraicSpectrum":
        return AlgebraicSpectrum(self.charpoly.right_shift(self.size - self.rank), self.groups, self.scale)

    def labels(self) -> list[str]:
        with working_precision(128):
            return [
                ball.str(20, radius=False) if isinstance(value, Root) else to_text(value * self.scale)
                for (value, _), ball in zip(self.groups, self.balls())
            ]


def spectrum_of_roots(charpoly: fmpq_poly, groups: list[tuple[Eigenvalue, int]]) -> Spectrum:
    if any(isinstance(value, Root) for value, _ in groups):
        return AlgebraicSpectrum(charpoly, groups, fmpq(1))
    return RationalSpectrum({fmpq(0): charpoly.degree() - sum(count for _, count in groups), **dict(groups)})
