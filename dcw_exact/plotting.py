"""The density as a picture. It needs the `plot` extra."""

from importlib import import_module
from typing import Any

import numpy as np

from .arith.exact import integer, rational, to_fraction
from .derived.ordered import Ordered
from .errors import InputError, shown
from .laws.curve import Curve, central_range, trace
from .laws.distribution import Distribution
from .model import Wishart
from .runtime.parallel import Workers

_TOLERANCE = 1e-3


def matplotlib_module(name: str) -> Any:
    try:
        return import_module(f"matplotlib.{name}")
    except ImportError:
        raise InputError("plots need matplotlib: pip install 'dcw-exact[plot]'") from None


def axes_or_new(ax: Any) -> Any:
    return matplotlib_module("pyplot").subplots(layout="constrained")[1] if ax is None else ax


def _draws(law: Distribution, count: int, rng: Any, executor: Workers) -> np.ndarray:
    spectra: np.ndarray = law._model.sample(count, rng, executor)
    return spectra[:, -law._k] if isinstance(law, Ordered) else spectra.ravel()


def _range(law: Distribution, xlim: Any, logx: bool | None) -> tuple[float, float, bool]:
    if xlim is not None:
        if np.shape(xlim) != (2,):
            raise InputError(f"xlim = {shown(xlim)} must be a pair of numbers")
        low, high = (float(to_fraction(rational(end, "xlim"))) for end in xlim)
        if not 0 <= low < high or (logx and not low):
            raise InputError(f"xlim = {shown(xlim)} must rise from 0 or above, and from above 0 on a log axis")
        return low, high, bool(logx)
    count = 1 if isinstance(law, Ordered) else law._model._pair.m
    low, high = central_range(law, 2e-3 / count)
    if logx is None:
        inner = central_range(law, min(0.25, 0.5 / count) if count < 20 else 0.1)
        logx = high > 300 * inner[0]
    return (low if logx or low > high / 4 else 0.0), high, logx


def _top(curve: Curve, heights: np.ndarray) -> float:
    """A hard edge that diverges must not flatten the rest."""
    mass = (curve.cdf - curve.cdf[0]) / max(curve.cdf[-1] - curve.cdf[0], 1e-300)
    return float(heights[mass >= (0 if np.isfinite(heights[0]) else 0.1)].max())


def plot(
    law: Distribution,
    ax: Any = None,
    *,
    samples: int = 0,
    limit: str | None = None,
    logx: bool | None = None,
    logy: bool = False,
    xlim: Any = None,
    rng: Any = 0,
    executor: Workers = None,
    **style: Any,
) -> Any:
    """Draw the density of a model, an eigenvalue by rank or a limit, and return the axes.

    `samples` adds a histogram of that many random matrices, and `limit` the asymptotic law of that name. The x axis
    is logarithmic if the peaks need it, unless `logx` says otherwise; there the curve is x S(x), so that area is
    probability. Other keywords style the curve.
    """
    if not isinstance(law, Distribution):
        raise InputError(f"law = {shown(law)} is not a model or one of its laws")
    if limit is not None and not isinstance(law, Wishart):
        raise InputError("a limit can be drawn only over the density of the whole model")
    samples, limiting = integer(samples, "samples", 0, 10**9), None if limit is None else law._model.limit(limit)
    ax = axes_or_new(ax)
    low, high, logx = _range(law, xlim, logx)

    def draw(one: Distribution, **style: Any) -> tuple[Any, float]:
        curve = trace(one, low, high, logx, _TOLERANCE, executor)
        heights = curve.pdf * curve.x if logx else curve.pdf
        return ax.plot(curve.x, heights, **style)[0], _top(curve, heights)

    had_data = ax.has_data()
    before = ax.get_xlim(), ax.get_ylim()
    line, top = draw(law, **{"label": "exact", **style})
    if limiting is not None:
        top = max(top, draw(limiting, label=f"{limit} limit", linestyle="--", color="black", linewidth=1)[1])
    if samples:
        values = _draws(law, samples, rng, executor)
        edges = (np.geomspace if logx else np.linspace)(low, high, int(np.clip(3 * len(values) ** (1 / 3), 20, 200)))
        heights = np.histogram(values[values > 0], edges)[0] / len(values) / np.diff(np.log(edges) if logx else edges)
        ax.stairs(heights, edges, fill=True, alpha=0.3, color=line.get_color(), label=f"{samples:,} samples")
    if had_data:
        low, high, top = min(low, before[0][0]), max(high, before[0][1]), max(top, before[1][1] / 1.08)
    ax.set(xscale="log" if logx else "linear", yscale="log" if logy else "linear", xlabel="$x$")
    ax.set(xlim=(low, high), ylabel=r"$x\,S(x)$" if logx else "$S(x)$")
    if not logy and top > 0:
        ax.set_ylim(0, 1.08 * top)
    ax.legend(frameon=False)
    return ax
