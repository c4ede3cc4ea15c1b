"""Which columns under a header hold the numbers that were asked for."""

from collections.abc import Sequence

from .cells import MISSING, PADDING, counts, holds_a_value, is_number, is_text, is_whole
from .names import INDEX, INDEX_LETTERS, OPTIONS, REMARKS, VALUES, WEIGHTS, is_known, meaning
from .source import Source
from .summaries import refuse_summary_columns, refuse_summary_rows
from .table import Row, Table, Want, pair_names


class _Columns:
    def __init__(self, source: Source, want: Want, header: Row | None, rows: list[Row]) -> None:
        self.source, self.want, self.rows = source, want, rows
        self.line = header.line if header else None
        self.width = max(len(row.cells) for row in rows)
        self.names = self._names(header.cells if header else [])
        self.width = max(self.width, len(self.names))
        source.limit_cells(self.width * len(rows))
        self.meanings = list(map(meaning, self.names))
        self.numeric = [j for j in range(self.width) if any(is_number(row.at(j)) for row in rows)]

    def column(self, j: int) -> list[str]:
        return [row.at(j) for row in self.rows]

    def _names(self, names: list[str]) -> list[str]:
        """One for each column. A row that cannot be matched with the columns is a title."""
        extra, first = self.width - len(names), self.column(0)
        if extra == 1 and names and names[0] and all(len(row.cells) == self.width for row in self.rows):
            # R gives the column of row labels no header.
            if all(map(is_text, first)) or (counts(first) and len(first) + len(names) > 2):
                ends_in_words = all(map(is_text, self.column(len(names))))
                return [*names, "remark"] if ends_in_words and meaning(names[-1]) not in REMARKS else ["", *names]
            if counts(first):
                raise self.source.error(
                    f"{first[0]!r} could be a value or the label of its row; remove the label or the header",
                    self.rows[0].line,
                )
        if extra <= 0:
            return names if not extra or any(map(is_known, names)) or self.want.shape != "matrix" else []
        beyond = next((row for row in self.rows if any(map(is_number, row.cells[len(names) :]))), None)
        if beyond and len(names) > 1 and len(self.rows) > 1 and self.want.shape == "list" and all(map(is_known, names)):
            raise self.source.error(
                f"this row has {len(beyond.cells)} entries, and the header {len(names)}", beyond.line
            )
        return [] if beyond or not names else names + [""] * extra

    def refuse_unlabelled_end(self) -> None:
        if len(self.rows) < 2:
            return
        *labels, last = self.column(0)
        if self.width < 2 or not self.names or self.meanings[0] in OPTIONS + VALUES or not all(labels):
            return
        is_labelled = self._is_named_index(0, labels) or all(map(is_text, labels))
        if is_labelled and (not last or (len(labels) > 1 and counts(labels) and not is_whole(last))):
            raise self.source.error(
                "this row is not labelled like the others, and may be a summary; remove or label it", self.rows[-1].line
            )

    def _is_named_index(self, j: int, cells: list[str]) -> bool:
        if not self.names[j]:  # only the first column in use, as pandas and R write it
            return any(self.names) and not any(any(self.column(k)) for k in range(j))
        if self.meanings[j] in INDEX_LETTERS:
            return counts(cells)
        return bool(INDEX.fullmatch(self.meanings[j])) and not any(is_number(c) and not is_whole(c) for c in cells)

    def data(self) -> list[int]:
        """The columns that are not row numbers, labels, remarks or empty."""
        numeric, height, shape = set(self.numeric), len(self.rows), self.want.shape
        kept = [j for j in range(self.width) if j in numeric or not self._is_label(j)]
        if shape == "matrix" and len(kept) == height and not (self.names and not self.names[kept[0]]):
            return kept
        if self.names:
            indices = {j for j in kept if self._is_named_index(j, self.column(j))}
            if indices and (len(kept) > len(indices) or len(self.names) > 1):
                return [j for j in kept if j not in indices]
        if len(kept) < 2 or not counts(self.column(kept[0])) or (height < 2 and shape == "list"):
            return kept
        if shape == "table":
            return kept[1:] if height > 2 and not self.names else kept
        is_needed = self.want.fits(height, len(kept) - 1) and not self.want.fits(height, len(kept))
        may_be_data = self.names and shape == "list" and self.meanings[kept[1]] not in VALUES
        return kept[1:] if is_needed and not may_be_data else kept

    def _is_label(self, j: int) -> bool:
        """Of a column without a number."""
        cells = self.column(j)
        in_a_row = len(cells) == 1 and self.numeric and not self._is_remark(j)
        if in_a_row and (self.numeric[0] < j or holds_a_value(cells[0])):
            return False
        if self.want.shape == "pairs" and len(self.numeric) < 2 and all(map(MISSING.fullmatch, cells)):
            return not any(cells) and not (self.names and self.names[j])
        if self.names and self.meanings[j] in (*VALUES, self.want.name):
            return False
        return not any(cells) or any(map(is_text, cells))

    def _is_remark(self, j: int) -> bool:
        """In a single row, a word among the numbers is a remark only by the header."""
        return bool(self.names) and (len(self.numeric) == 1 or any(map(is_known, self.names))) and j > self.numeric[-1]

    def find(self, meanings: Sequence[str]) -> int | None:
        found = [j for j, meant in enumerate(self.meanings) if meant in meanings]
        if len(found) > 1:
            raise self.source.error(f"more than one column is named {self.names[found[0]]!r}", self.line)
        return found[0] if found else None

    def named(self, j: int, others: list[int]) -> Table:
        """It may end before another column of numbers does."""
        rows = [Row(row.line, [row.at(j)]) for row in self.rows]
        for row in reversed(self.rows):
            if not PADDING.fullmatch(row.at(j)) or not any(is_number(row.at(k)) for k in others if k != j):
                break
            rows.pop()
        if not any(row.cells[0] for row in rows):
            raise self.source.error(f"the column {self.names[j]!r} is empty", self.rows[0].line)
        return Table(rows, [self.names[j]])

    def taking(self, kept: list[int]) -> Table:
        names = [self.names[j] for j in kept] if self.names else ()
        if kept == list(range(self.width)):
            return Table(self.rows, names)
        return Table([Row(row.line, [row.at(j) for j in kept]) for row in self.rows], names)


def _pairs(columns: _Columns, kept: list[int]) -> Table:
    x, value = (name and columns.find([meaning(name)]) for name in pair_names(columns.names, columns.want.name))
    others = [j for j in kept if j not in (x, value)]
    if value is None and x is not None and len(others) > 1:
        value = columns.find(VALUES)
    missing = (x, value).count(None)
    if missing == 0 or (missing == 1 and len(others) == 1):
        return columns.taking([j if isinstance(j, int) else others[0] for j in (x, value)])
    return columns.taking(kept)


def _values(columns: _Columns, kept: list[int]) -> Table:
    source, want, rows = columns.source, columns.want, columns.rows
    if len(kept) > 1 and want.name in ("lam", "gamma", "data") and (j := columns.find(WEIGHTS)) in kept:
        raise source.error(
            f"{columns.names[j]!r} is not read; give one row or one column, with each value as often as it occurs",
            columns.line,
        )
    j = columns.find([meaning(want.name)])
    if j is None and (len(kept) == 1 or want.shape == "table") and set(columns.meanings) & set(VALUES):
        j = columns.find(VALUES)
    if j is not None and (len(rows) > 1 or j in kept):
        return columns.named(j, kept)
    labels = [meaning(row.cells[0]) for row in rows if is_text(row.cells[0])]
    if len(labels) == len(rows) > 1 and labels.count(want.name) == 1 and set(labels) <= set(OPTIONS):
        return Table([Row(row.line, row.cells[1:]) for row in rows if meaning(row.cells[0]) == want.name])
    meant = [columns.meanings[j] for j in kept] if columns.names else []
    if len(rows) == 1:
        refuse_summary_columns(source, meant, columns.line)
    if len(rows) == 1 and len(meant) > 1 and any(name in VALUES + OPTIONS and len(name) > 1 for name in meant):
        raise source.error(f"its columns hold different things; name one of them {want.name}", columns.line)
    if not kept or (len(kept) == 1 and counts(columns.column(kept[0]))):
        # Row numbers are all that is left if the values are lacking, or are mixed with words.
        for j in range(kept[0] + 1 if kept else 1, columns.width):
            if not any(cells := columns.column(j)) and columns.names and columns.names[j]:
                raise source.error(f"the column {columns.names[j]!r} is empty", rows[0].line)
            if all(any(map(str.isdigit, cell)) for cell in cells):
                return columns.taking([j])
    return columns.taking(kept or list(range(columns.width)))


def _require_one_order(columns: _Columns, kept: list[int]) -> None:
    """Of the labels on the two edges of a matrix."""
    if columns.names and kept and kept[0] > 0:
        across, down = [columns.names[j] for j in kept], columns.column(kept[0] - 1)
        if across != down and sorted(across) == sorted(down):
            raise columns.source.error("the columns are not in the order of the rows; sort both alike", columns.line)


def wanted_columns(source: Source, want: Want, header: Row | None, rows: list[Row]) -> Table:
    if not rows:
        return Table([])
    columns = _Columns(source, want, header, rows)
    kept = columns.data() if columns.numeric else list(range(columns.width))
    refuse_summary_rows(source, rows, columns.names, kept, want.shape == "matrix")
    columns.refuse_unlabelled_end()
    if want.shape == "matrix":
        _require_one_order(columns, kept)
        return columns.taking(kept)
    return _pairs(columns, kept) if want.shape == "pairs" else _values(columns, kept)
