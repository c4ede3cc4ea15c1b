"""Why the values differ: a slip of convention, rounding, underflow, or another formula altogether."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from statistics import median
from typing import Any

from flint import fmpq

from ..derived.capacity import CapacityLaw
from ..errors import AccuracyError, InputError
from ..model import Wishart
from .comparison import Comparison
from .reference import Arguments, exact_value, predicted_seconds

_MATCH = 1e-4
_MATCH_DIGITS = 6
# Another model is tried only if its first value takes no longer than this.
_MAX_SECONDS = 10.0
# Their code at other arguments, if it can be called.
Rerun = Callable[[Arguments], Any] | None


def _matches(rows: list[Comparison], predict: Callable[[Comparison], Any]) -> bool:
    """At most of the rows, since code with a slip may also lose digits somewhere."""
    misses = 0
    for row in rows:
        predicted = predict(row)
        misses += not (predicted and abs(complex(row.value) - complex(predicted)) <= _MATCH * abs(complex(predicted)))
        if 2 * misses > len(rows) or (misses and len(rows) < 3):
            return False
    return True


def _other_models(model: Wishart) -> Iterator[tuple[str, str, Wishart]]:
    yield "normalized", f"they are those of W W†/n, with n = {model.n}; compare with normalized()", model.normalized()
    if model.p != model.n:
        yield "normalized-by-p", f"they are those of W W†/p, with p = {model.p}", model._scaled(fmpq(1, model.p))
    yield "transposed", "they are those of W†W, not W W†; compare with transposed()", model.transposed()
    for factor, size in ((fmpq(2), "twice"), (fmpq(1, 2), "half")):
        yield (
            "variance",
            f"the entries of W have {size} the variance; E|W_ij|² should be Λ_i Γ_j",
            model._scaled(factor),
        )
    other, name = (2, "complex") if model.beta == 1 else (1, "real")
    yield (
        "other-beta",
        f"they are those of the {name} model, beta={other}",
        model._with(model._pair.lam, model._pair.gamma, other),
    )


def _other_laws(law: Any) -> Iterator[tuple[str, str, Any]]:
    if isinstance(law, CapacityLaw):
        unit = "bits" if law._unit == "nats" else "nats"
        yield "unit", f"they are those of the capacity in {unit}", law._model.capacity_law(law._snr, unit)
    for name, text, model in _other_models(law._model):
        with suppress(InputError, AccuracyError):
            yield name, text, law._of(model)


def _rough_value(law: Any, row: Comparison) -> Any:
    """By the quicker of a few digits and a float; None if both are slow."""
    costs = {
        digits: min(predicted_seconds(law, row.quantity, row.arguments, digits), default=math.inf)
        for digits in (_MATCH_DIGITS, None)
    }
    digits = min(costs, key=costs.__getitem__)
    return exact_value(law, row.quantity, row.arguments, digits) if costs[digits] <= _MAX_SECONDS else None


def _slips(law: Any, rows: list[Comparison]) -> dict[str, str]:
    model, found = law._model, {}
    for name, size in (("p", model.p), ("n", model.n)):
        for factor, how in ((size, "large"), (1 / size, "small")):
            if size > 1 and _matches(rows, lambda row: complex(row.exact) * factor):  # noqa: B023
                found[f"factor-{name}"] = f"they are too {how} by a factor {name} = {size}"
    for name, text, variant in _other_laws(law):
        if found and name == "other-beta":
            break
        with suppress(InputError, AccuracyError):
            if name not in found and _matches(rows, partial(_rough_value, variant)):
                found[name] = text
    return found


def _is_noise(row: Comparison, rerun: Callable[[Arguments], Any]) -> bool:
    """A wrong formula is smooth. Rounding errors change altogether when the argument moves by a few ulps."""
    head, last = row.arguments[:-1], row.arguments[-1]
    error = abs(complex(row.value) - complex(row.exact))
    nearby = [rerun((*head, last * (1 + k * 2.0**-44))) for k in (1, -3, 7, 61)]
    jump = max(abs(complex(value) - complex(row.value)) for value in nearby if not isinstance(value, str))
    return bool(
        jump > max(error / 30, 1e-7 * abs(complex(row.exact))) or (error < 1e-7 * abs(complex(row.exact)) and jump > 0)
    )


def _cancels(law: Any, rows: list[Comparison]) -> bool:
    """Whether the closed form itself loses about as many digits at these points."""
    if not (isinstance(law, Wishart) and law.beta == 2 and rows[0].quantity == "pdf"):
        return False
    return all((x := row.arguments[0]) > 0 and law.cancelled_digits(x) > max(3, 11 - row.digits) for row in rows)


def _spread(rows: list[Comparison], count: int) -> list[Comparison]:
    return rows[:: -(-len(rows) // count)] if rows else []


def diagnose(law: Any, rows: list[Comparison], rtol: float, rerun: Rerun) -> dict[str, str]:
    """A sentence for each cause found, under a short fixed name."""
    failed = [row for row in rows if not row.error <= rtol]
    usable = [row for row in rows if row.problem is None and 1e-290 < abs(complex(row.value)) < 1e290]
    central = [row for row in usable if row.region not in ("hard edge", "tail")] or usable
    if not failed:
        return {}
    if central and median(row.error for row in central) > 10 * _MATCH and (slips := _slips(law, _spread(central, 7))):
        return {name: f"The values match a slip: {text}." for name, text in slips.items()}
    found = {}
    flushed = [row for row in failed if row.problem == "zero"]
    if flushed and len(flushed) < len(rows):
        largest = max(flushed, key=lambda row: abs(row.exact))
        found["underflow"] = (
            f"Values as large as {float(abs(largest.exact)):.2g} come out as 0, though a float can hold them. "
            "Something underflows, cancels completely or is cut off; work with logarithms."
        )
    wrong = [row for row in failed if row.problem in (None, "negative")]
    if len(flushed) == len(rows):
        found["wrong-formula"] = "Every value is 0."
    elif wrong:
        found.update([_cause(law, _spread(wrong, 7), min(row.error for row in central or wrong), rerun)])
    return found


def _cause(law: Any, wrong: list[Comparison], best: float, rerun: Rerun) -> tuple[str, str]:
    cancellation = (
        "Terms cancel and rounding takes over. A higher precision or another arrangement of the sum cures it."
    )
    worst = max(row.error for row in wrong)
    if worst < 1e-5 and best > worst / 1000:
        return (
            "low-precision",
            f"The formula is right to about {min(row.digits for row in wrong):.0f} digits everywhere: single "
            "precision, a rounded constant or rounded output.",
        )
    if rerun is not None and isinstance(wrong[0].arguments[-1], float | complex):
        with suppress(ValueError):
            if 2 * sum(_is_noise(row, rerun) for row in wrong) > len(wrong):
                return (
                    "cancellation",
                    f"The errors are noise, not a wrong formula: they jump between neighbouring floats. {cancellation}",
                )
    if _cancels(law, wrong):
        return "cancellation", f"The errors lie where the closed form loses as many digits in float64. {cancellation}"
    if best < 1e-8:
        return (
            "partly-right",
            "The formula is right in places and not in others: cancellation, or an approximation used beyond its "
            "range.",
        )
    return (
        "wrong-formula",
        "The errors are not rounding, and no usual slip explains them: the formula or the model differs.",
    )
