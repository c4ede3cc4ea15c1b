"""The largest real eigenvalue, cold, against simulation. With the argument `range`, its cost by model."""

import sys
from functools import partial

import numpy as np
import rivals
from timing import race, seconds, show

from dcw_exact import Wishart


def cold(lam, gamma, quantity: str, at, digits: int | None = None) -> None:
    getattr(Wishart(lam, gamma, beta=1).largest, quantity)(at, digits=digits)


def simulated_cdf(lam, gamma, points: np.ndarray, samples: int) -> np.ndarray:
    return np.searchsorted(np.sort(rivals.gram_spectra(lam, gamma, 1, samples)[:, -1]), points) / samples


def curves() -> None:
    for name, sides in (("5x6", rivals.PAPER), ("10x100, one side flat", (rivals.spectra(10, 100)[0], ["1"] * 100))):
        values = rivals.gram_spectra(*sides, 1, 10_000)[:, -1]
        points = np.linspace(values.min(), values.max(), 200)
        ours, theirs = race(
            partial(cold, *sides, "cdf", points), partial(simulated_cdf, *sides, points, 10**6), rounds=2
        )
        show(f"beta=1 largest.cdf {name}, 200 floats", ours, theirs, "10^6 samples", "<= 1")


def costs() -> None:
    models = {
        "2×3": rivals.spectra(2, 3),
        "5×6, the paper's": rivals.PAPER,
        "6×7": rivals.spectra(6, 7),
        "12×500, one side flat": (rivals.spectra(12, 500)[0], ["1"] * 500),
        "100×250, three spikes over a flat bulk": (["1"] * 97 + ["3", "5", "20"], ["1"] * 250),
        "200×500, flat": (["1"] * 200, ["1"] * 500),
    }
    print("| model | states | a cold `isf(0.05)` |\n|---|---|---|")
    for name, sides in models.items():
        states = Wishart(*sides, beta=1)._router.built("largest", "system-floats", 1).costs.size
        print(f"| {name} | {states} | {seconds(partial(cold, *sides, 'isf', 0.05)):.2g} s |", flush=True)


if __name__ == "__main__":
    costs() if sys.argv[1:] == ["range"] else curves()
