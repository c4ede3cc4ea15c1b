"""Every speed ratio in one run. Name sections to run only those: python benchmarks/speed.py complex scale"""

import compileall
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import mpmath
import numpy as np
import rivals
from rivals import PAPER, bulk_points, scattered_points, spectra
from timing import Work, race, seconds, show

import dcw_exact
from dcw_exact import Wishart, exponential_correlation


def each(function: Callable[[str], Any], points: list[str]) -> Work:
    return lambda: [function(point) for point in points]


def working_digits(model: Wishart, points: list[str], digits: int) -> int:
    """What a rival needs to be right to `digits` at all the points."""
    return digits + 2 + int(model.cancelled_digits(points[0]))


def complex_points() -> None:
    for p, n, target in ((5, 6, 20), (8, 16, 30), (16, 32, 30), (32, 64, None)):
        lam, gamma = spectra(p, n)
        model, grid = Wishart(lam, gamma, beta=2), bulk_points(lam, gamma)
        working = working_digits(model, grid, 50)
        floor = rivals.bare_exponentials(lam, gamma, working)
        rival = rivals.lambdified_mpmath(lam, gamma, working) if target else None
        # Evenly spaced points share work, so scattered ones are timed too.
        for name, draw in (("on a grid", bulk_points), ("scattered", scattered_points)):
            points, many = draw(lam, gamma, 20), draw(lam, gamma, 200)
            # Ten passes, or most of a turn would go on refilling the processor's caches after the rival's.
            ours = each(partial(model.pdf, digits=50), points * 10)
            ours()
            warm, bare, *plain = race(ours, each(floor, points * 10), *([each(rival, points)] if rival else []))
            show(f"beta=2 {p}x{n}, a point {name}", warm / 200, bare / 200, "the bare exponentials", "<= 3")
            if rival:
                show("", warm / 200, plain[0] / 20, "lambdified mpmath", f">= {target}")
            if p > 5:
                warm, bare = race(partial(model.pdf, many, digits=50), each(floor, many))
                show(f"beta=2 {p}x{n}, 200 points {name}", warm, bare, "the bare exponentials", "<= 1.5")


def peak_megabytes() -> int:
    """Of this process, on Linux."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) >> 10


def _alone(lam: list[str], gamma: list[str], quantity: str) -> tuple[float, float, int]:
    points = bulk_points(lam, gamma)[2:12]
    model = Wishart(lam, gamma, beta=2)
    function = model.pdf if quantity == "pdf" else model.largest.cdf
    cold, warm = (seconds(lambda: function(points, digits=50)) for _ in range(2))
    return cold - warm, warm / 10, peak_megabytes()


def scale() -> None:
    flat = [(f"flat {p}x{n}", (["1"] * p, ["1"] * n), "pdf") for p, n in ((20, 40), (200, 400))]
    distinct = [(f"{p}x{n}", spectra(p, n), "pdf") for p, n in ((10, 10), (100, 100), (4, 100), (4, 1000))]
    for name, sides, quantity in [*distinct, *flat, ("32x64", spectra(32, 64), "largest.cdf")]:
        code = f"import speed; print(*speed._alone(*{sides!r}, {quantity!r}))"
        output = subprocess.run([sys.executable, "-c", code], cwd=sys.path[0], capture_output=True, check=True).stdout
        set_up, point, memory = map(float, output.split())
        print(f"beta=2 {name} {quantity}: set-up {set_up:.3g} s, a point {point:.3g} s, {memory:.0f} MB", flush=True)
        if name == "100x100":
            show("beta=2 100x100, set-up", set_up, point, "one point", "<= 10")


def real() -> None:
    curve = np.linspace(1, 1500, 200)
    ours, theirs = race(
        lambda: Wishart(*PAPER, beta=1).pdf(curve),
        lambda: np.histogram(rivals.gram_spectra(*PAPER, 1, 10**6), 200),
    )
    show("beta=1 5x6, cold curve of 200 floats", ours, theirs, "10^6 samples", "<= 1")
    cold = seconds(lambda: Wishart(*PAPER, beta=1).pdf(bulk_points(*PAPER, 10), digits=30))
    print(f"beta=1 5x6, set-up and ten points at 30 digits: {cold:.3g} s", flush=True)


def extremes() -> None:
    lam, gamma = spectra(8, 16)
    law = Wishart(lam, gamma, beta=2).largest
    points = [f"{x:.3f}" for x in law.ppf(np.linspace(0.01, 0.99, 20))]
    exact = law.cdf(points, digits=30)
    for working in range(30, 200, 2):
        rival = rivals.mpmath_largest_cdf(lam, gamma, working)
        with mpmath.workdps(40):
            if all(abs(mpmath.mpf(rival(x)) / value - 1) < 1e-30 for x, value in zip(points, exact)):
                break
    ours, theirs = race(each(lambda x: law.cdf(x, digits=30), points), each(rival, points))
    show("largest.cdf 8x16, a point at 30 digits", ours / 20, theirs / 20, "plain mpmath", ">= 10")

    matrices, snr = [exponential_correlation(4, rho) for rho in ("0.7", "0.5")], np.logspace(-1, 3, 50)
    sides = [np.linalg.eigvalsh(matrix.astype(float)) for matrix in matrices]

    def simulated() -> list[float]:
        values = rivals.gram_spectra(*sides, 2, 10**5)
        return [np.log1p(s * values).sum(1).mean() for s in snr]

    ours, theirs = race(lambda: Wishart.from_matrices(*matrices, beta=2).capacity(snr), simulated)
    show("capacity 4x4, cold curve of 50 floats", ours, theirs, "10^5 samples", "<= 1")


def limit() -> None:
    lam, gamma = spectra(1000, 2000)
    x = np.linspace(400, 21_000, 200)
    ours, theirs = race(
        lambda: Wishart(lam, gamma, beta=1).limit().pdf(x),
        lambda: rivals.gram_spectra(lam, gamma, 1, 20, batch=1),
        rounds=3,
    )
    show("limit 1000x2000, cold curve of 200 floats", ours, theirs, "20 real matrices", ">= 10")


def interpolant() -> None:
    for p, n, target in ((8, 16, 1), (16, 32, 4)):
        lam, gamma = spectra(p, n)
        top = 10 * float(bulk_points(lam, gamma)[-1])
        fit, formula = Wishart(lam, gamma, beta=2).interpolant("1e-6", top), rivals.numpy_float64(lam, gamma)
        x = np.random.default_rng(0).uniform(1e-6, top / 10, 10**6)
        ours, theirs = race(lambda f=fit, x=x: f(x), lambda f=formula, x=x: f(x), rounds=3)
        show(f"interpolant {p}x{n}, 10^6 points", ours, theirs, "the NumPy formula", f">= {target}")


def command() -> None:
    compileall.compile_dir(Path(dcw_exact.__file__).parent, quiet=1)  # as installing a wheel does

    def process(*arguments: str) -> Work:
        return lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True)

    model = ["--lam", ",".join(PAPER[0]), "--gamma", ",".join(PAPER[1]), "--beta", "2"]
    ours, theirs = race(
        process("-m", "dcw_exact", "pdf", *model, "--x", "275", "--digits", "50"),
        process("-c", "import numpy, mpmath, flint"),
    )
    show("dcw-exact pdf, whole process", ours, theirs, "importing NumPy, mpmath and flint", "<= 1.5")


def workers() -> None:
    lam, gamma = spectra(32, 64)
    points = bulk_points(lam, gamma, 800)

    model = Wishart(lam, gamma, beta=2)
    with ProcessPoolExecutor(2) as two, ProcessPoolExecutor(1) as one:
        times = race(*(partial(model.pdf, points, digits=50, executor=pool) for pool in (two, one)))
        show("two workers, 800 points at 32x64", *times, "one", ">= 1.6")
        times = race(*(partial(lambda pool: list(pool.map(sum, [range(10**7)] * 8)), pool) for pool in (two, one)))
        print(f"(on a plain Python loop this machine gives {times[1] / times[0]:.2f}x)")


SECTIONS = {
    "complex": complex_points,
    **{section.__name__: section for section in (scale, real, extremes, limit, interpolant, command, workers)},
}

if __name__ == "__main__":
    for name in sys.argv[1:] or SECTIONS:
        SECTIONS[name]()
