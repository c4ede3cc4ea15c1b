"""The result of a check, for a terminal, Jupyter, JSON and a plot."""

import html
import json
import math
from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .comparison import Comparison, Place
from .reference import ULP_DIGITS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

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
    return value if isinstance(value, int | None) or (isinstance(value, float) and math.isfinite(value)) else str(value)


@dataclass(frozen=True, repr=False)
class Report:
    """What `check` found. It is true if the check passed, and prints as a table by region.

    `points` holds each comparison, and `causes` maps the name of each cause found to a sentence.

    >>> import math
    >>> from dcw_exact import Wishart, check
    >>> report = check(lambda x: math.exp(-x / 2) / 2, Wishart([1], [1], beta=2), x=[1, 2, 3])
    >>> report.ok, report.worst_x, round(report.max_error, 6), list(report.causes)
    (False, 3.0, 1.240845, ['variance'])
    """

    subject: str
    quantity: str
    rtol: float
    points: list[Comparison]
    causes: dict[str, str]

    @property
    def ok(self) -> bool:
        """Whether every error is within `rtol`.

        >>> from dcw_exact import Wishart, check
        >>> [check(lambda x: 0.3679, Wishart([1], [1], beta=2), x=[1], rtol=rtol).ok for rtol in (1e-4, 1e-5)]
        [True, False]
        """
        return self.max_error <= self.rtol

    @property
    def max_error(self) -> float:
        """The largest relative error; inf if there was a nan or an exception.

        >>> from dcw_exact import Wishart, check
        >>> round(check(lambda x: 0.3679, Wishart([1], [1], beta=2), x=[1]).max_error, 9)
        5.5885e-05
        """
        return _worst(self.points).error

    @property
    def worst_x(self) -> Place:
        """The argument with the largest error.

        >>> from dcw_exact import Wishart, check
        >>> check(lambda x: 1 - x, Wishart([1], [1], beta=2), x=[0.125, 0.5, 0.25]).worst_x
        0.5
        """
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
        if (digits := min(row.exact_digits for row in self.points)) < ULP_DIGITS:
            remarks.append(f"The exact values have as few as {digits} digits, so errors under 1e-{digits} may be ours.")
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
        """The whole report as strict JSON, in which exact values, inf and nan are strings.

        >>> import json
        >>> from dcw_exact import Wishart, check
        >>> json.loads(check(lambda x: 0.3679, Wishart([1], [1], beta=2), x=[1]).to_json())["points"][0]["exact"]
        '0.36787944117144232160'
        """
        fields = ("x", "region", "value", "exact", "exact_digits", "error", "ulps", "digits", "problem")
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
            "points": [{name: _plain(getattr(row, name)) for name in fields} for row in self.points],
        }
        return json.dumps(document, indent=1, allow_nan=False)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Relative error against x. Errors past 1e3, nans and exceptions sit on the top line.

        >>> from matplotlib.figure import Figure
        >>> from dcw_exact import Wishart, check
        >>> ax = check(lambda x: 0.3679, Wishart([1], [1], beta=2), x=[1]).plot(Figure().subplots())
        >>> f"{ax.lines[0].get_ydata()[0]:.3e}"
        '5.588e-05'
        """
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
