"""The cost of `from_matrices` at the sizes of real data, against LAPACK's eigh on the same matrix.

An argument sets the larger of the two sizes that show how the cost grows.
"""

import math
import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.linalg import toeplitz
from timing import race, show

from dcw_exact import Wishart, exponential_correlation

SIZE = 252
MAX_MEGABYTES = 500


def series(size: int) -> np.ndarray:
    return toeplitz(0.3 ** np.arange(size))


def sample_covariance(size: int, days_per_row: float = 2) -> np.ndarray:
    return np.cov(np.random.default_rng(0).standard_normal((size, int(size * days_per_row))))


def complex_covariance(size: int) -> np.ndarray:
    real, imaginary = np.random.default_rng(0).standard_normal((2, size, 2 * size))
    return np.cov(real + 1j * imaginary)


def factor_model(size: int) -> np.ndarray:
    loadings = np.random.default_rng(0).standard_normal((size, 3))
    return loadings @ loadings.T + np.eye(size)


def circulant(size: int) -> np.ndarray:
    return toeplitz(0.9 ** np.minimum(np.arange(size), size - np.arange(size)))


MATRICES: dict[str, Callable[[int], np.ndarray]] = {
    "AR(1)": series,
    "exact AR(1)": partial(exponential_correlation, rho=0.3294971592026493),
    "sample covariance": sample_covariance,
    "singular covariance": partial(sample_covariance, days_per_row=0.5),
    "complex covariance": complex_covariance,
    "factor model": factor_model,
    "circulant": circulant,
}


def build(matrix: np.ndarray) -> Wishart:
    return Wishart.from_matrices([[1]], matrix, beta=2)


def megabytes(matrix: np.ndarray) -> float:
    """The peak of what Python and NumPy allocate."""
    tracemalloc.start()
    build(matrix)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def processor_seconds(matrix: np.ndarray) -> float:
    start = time.process_time()
    build(matrix)
    return time.process_time() - start


def main(rows: int = 1000) -> None:
    peak = 0.0
    for name, family in MATRICES.items():
        matrix = family(SIZE)
        floats = matrix.astype(float) if matrix.dtype == object else matrix
        ours, theirs = race(partial(build, matrix), partial(np.linalg.eigh, floats))
        show(f"from_matrices, {SIZE} rows, {name}", ours, theirs, "eigh", "<= 500")
        peak = max(peak, megabytes(matrix))
    print(f"peak allocation: {peak:.0f} MB (target < {MAX_MEGABYTES}: {'met' if peak < MAX_MEGABYTES else 'MISSED'})")
    for name in ("AR(1)", "sample covariance"):
        small, large = (processor_seconds(MATRICES[name](size)) for size in (rows // 4, rows))
        show(f"from_matrices, {rows} rows, {name}", large, small, f"{rows // 4} rows", f"<= {4**3}")
        print(f"    cost grows like the power {math.log(large / small, 4):.2f} of the size")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
