"""What one would write without the library, and the models on which the two are compared."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import flint
import mpmath
import numpy as np
import sympy

Texts = Sequence[str]
PAPER = ["5.9", "1.1", "4.2", "2", "50"], ["0.3", "2.7", "2.5", "2.8", "5.6", "1"]


def spectra(p: int, n: int) -> tuple[list[str], list[str]]:
    """The paper's example at 5 x 6; otherwise Λ evenly spaced in [1, 4) and Γ in [0.5, 2)."""
    if (p, n) == (5, 6):
        return PAPER
    return [f"{1 + 3 * i / p:.4f}" for i in range(p)], [f"{0.5 + 1.5 * j / n:.4f}" for j in range(n)]


def bulk_points(lam: Texts, gamma: Texts, count: int = 20) -> list[str]:
    """Evenly spaced from 0.1 to 2.95 times the mean."""
    mean = sum(map(float, lam)) * sum(map(float, gamma)) / len(lam)
    return [f"{mean * share:.3f}" for share in np.linspace(0.1, 2.95, count)]


def scattered_points(lam: Texts, gamma: Texts, count: int) -> list[str]:
    """At random on the same range."""
    low, high = map(float, bulk_points(lam, gamma, 2))
    return [f"{x:.3f}" for x in np.random.default_rng(0).uniform(low, high, count)]


def weights(spectrum: Texts, m: int) -> dict[Fraction, list[Fraction]]:
    """For each eigenvalue v: Π v/(v - other), times e_0 .. e_(m-1) of the others."""
    values, table = list(map(Fraction, spectrum)), {}
    for v in values:
        row = [Fraction(1)] + [Fraction(0)] * (m - 1)
        for other in set(values) - {v}:
            row = [(here + other * before) * v / (v - other) for here, before in zip(row, [0, *row])]
        table[v] = row
    return table


def _residues(lam: Texts, gamma: Texts) -> list[tuple[Fraction, list[Fraction]]]:
    """The rate of each exponential, and the coefficients of x^0, x^-1, ... that it has in the mean count above x."""
    m = min(len(lam), len(gamma))
    left, right = weights(lam, m), weights(gamma, m)
    return [
        (1 / (a * b), [(-1) ** l * math.factorial(l) * left[a][l] * right[b][l] for l in range(m)])
        for a in left
        for b in right
    ]


def lambdified_mpmath(lam: Texts, gamma: Texts, working_digits: int) -> Callable[[str], Any]:
    """The compact form in SymPy, lambdified as it is and summed at a fixed precision."""
    x, terms = sympy.Symbol("x"), []
    for rate, counts in _residues(lam, gamma):
        pairs = enumerate(zip([*counts, 0], [0, *counts]))
        laurent = sympy.Add(*(sympy.Rational(rate * here + (l - 1) * before) / x**l for l, (here, before) in pairs))
        terms.append(laurent * sympy.exp(-sympy.Rational(rate) * x) / len(lam))
    function = sympy.lambdify(x, terms, "mpmath")
    return mpmath.workdps(working_digits)(lambda point: mpmath.fsum(function(mpmath.mpf(point))))


def bare_exponentials(lam: Texts, gamma: Texts, working_digits: int) -> Callable[[str], Any]:
    """The p n exponentials alone, in Arb."""
    with flint.ctx.workdps(working_digits):
        rates = [-1 / (flint.arb(a) * flint.arb(b)) for a in lam for b in gamma]

    def exponentials(point: str) -> list[Any]:
        with flint.ctx.workdps(working_digits):
            at = flint.arb(point)
            return [(rate * at).exp() for rate in rates]

    return exponentials


def numpy_float64(lam: Texts, gamma: Texts) -> Callable[[np.ndarray], np.ndarray]:
    """The compact form in float64, vectorised in blocks of 1000 points."""
    rates, counts = (np.array(part, dtype=float) for part in zip(*_residues(lam, gamma)))
    orders = np.arange(counts.shape[1])
    coefficients = np.hstack([counts * rates[:, None], counts * orders])

    def block(x: np.ndarray) -> np.ndarray:
        plain, lowered = np.hsplit(np.exp(-x * rates) @ coefficients, 2)
        return ((plain + lowered / x) / x**orders).sum(1) / len(lam)

    return lambda x: np.concatenate([block(x[i : i + 1000, None]) for i in range(0, len(x), 1000)])


def mpmath_largest_cdf(lam: Texts, gamma: Texts, working_digits: int) -> Callable[[str], Any]:
    """det(1 - K) in mpmath matrices."""
    m, context = min(len(lam), len(gamma)), mpmath.mp.clone()
    context.dps = working_digits
    left, right = weights(lam, m), weights(gamma, m)
    u, v = (context.matrix([[context.convert(c) for c in row] for row in side.values()]) for side in (left, right))
    rates = [[context.convert(-1 / (a * b)) for b in right] for a in left]

    def cdf(point: str) -> Any:
        x = context.mpf(point)
        f = u.T * (context.matrix([[context.exp(rate * x) for rate in row] for row in rates]) * v)
        return context.det(context.eye(m) - context.diag([math.factorial(l) / (-x) ** l for l in range(m)]) * f)

    return cdf


def gram_spectra(lam: Texts, gamma: Texts, beta: int, samples: int, batch: int = 10_000) -> np.ndarray:
    """The eigenvalues of random W W†."""
    rng, deviation = np.random.default_rng(0), np.sqrt(np.outer(np.array(lam, float), np.array(gamma, float)) / beta)
    spectra = []
    for _ in range(samples // batch):
        w = rng.standard_normal((batch, len(lam), len(gamma) * beta))
        w = (w if beta == 1 else w.view(complex)) * deviation
        spectra.append(np.linalg.eigvalsh(w @ w.conj().swapaxes(1, 2)))
    return np.concatenate(spectra)
