"""Is a float of the saddle route ever wrong, and how often is it refused? A seeded sweep over its whole range.

Complex models are checked by the residue sum. Flat real ones are checked by their closed form, and others by the
recurrence where it reaches, or else by the convolution. Long spectra are condensed early, so that the residue sum or
the whole spectrum can judge them. Elsewhere a density is checked on a path of its own that goes deeper, with the tables
on the other side where that is as accurate; and a cdf or sf is checked by Gauss rules on the density.
Curves take wider windows and fits, so each model also draws a stretch of its density, in floats and to four digits.
Usage: python benchmarks/large_accuracy.py [beta [models [first seed]]]
"""

import math
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import cache, partial
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from flint import arb, fmpq

from dcw_exact import AccuracyError, Wishart, sweep
from dcw_exact.arith.precision import Goal, log2, working_precision
from dcw_exact.saddle import tuning
from dcw_exact.saddle.accuracy import Breakdown
from dcw_exact.saddle.law import SaddleLaw
from dcw_exact.saddle.tuning import FULL_NATS
from dcw_exact.saddle.windows.cells import Cell
from dcw_exact.saddle.windows.line import Attempt

FLOAT, FOUR_DIGITS = Goal(41), Goal(17)
CURVES = {"curve": FLOAT, "curve to 4 digits": FOUR_DIGITS}
TOLERANCES = defaultdict(lambda: 1e-12, {"curve to 4 digits": 1e-4})
CURVE_POINTS = 60
KINDS = "flat", "short", "factor", "spiked both", "square", "repeated", "wide", "long", "spiked both", "large", "white"
# The predicted time that a proved truth may take.
JUDGE_SECONDS = 60
REGIONS = "lower tail", "bulk", "bulk", "valley or spike", "upper tail", "upper tail"


class Outcome(NamedTuple):
    region: str
    truth: str
    # Relative; None if the value was refused, and nan if nothing could check it.
    error: float | None
    note: str


def log_uniform(rng: np.random.Generator, low: float, high: float, size: int | None = None) -> np.ndarray:
    return np.exp(rng.uniform(math.log(low), math.log(high), size))


def spectrum(rng: np.random.Generator, size: int, shape: str, spikes: int) -> np.ndarray:
    if shape == "ar":
        values = np.linalg.eigvalsh(rng.uniform(0.05, 0.95) ** np.abs(np.subtract.outer(range(size), range(size))))
    elif shape == "levels":
        values = rng.choice([0, *log_uniform(rng, 0.2, 5, 3)], size, p=[0.1, 0.5, 0.3, 0.1])
        values[0] = 1
    else:
        values = log_uniform(rng, 1, log_uniform(rng, 1.5, 30), size)
    values[size - spikes :] = np.median(values[values > 0]) * log_uniform(rng, 2, 1000, spikes)
    return values


def draw(seed: int) -> tuple[str, np.ndarray, np.ndarray]:
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    long = round(
        float(log_uniform(rng, *{"short": (30, 45), "large": (600, 2000), "long": (1500, 2000)}.get(kind, (30, 500))))
    )
    short = max(round(min(long, 500) * float(log_uniform(rng, 0.25 if kind == "large" else 0.05, 1))), 2)
    if kind in ("short", "long", "square"):
        short = int(rng.integers(2, 5)) if kind != "square" else long - int(rng.choice([0, 0, 1, 2]))
    spikes = min(int(rng.integers(0, 4)), short - 1)
    if kind == "flat":
        sides = np.ones(short), np.ones(long)
    elif kind == "white":
        sides = spectrum(rng, int(rng.integers(4, 17)), "spread", 0), np.ones(min(long, 120))
    elif kind == "repeated":
        sides = spectrum(rng, max(short, 8), "levels", spikes), spectrum(rng, long, "levels", 0)
    elif kind == "wide":
        sides = spectrum(rng, short, "ar", 0), spectrum(rng, long, "spread", spikes)
    else:
        both = int(rng.integers(1, 3)) if kind == "spiked both" else 0
        sides = spectrum(rng, short, "spread", spikes * (kind != "short")), spectrum(rng, long, "ar", both)
    return kind, *sides[:: rng.choice([1, -1])]


def points(rng: np.random.Generator, lam: np.ndarray, gamma: np.ndarray, beta: int) -> list[float]:
    """One for each region, placed by twenty simulated matrices."""
    scale = np.sqrt(np.outer(lam[lam > 0], gamma[gamma > 0]))
    noise = (rng.standard_normal((*scale.shape, beta)) @ [1, 1j][:beta] / math.sqrt(beta) for _ in range(20))
    logs = np.array([2 * np.log(np.linalg.svd(each * scale, compute_uv=False)) for each in noise])
    middle, spread = np.median(logs, axis=0), logs.std(axis=0)
    widest = np.argmax(middle[:-1] - middle[1:])
    low = middle[-1] - rng.uniform(1, 8) * spread[-1]
    bulk = rng.choice(logs.ravel(), 2)
    valley = rng.uniform(middle[widest + 1], middle[widest])
    high = middle[0] + np.log1p(np.array([rng.uniform(1, 5), rng.uniform(5, 25)]) * spread[0])
    return np.exp([low, *bulk, valley, *high]).tolist()


def on_another_path(law, x: fmpq) -> tuple[str, arb]:
    line, t, found = law.counts.line, law.workspace.log_of(x), []
    usual, optima = line.cell(t), line.optima(float(t), True)
    for side in (optimum.orientation for optimum in optima if optimum.cost < optima[0].cost + 4):
        with suppress(Breakdown), np.errstate(all="ignore"):
            r = line.window(Attempt(Cell.at(usual.level + 4, t), side, False, FULL_NATS + 2)).evaluate(line.z(t))
            ball = arb(r.value.imag, r.error.imag) * arb(r.log_scale).exp()
            found.append(("another path" if side == line.orientation(usual) else "the other side", ball))
    sharp = [(name, ball) for name, ball in found if log2(ball.rad()) - log2(ball) < -FLOAT.bits]
    name, ball = (
        max(sharp, key=lambda pair: pair[0])
        if sharp
        else min(found, key=lambda pair: log2(pair[1].rad()), default=("", arb("nan")))
    )
    return name, ball / (arb.pi() * law.pair.p * x)


def by_quadrature(law, quantity: str, x: fmpq, value: arb) -> arb:
    """From the same quantity further into its tail, and the density in between."""
    way, t = 1 if quantity == "sf" else -1, math.log(x)
    # In a deep valley the rate underflows.
    rate = max(float(law.ball("pdf", x, Goal(20)) * x / value), 1e-6)
    width = min(2.0 ** -(law.workspace.level + 3), 3 / rate)
    total, end = arb(0), x
    with working_precision(128):
        for _ in range(3):
            start, end = end, fmpq(*math.exp(t := t + way * width).as_integer_ratio())
            for k in range(14):
                node, weight = arb.legendre_p_root(14, k, weight=True)
                place = (start + end) / 2 + (end - start) / 2 * fmpq(*float(node).as_integer_ratio())
                bits = min(FLOAT.bits, math.ceil(FLOAT.bits + 3 + math.log2(rate * width)))
                total += law.ball("pdf", place, Goal(bits)).mid() * weight * abs(end - start) / 2
        return total + law.ball(quantity, end, FLOAT if total < value * 0.99 else Goal(34)).mid()


def truth(model: Wishart, kind: str, quantity: str, x: fmpq, value: arb) -> tuple[str, arb]:
    law = model._router.built("eigenvalue", "saddle")
    if model.beta == 2:
        if (other := model._law()).proved and other.seconds(quantity, x, Goal(53)) < JUDGE_SECONDS:
            return "residue sum", other.ball(quantity, x, Goal(53))
    elif kind == "flat":
        return "closed form", model._router.built("eigenvalue", "white").ball(quantity, x, Goal(53))
    elif (other := model._router.built("eigenvalue", "recurrence")).seconds(quantity, x, Goal(53)) < JUDGE_SECONDS:
        return "recurrence", other.ball(quantity, x, Goal(53))
    # Only the series gives more bits than a float has, and it cannot check itself.
    elif value.rel_accuracy_bits() <= 50:
        other = model._router.built("eigenvalue", "convolution")
        if other.seconds(quantity, x, Goal(46)) < (100 if other._by_series(quantity, x, Goal(46)) else 10):
            return "convolution or series", other.ball(quantity, x, Goal(46))
    if kind == "long":
        return "the whole spectrum", SaddleLaw(law.pair, model.beta).ball(quantity, x, FLOAT)
    if quantity == "pdf":
        with working_precision(128):
            return on_another_path(law, x)
    return "quadrature", by_quadrature(law, quantity, x, value)


def last_of_a_curve(law: SaddleLaw, grid: list[fmpq], goal: Goal) -> arb:
    for x in grid[:-1]:
        with suppress(Breakdown), np.errstate(all="ignore"):
            law.counts.density(law.workspace.log_of(x), goal.bits)
    return law.ball("pdf", grid[-1], goal)


def outcome(region: str, note: str, compute: Callable[[], arb], judge: Callable[[arb], tuple[str, arb]]) -> Outcome:
    start = time.time()
    try:
        value = compute()
    except AccuracyError as refusal:
        return Outcome(region, "", None, f"{note}: {refusal}")
    note += f" = {value.str(3, radius=False)} in {time.time() - start:.1f} s"
    source, error = "", math.nan
    with suppress(AccuracyError):
        source, expected = judge(value)
        with working_precision(128):
            error = float(abs(value.mid() / expected.mid() - 1))
            # A truth that is itself too rough can agree, but cannot convict.
            if error > TOLERANCES[region] and 2 * expected.rad() > abs(value.mid() - expected.mid()):
                error = math.nan
    return Outcome(region, source, error, note)


def measure(beta: int, seed: int) -> list[Outcome]:
    kind, lam, gamma = draw(seed)
    model, rng, outcomes = Wishart(lam, gamma, beta), np.random.default_rng([seed, 1]), []
    name, places = f"seed {seed}, {kind} {len(lam)}x{len(gamma)}", points(rng, lam, gamma, beta)
    law, curves = model._router.built("eigenvalue", "saddle"), {each: SaddleLaw(model._pair, beta) for each in CURVES}
    with patch.object(tuning, "CONDENSED_FROM", 0 if kind == "long" else tuning.CONDENSED_FROM):
        assert all(each.workspace.sides for each in (law, *curves.values()))
    for region, point in zip(REGIONS, places):
        tail = "below" if region == "lower tail" else "sf"
        x, quantity = fmpq(*point.as_integer_ratio()), tail if rng.random() < 1 / 3 else "pdf"
        compute, judge = partial(law.ball, quantity, x, FLOAT), partial(truth, model, kind, quantity, x)
        outcomes.append(outcome(region, f"{name}, {region}, {quantity}({point!r})", compute, judge))
    # The stretch spans three of the widest cells, round a point of the bulk or a valley. Its last point is judged.
    grid = rng.choice(places[1:4]) * np.exp(np.linspace(-1.5, 1.5, CURVE_POINTS) * 2.0**-law.workspace.level)
    grid = [fmpq(*point.as_integer_ratio()) for point in grid[: rng.integers(CURVE_POINTS // 2, CURVE_POINTS)]]
    judge = cache(partial(truth, model, kind, "pdf", grid[-1], arb(1, 1)))
    for region, goal in CURVES.items():
        compute = partial(last_of_a_curve, curves[region], grid, goal)
        outcomes.append(outcome(region, f"{name}, {region}, pdf({float(grid[-1])!r})", compute, lambda _: judge()))
    for each in outcomes:
        if each.error is None or not each.error <= TOLERANCES[each.region]:
            verdict = "" if each.error is None else f"error {each.error:.1e} by {each.truth or 'nothing'}"
            print(each.note, verdict, flush=True)
    print(name, file=sys.stderr, flush=True)
    return outcomes


def report(outcomes: list[Outcome]) -> int:
    table, refused, wrong = defaultdict(list), 0, 0
    for each in outcomes:
        table[each.region].append(each.error)
    print("| region | points | refused | unchecked | wrong | largest error |\n|---|---|---|---|---|---|")
    for region, found in table.items():
        errors = np.array([error for error in found if error is not None])
        counts = len(found), found.count(None), np.isnan(errors).sum(), (errors > TOLERANCES[region]).sum()
        print("|", " | ".join(map(str, (region, *counts, f"{np.nanmax(errors):.0e}"))), "|")
        refused, wrong = refused + counts[1], wrong + counts[3]
    sources = [each.truth for each in outcomes if each.truth]
    print("Checked by:", ", ".join(f"{name} {sources.count(name)}" for name in sorted(set(sources))))
    return int(wrong > 0 or refused > len(outcomes) / 100)


if __name__ == "__main__":
    beta, count, first = (*map(int, sys.argv[1:]), *(1, 44, 14000)[len(sys.argv) - 1 :])
    with ProcessPoolExecutor() as pool:
        measured = sweep(partial(measure, beta), list(range(first, first + count)), pool)
    sys.exit(report([each for outcomes in measured for each in outcomes]))
