"""A model as LaTeX, for Jupyter."""

import re

import sympy

from ..spectra.pair import SpectrumPair
from ..spectra.spectrum import Spectrum


def _number(text: str) -> str:
    return re.sub(r"e(-?\d+)$", r" \\cdot 10^{\1}", text)


def _values(spectrum: Spectrum) -> str:
    labels = map(sympy.latex, spectrum.symbols) if spectrum.symbols else map(_number, spectrum.labels())
    entries = ["0"] * (spectrum.size - spectrum.rank) + spectrum.repeated(labels)
    return r",\ ".join(entries if len(entries) <= 12 else [*entries[:3], r"\ldots", *entries[-3:]])


def model_latex(pair: SpectrumPair, beta: int) -> str:
    field = "R" if beta == 1 else "C"
    return (
        rf"$W \in \mathbb{{{field}}}^{{{pair.lam.size} \times {pair.gamma.size}}},\quad "
        rf"\Lambda = ({_values(pair.lam)}),\quad \Gamma = ({_values(pair.gamma)})$"
    )
