"""The work of speed.py here, over its time at a commit: python benchmarks/against.py COMMIT [parts of rows' names]

A slow spell of the machine would hide a difference of a few percent. So the two trees run at the same time, in fresh
processes that share one core (on Linux), and their processor times are compared. The median of the rounds counts.
"""

import compileall
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from rivals import PAPER, bulk_points, scattered_points, spectra
from timing import SHORTEST_RACE, Work

import dcw_exact
from dcw_exact import Wishart, exponential_correlation

_REPOSITORY = Path(__file__).resolve().parents[1]
_LEAST_ROUNDS, _REPEATING_SECONDS = 3, 1.5


def _processor_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def cold(work: Work, repeating_seconds: float = 0) -> float:
    """The time of one pass. It starts when the other tree is ready too."""
    print(dcw_exact.__file__, flush=True)
    input()
    end, start, passes = time.perf_counter() + repeating_seconds, _processor_seconds(), 0
    while not passes or time.perf_counter() < end:
        work()
        passes += 1
    return (_processor_seconds() - start) / passes


def warm(work: Work) -> float:
    work()
    return cold(work, _REPEATING_SECONDS)


def one_point(p: int, n: int, draw: Callable[..., list[str]]) -> float:
    model, points = Wishart(*spectra(p, n), beta=2), draw(*spectra(p, n), 20)
    return warm(lambda: [model.pdf(x, digits=50) for x in points])


def many_points(p: int, n: int, draw: Callable[..., list[str]]) -> float:
    return warm(partial(Wishart(*spectra(p, n), beta=2).pdf, draw(*spectra(p, n), 200), digits=50))


def first_points(lam: list[str], gamma: list[str], largest: bool = False) -> float:
    """Without imports, which a tree may make early or late. The row of the command has them all."""
    Wishart([1], [1, 2], beta=2).largest.cdf(1)
    model, points = Wishart(lam, gamma, beta=2), bulk_points(lam, gamma)[2:12]
    return cold(lambda: (model.largest.cdf if largest else model.pdf)(points, digits=50))


def largest_point() -> float:
    law = Wishart(*spectra(8, 16), beta=2).largest
    points = [f"{x:.3f}" for x in law.ppf(np.linspace(0.01, 0.99, 20))]
    return warm(lambda: [law.cdf(x, digits=30) for x in points])


def capacity() -> float:
    matrices, snr = [exponential_correlation(4, rho) for rho in ("0.7", "0.5")], np.logspace(-1, 3, 50)
    return warm(lambda: Wishart.from_matrices(*matrices, beta=2).capacity(snr))


def limit() -> float:
    sides, x = spectra(1000, 2000), np.linspace(400, 21_000, 200)
    return warm(lambda: Wishart(*sides, beta=1).limit().pdf(x))


def interpolant() -> float:
    top = float(bulk_points(*spectra(8, 16))[-1])
    fit = Wishart(*spectra(8, 16), beta=2).interpolant("1e-6", 10 * top)
    return warm(partial(fit, np.random.default_rng(0).uniform(1e-6, top, 10**6)))


def command() -> float:
    line = f"-m dcw_exact pdf --lam {','.join(PAPER[0])} --gamma {','.join(PAPER[1])} --beta 2 --x 275 --digits 50"
    return warm(partial(subprocess.run, [sys.executable, *line.split()], check=True, capture_output=True))


def workers() -> float:
    model, points = Wishart(*spectra(32, 64), beta=2), bulk_points(*spectra(32, 64), 800)

    def work() -> None:
        with ProcessPoolExecutor(2) as pool:
            model.pdf(points, digits=50, executor=pool)

    return cold(work)


ROWS: dict[str, Callable[[], float]] = {
    **{
        f"{p}x{n}, {count} {layout}": partial(measure, p, n, draw)
        for p, n in ((5, 6), (8, 16), (16, 32), (32, 64))
        for count, measure in (("a point", one_point), ("200 points", many_points))
        for layout, draw in (("on a grid", bulk_points), ("scattered", scattered_points))
    },
    **{
        f"{p}x{n}, first ten points": partial(first_points, *spectra(p, n))
        for p, n in ((10, 10), (100, 100), (4, 100), (4, 1000))
    },
    **{f"flat {p}x{2 * p}, first ten points": partial(first_points, ["1"] * p, ["1"] * 2 * p) for p in (20, 200)},
    "largest.cdf 32x64, first ten points": partial(first_points, *spectra(32, 64), largest=True),
    "largest.cdf 8x16, a point": largest_point,
    "real 5x6, 200 floats": lambda: cold(lambda: Wishart(*PAPER, beta=1).pdf(np.linspace(1, 1500, 200))),
    "real 5x6, 30 digits": lambda: cold(lambda: Wishart(*PAPER, beta=1).pdf(bulk_points(*PAPER, 10), digits=30)),
    **{measure.__name__: measure for measure in (capacity, limit, interpolant, command, workers)},
}


def _start(tree: Path, row: str) -> subprocess.Popen[str]:
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (tree, _REPOSITORY / "benchmarks")))}
    code, pipe = f"import against; print(against.ROWS[{row!r}]())", subprocess.PIPE
    return subprocess.Popen([sys.executable, "-c", code], cwd=tree, env=environment, stdin=pipe, stdout=pipe, text=True)


def side_by_side(trees: tuple[Path, Path], row: str) -> float:
    """The time in the first tree over that in the second."""
    with _start(trees[0], row) as first, _start(trees[1], row) as second:
        for tree, process in zip(trees, (first, second)):
            if Path(process.stdout.readline().strip()) != tree / "dcw_exact" / "__init__.py":
                sys.exit(f"{row}: the library in {tree} did not get ready")
        for process in (first, second):
            print(file=process.stdin, flush=True)
        return float(first.stdout.read()) / float(second.stdout.read())


def main(commit: str, *wanted: str) -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit, "dcw_exact"], cwd=_REPOSITORY)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        trees = _REPOSITORY, Path(folder).resolve()
        for tree in trees:
            compileall.compile_dir(tree / "dcw_exact", quiet=1)  # as installing a wheel does
        for row in (row for row in ROWS if not wanted or any(part in row for part in wanted)):
            end, ratios = time.perf_counter() + SHORTEST_RACE, []
            while len(ratios) < _LEAST_ROUNDS or time.perf_counter() < end:
                ratios.append(side_by_side(trees, row))
            spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
            print(f"{row:38} {statistics.median(ratios):5.2f}x of its time at {commit} ({spread})", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:]) if sys.argv[1:] else sys.exit(__doc__)
