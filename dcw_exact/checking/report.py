"""The result of a check, for a terminal, Jupyter, JSON and a plot."""

import html
import json
import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

from .comparison import Comparison

REPORT_FORMAT = 1
_COLUMNS = ("region", "points", "failed", "max error", "max ulps", "least digits", "worst at")


def _short(value: Any) -> str:
    return (
        f"({', '.join(map(_short, value))})"
        if isinstance(value, tuple)
        else f"{complex(value) if isinstance(value, complex) else float(value):.6g}"
    )


def _plain(value: Any) -> Any:
    """As strict JSON has it: what is not a finite float becomes text."""
    if isinstance(value, tuple):
        return [_plain(part) for part in value]
    return value if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)) else str(value)


@dataclass(frozen=True, repr=False)
class Report:
    """`points` holds each comparison, and `causes` maps the name of each cause found to a sentence."""

    subject: str
    quantity: str
    rtol: float
    points: list[Comparison]
    causes: dict[str, str]

    @property
    def ok(self) -> bool:
        return self.max_error <= self.rtol

    @property
    def max_error(self) -> float:
        """The largest relative error; inf if there was a nan or an exception."""
        return _worst(self.points).error

    @property
    def worst_x(self) -> Any:
        return _worst(self.points).x

    def __bool__(self) -> bool:
        return self.ok

    def _regions(self) -> list[tuple[Any, ...]]:
        table = []
        for name in dict.fromkeys(row.region for row in self.points):
            rows = [row for row in self.points if row.region == name]
            worst, failed = _worst(rows), sum(row.error > self.rtol for row in rows)
            table.append((name, len(rows), failed, worst.error, max(row.ulps for row in rows), worst.digits, worst.x))
        return table

    def _cells(self) -> list[tuple[str, ...]]:
        return [_COLUMNS] + [
            (name, str(count), str(failed), f"{error:.1e}", f"{ulps:.3g}", f"{digits:.1f}", _short(x))
            for name, count, failed, error, ulps, digits, x in self._regions()
        ]

    def _verdict(self) -> str:
        failed = sum(row.error > self.rtol for row in self.points)
        outcome = f"FAILED at {failed} of" if failed else "PASSED at all"
        return f"{outcome} {len(self.points)} points: {self.quantity} of {self.subject}, rtol {self.rtol:g}"

    def _remarks(self) -> list[str]:
        worst = _worst(self.points)
        remarks = [f"Worst at {_plain(worst.x)}: got {worst.value}, exact {worst.exact}"]
        for problem, count in Counter(row.problem for row in self.points if row.error > self.rtol).items():
            if problem:
                first = next(row for row in self.points if row.problem == problem and row.error > self.rtol)
                remarks.append(
                    f"{problem} at {count} point{'s' * (count > 1)}, such as {_short(first.x)}: {first.value}"
                )
        return remarks + list(self.causes.values())

    def __repr__(self) -> str:
        cells = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells)]
        lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in cells]
        return "\n".join([self._verdict(), "", *lines, "", *self._remarks()])

    def _repr_html_(self) -> str:
        def tags(name: str, texts: Any) -> str:
            return "".join(f"<{name}>{html.escape(text)}</{name}>" for text in texts)

        head, *body = self._cells()
        rows = "".join(f"<tr>{cells}</tr>" for cells in [tags("th", head), *(tags("td", row) for row in body)])
        content = f"{tags('b', [self._verdict()])}<table>{rows}</table>{tags('p', self._remarks())}"
        return f"<div class='tex2jax_ignore'>{content}</div>"

    def to_json(self) -> str:
        fields = ("x", "region", "value", "exact", "error", "ulps", "digits", "problem")
        document = {
            "format": "dcw-exact report",
            "version": REPORT_FORMAT,
            "subject": self.subject,
            "quantity": self.quantity,
            "rtol": self.rtol,
            "ok": self.ok,
            "max_error": _plain(self.max_error),
            "worst_x": _plain(self.worst_x),
            "causes": self.causes,
            "regions": [
                {key.replace(" ", "_"): _plain(cell) for key, cell in zip(_COLUMNS, row)} for row in self._regions()
            ],
            "points": [
                {
                    name: getattr(row, name) and _plain(getattr(row, name))
                    if name == "problem"
                    else _plain(getattr(row, name))
                    for name in fields
                }
                for row in self.points
            ],
        }
        return json.dumps(document, indent=1, allow_nan=False)

    def plot(self, ax: Any = None) -> Any:
        """Relative error against x. Errors past 1e3, nans and exceptions sit on the top line."""
        from ..plotting import axes_or_new

        ax = axes_or_new(ax)
        for name, *_ in self._regions():
            rows = [row for row in self.points if row.region == name]
            positions = [
                abs(
                    complex(
                        last[0] if isinstance(last := row.arguments[-(self.quantity == "count_pmf")], tuple) else last
                    )
                )
                for row in rows
            ]
            ax.loglog(positions, [min(max(row.error, 1e-18), 1e3) for row in rows], "o", markersize=4, label=name)
        ax.axhline(self.rtol, color="black", linestyle="--", linewidth=1, label="rtol")
        ax.set(xlabel="$x$", ylabel=f"relative error of {self.quantity}")
        ax.legend(frameon=False)
        return ax


def _worst(rows: list[Comparison]) -> Comparison:
    return max(rows, key=lambda row: row.error)
