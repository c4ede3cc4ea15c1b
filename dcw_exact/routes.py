"""Which route computes what: the names that `method=` takes, and the choice made without it."""

from collections.abc import Callable
from typing import Protocol

from flint import arb, fmpq

from .arith.exact import ComplexRational
from .arith.precision import Goal
from .errors import InputError, shown
from .laws.law import Law
from .spectra.pair import SpectrumPair
from .unitary.density import ResidueLaw

METHODS = {
    1: ("convolution", "convolution-lam", "convolution-gamma", "white", "chi-square", "twofold", "quadosc"),
    2: ("residue", "mpmath", "paper", "simon"),
}
# The model's own, cached, law for a method.
Laws = Callable[[str | None], Law]


class Transforms(Protocol):
    proved: bool

    def capacity(self, snr: fmpq, goal: Goal) -> arb: ...
    def stieltjes(self, z: ComplexRational, goal: Goal) -> arb: ...
    def generating(self, x0: ComplexRational, x1: ComplexRational, goal: Goal) -> arb: ...


def default_method(pair: SpectrumPair, beta: int) -> str:
    if beta == 2:
        return "residue"
    return "white" if pair.lam.is_flat and pair.gamma.is_flat else "chi-square" if pair.m == 1 else "convolution"


def build_law(pair: SpectrumPair, beta: int, method: str | None, laws: Laws) -> Law:
    pair.require_numbers()
    if method is None:
        return laws(default_method(pair, beta))
    if method not in METHODS[beta]:
        raise InputError(f"method = {shown(method)} is not one of those for beta={beta}: {', '.join(METHODS[beta])}")
    return _complex_law(pair, method) if beta == 2 else _real_law(pair, method, laws)


def _complex_law(pair: SpectrumPair, method: str) -> Law:
    if method == "residue":
        return ResidueLaw(pair)
    if method == "mpmath":
        from .symbolic.lambdified import LambdifiedLaw

        return LambdifiedLaw(pair)
    from .unitary.forms import PrintedLaw

    return PrintedLaw(pair, method)


def _real_law(pair: SpectrumPair, method: str, laws: Laws) -> Law:
    from .orthogonal import chi_square as one_row
    from .orthogonal import general, white
    from .orthogonal.convolution import windows
    from .orthogonal.paper import quadosc, twofold

    if method == "white":
        return white.WhiteLaw(pair)
    if method == "chi-square":
        return one_row.OneRowLaw(pair)
    if method == "twofold":
        return twofold.TwofoldLaw(pair, laws(None))
    if method == "quadosc":
        return quadosc.QuadoscLaw(pair, laws(None))
    forced = {"convolution-lam": (pair.gamma, pair.lam), "convolution-gamma": (pair.lam, pair.gamma)}
    return general.GeneralLaw(pair, *forced.get(method, windows.choose_sides(pair)))


def transforms(pair: SpectrumPair, beta: int, laws: Laws) -> Transforms:
    pair.require_numbers()
    if beta == 2:
        from .unitary.transforms import ComplexTransforms

        return ComplexTransforms(residue_law(laws).kernel)
    from .orthogonal.general import GeneralLaw
    from .orthogonal.transforms import RealTransforms, ScalarTransforms

    if pair.by_rank[1].rank == 1:
        return ScalarTransforms(pair)
    law = laws("convolution")
    assert isinstance(law, GeneralLaw)
    return RealTransforms(law)


def residue_law(laws: Laws) -> ResidueLaw:
    law = laws("residue")
    assert isinstance(law, ResidueLaw)
    return law
