"""The real density at the sizes of real data, cold, against simulation. With the argument `range`, its cost by size."""

import subprocess
import sys
from functools import partial

import numpy as np
import rivals
from speed import peak_megabytes
from timing import race, seconds, show

from dcw_exact import Wishart


def factor_model(p: int, n: int) -> tuple[np.ndarray, np.ndarray]:
    """One strong factor over a spread bulk, and the eigenvalues of an AR(1) series with rho = 0.3."""
    lags = np.abs(np.subtract.outer(range(n), range(n)))
    return np.append(np.geomspace(0.4, 1.6, p - 1), max(p / 4, 6)), np.linalg.eigvalsh(0.3**lags)


def span(lam, gamma) -> tuple[float, float]:
    """The range of a histogram of these eigenvalues."""
    values = rivals.gram_spectra(lam, gamma, 1, 1000, batch=100)
    return values.min(), values.max()


def histogram(lam, gamma, samples: int) -> None:
    np.histogram(rivals.gram_spectra(lam, gamma, 1, samples, batch=1000), 200)


def cold(lam, gamma, quantity: str, x) -> None:
    getattr(Wishart(lam, gamma, beta=1), quantity)(x)


def curves() -> None:
    for p, n, samples in ((30, 250, 10**5), (100, 250, 10**5), (12, 61, 5 * 10**5), (10, 200, 5 * 10**5)):
        for name, sides in (("even", rivals.spectra(p, n)), ("factor", factor_model(p, n))):
            grid = np.linspace(*span(*sides), 200)
            ours, theirs = race(partial(cold, *sides, "pdf", grid), partial(histogram, *sides, samples), rounds=1)
            show(f"beta=1 {name} {p}x{n}, cold curve of 200 floats", ours, theirs, f"{samples} samples", "<= 1")


def tail() -> None:
    for name, sides in (("even", rivals.spectra(100, 250)), ("factor", factor_model(100, 250))):
        ours, theirs = race(
            partial(cold, *sides, "sf", 1.05 * span(*sides)[1]), partial(histogram, *sides, 10**4), rounds=2
        )
        show(f"beta=1 {name} 100x250, one sf in the tail", ours, theirs, "10000 samples", "<= 1")


def _one_point(p: int, n: int) -> tuple[float, int]:
    lam, gamma = rivals.spectra(p, n)
    cold(*rivals.spectra(5, 40), "pdf", 100)  # for the imports
    return seconds(partial(cold, lam, gamma, "pdf", rivals.bulk_points(lam, gamma)[6])), peak_megabytes()


def one_point(p: int, n: int) -> tuple[float, float]:
    """In a process of its own, for the sake of its memory."""
    code = f"import real_large; print(*real_large._one_point({p}, {n}))"
    output = subprocess.run([sys.executable, "-c", code], cwd=sys.path[0], capture_output=True, check=True).stdout
    time, memory = map(float, output.split())
    return time, memory


def growth() -> None:
    (small, _), (large, memory) = (min(one_point(*size) for _ in range(3)) for size in ((50, 200), (500, 2000)))
    show(f"beta=1 500x2000, one cold point in {memory:.0f} MB", large, small, "one at 50x200", "<= 20")


def costs() -> None:
    print("| size | one pdf | one sf in the tail | one cdf in the bulk | 200 of pdf |\n|---|---|---|---|---|")
    for p, n in ((12, 61), (30, 250), (100, 250), (200, 500), (500, 2000)):
        sides = factor_model(p, n)
        values = rivals.gram_spectra(*sides, 1, 10, batch=1)
        middle, grid = np.median(values), np.geomspace(values.min(), values.max(), 200)
        calls = [("pdf", middle), ("sf", 1.2 * grid[-1]), ("cdf", middle)] + [("pdf", grid)] * (p < 500)
        print(f"| {p}×{n} |", *(f"{seconds(partial(cold, *sides, *call)):.1f} s |" for call in calls), flush=True)


SECTIONS = {"curves": curves, "tail": tail, "growth": growth, "range": costs}

if __name__ == "__main__":
    for name in sys.argv[1:] or ("curves", "tail", "growth"):
        SECTIONS[name]()
