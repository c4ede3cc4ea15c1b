"""Spectra as plain data, so that a pickle does not depend on how the classes are laid out."""

from typing import Any

from flint import fmpq, fmpq_poly

from .algebraic import AlgebraicSpectrum, positive_eigenvalues
from .spectrum import RationalSpectrum, Spectrum


def _pair(number: fmpq) -> tuple[int, int]:
    return int(number.p), int(number.q)


def to_data(spectrum: Spectrum) -> tuple[Any, ...]:
    if isinstance(spectrum, AlgebraicSpectrum):
        return "roots", [_pair(c) for c in spectrum.charpoly.coeffs()], _pair(spectrum.scale)
    zeros = spectrum.size - spectrum.rank
    if spectrum.rationals is None:
        return "symbols", spectrum.repeated(spectrum.symbols) + [0] * zeros
    return "rationals", [((0, 1), zeros), *zip(map(_pair, spectrum.rationals), spectrum.multiplicities)]


def from_data(kind: str, entries: list[Any], scale: tuple[int, int] = (1, 1)) -> Spectrum:
    if kind == "roots":
        charpoly = fmpq_poly([fmpq(*pair) for pair in entries])
        return AlgebraicSpectrum(charpoly, positive_eigenvalues(charpoly, []), fmpq(*scale))
    if kind == "symbols":
        from .symbolic import SymbolicSpectrum

        return SymbolicSpectrum(entries, "spectrum")
    return RationalSpectrum({fmpq(*pair): count for pair, count in entries})
