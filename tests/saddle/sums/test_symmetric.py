"""The gradients of the symmetric functions, against their definition in exact fractions."""

import math
from collections import Counter

import numpy as np
import pytest
from flint import fmpq, fmpq_poly

from dcw_exact.saddle.sums import symmetric
from dcw_exact.saddle.sums.modular import Moduli
from dcw_exact.spectra.spectrum import RationalSpectrum

BITS = 192
SPECTRA = {
    "short": ([1, 2, 3, 7, 50], 6),
    "long, with spikes": ([*range(20, 140), 3000, 10**5], 9),
    "long, where the recurrence hardly damps": (range(100, 130), 17),
    "repeated": ([1] * 400 + [30] * 6 + [31], 8),
    "as wide as the route allows": ([10**k for k in range(0, 25, 2)] + [2] * 90, 7),
}


def largest_error(values, top, of_mean=False, first_bits=BITS):
    """In units of the last bit that is kept."""
    counts = Counter(fmpq(value, max(values)) for value in sorted(values))
    functions, moduli = symmetric.SymmetricFunctions(RationalSpectrum(counts), top), Moduli(BITS + 40, 100)
    basis = np.random.default_rng(0).integers(-(2**40), 2**40, (len(counts), 1))
    functions.gradients(basis.astype(float), first_bits, moduli)
    residues, exponent = functions.gradients(basis.astype(float), BITS, moduli, of_mean)
    primes, whole = moduli._primes.astype(int).tolist(), math.prod(fmpq_poly([1, v]) ** n for v, n in counts.items())
    modulus, errors = math.prod(primes), []
    for k in range(1, min(top, len(values)) + 1):
        shares = (whole[k] * k / len(values) if of_mean else v * (whole // fmpq_poly([1, v]))[k - 1] for v in counts)
        total = sum(int(w) * n * share for w, n, share in zip(basis[:, 0], counts.values(), shares))
        expected = int((total * fmpq(2) ** (BITS - exponent - functions.exponents[k])).floor())
        found = sum(int(r) * (modulus // q) * pow(modulus // q, -1, q) for r, q in zip(residues[:, 0, k - 1], primes))
        errors.append(abs((found - expected + modulus // 2) % modulus - modulus // 2))
    assert not residues[..., len(values) :].any()
    return max(errors)


@pytest.mark.parametrize("of_mean", [False, True])
@pytest.mark.parametrize("name", SPECTRA)
def test_no_digit_is_lost_either_way(name, of_mean):
    assert largest_error(*SPECTRA[name], of_mean) < 10 * len(SPECTRA[name][0])


@pytest.mark.parametrize("first_bits", [BITS - 64, BITS + 128])
def test_rows_that_were_kept_at_another_precision(first_bits):
    assert largest_error(*SPECTRA["long, with spikes"], first_bits=first_bits) < 1000


def test_rows_that_are_not_kept(monkeypatch):
    monkeypatch.setattr(symmetric, "GRADIENT_BYTES", 0)
    assert largest_error(*SPECTRA["long, with spikes"]) < 1000


def test_the_way_down_has_to_start_far_above_the_top(monkeypatch):
    monkeypatch.setattr(symmetric.SymmetricFunctions, "_start", lambda self, *_: self._last + 3)
    assert largest_error(*SPECTRA["long, with spikes"]) > 2**100
