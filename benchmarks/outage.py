"""The law of the capacity: a cold curve against simulation. With the argument `range`, its cost by size and snr."""

import sys
import time
from fractions import Fraction
from functools import partial

import numpy as np
import rivals
from timing import race, show

from dcw_exact import Wishart, exponential_correlation, jakes_correlation

DECIBELS = -20, 10, 50


def simulated_cdf(lam: list[str], gamma: list[str], snr: float, points: np.ndarray, samples: int) -> np.ndarray:
    capacities = np.log1p(snr * rivals.gram_spectra(lam, gamma, 2, samples)).sum(axis=1)
    return np.searchsorted(np.sort(capacities), points) / samples


def cold_cdf(lam: list[str], gamma: list[str], snr: Fraction, points: np.ndarray) -> np.ndarray:
    return Wishart(lam, gamma, beta=2).capacity_law(snr).cdf(points)


def curves() -> None:
    """The 100 points run from an outage of 1e-12 to one of 1 - 1e-6."""
    for name, sides in (("correlated", rivals.spectra(4, 4)), ("uncorrelated", (["1"] * 4, ["1"] * 4))):
        for decibels in DECIBELS:
            snr = Fraction(10) ** (decibels // 10)
            law = Wishart(*sides, beta=2).capacity_law(snr)
            points = np.linspace(law.ppf(1e-12), law.isf(1e-6), 100)
            ours, theirs = race(
                partial(cold_cdf, *sides, snr, points),
                partial(simulated_cdf, *sides, float(snr), points, 10**6),
                rounds=2,
            )
            show(f"outage, {name} 4x4, {decibels} dB, 100 floats", ours, theirs, "10^6 channels", "<= 1")


def costs() -> None:
    kinds = {
        "uncorrelated": lambda size: exponential_correlation(size, 0),
        "exponential 0.7": lambda size: exponential_correlation(size, "0.7"),
        "Jakes 0.25": lambda size: jakes_correlation(size, "0.25"),
    }
    print(f"CPU seconds of a cold ppf(1e-12) at {DECIBELS} dB")
    for p, n in ((4, 4), (16, 16), (4, 64)):
        for name, matrix in kinds.items():
            times = []
            for decibels in DECIBELS:
                start = time.process_time()
                link = Wishart.from_matrices(matrix(p), matrix(n), beta=2)
                link.capacity_law(Fraction(10) ** (decibels // 10)).ppf(1e-12)
                times.append(f"{time.process_time() - start:6.1f}")
            print(f"{p:2} x {n:<3}{name:16}", *times, flush=True)


if __name__ == "__main__":
    costs() if sys.argv[1:] == ["range"] else curves()
