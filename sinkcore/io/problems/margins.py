"""A table's lines of amounts and of totals, wherever they stand, found by their headings."""

from dataclasses import dataclass, field

import numpy as np

from sinkcore.arrays import Array, Mask
from sinkcore.io.problems.cells import Cells
from sinkcore.io.problems.headings import FROM, is_amounts, is_total, names_a_side


@dataclass
class Arrangement:
    """The changes that `arrange` made to a table, and what it found.

    Attributes:
        changed: Whether any line was moved or left out.
        totals: The headings of the lines that were left out as totals.
        headed: Whether the last column, and the last row, is now one that is headed as amounts.
        doubts: Warnings for the user to check.
    """

    changed: bool = False
    totals: list[str] = field(default_factory=list)
    headed: tuple[bool, bool] = (False, False)
    doubts: list[str] = field(default_factory=list)


def arrange(cells: Cells) -> Arrangement:
    """Bring a table into the textbook's order: names first, amounts last, and no totals."""
    found, words = Arrangement(), cells.words
    # A row's label is its first word, which need not be in the first column.
    first_word = words.argmax(axis=1)
    labels = [cells.texts[i, j] if words[i, j] else "" for i, j in enumerate(first_word)]
    numeric = 2 * words.sum(axis=0) < len(words)
    headings = [
        h if is_number else "" for h, is_number in zip(cells.headings, numeric, strict=True)
    ]
    # In a table of distances each name is on both sides, and Mass is a state.
    mirrored = 2 * len(set(labels) & set(headings) - {""}) > max(len(labels), 4)
    rows, columns = (_TableAxis(names, mirrored) for names in (labels, headings))
    values = np.where(numeric, cells.values, np.nan)
    column_order = columns.order(values.T, rows, found)
    row_order = rows.order(values, columns, found)
    names = _names_column(cells, column_order, first_word[row_order[-1]] if rows.headed else None)
    if names is not None:
        column_order = [names, *(j for j in column_order if j != names)]
    orders = (row_order, len(labels)), (column_order, len(headings))
    found.changed = any(order != list(range(count)) for order, count in orders)
    found.headed = columns.headed, rows.headed
    cells.keep_rows(row_order)
    cells.keep_columns(column_order)
    if rows.headed and names is not None and not cells.texts[-1, 0]:
        cells.texts[-1, 0] = labels[row_order[-1]]  # it stood above or below the supplies
    return found


def _names_column(cells: Cells, columns: list[int], label_at: int | None) -> int | None:
    """The column of the sources' names, if it holds words: the first, or one that says so."""
    named = [j for j in columns if 2 * cells.words[:, j].sum() > len(cells.words)]
    said = (j for j in named if j in (columns[0], label_at) or FROM.match(cells.headings[j]))
    return next(said, None)


class _TableAxis:
    """The rows of a table, or its columns, by their headings."""

    def __init__(self, headings: list[str], mirrored: bool) -> None:
        self.headings, self.headed = headings, False
        self.totals: Mask = np.array(list(map(is_total, headings)))
        self.amounts: Mask = np.array(
            [is_amounts(h) and (names_a_side(h) or not mirrored) for h in headings]
        )
        # "Weekly supply" heads amounts in the usual place. Elsewhere Stock Island is as likely.
        if (last := np.flatnonzero(~self.totals)[-1:]).size and not self.amounts[
            ~self.totals
        ].any():
            self.amounts[last] = names_a_side(headings[last[0]])

    @property
    def places(self) -> Mask:
        return ~(self.totals | self.amounts)

    def order(self, values: Array, across: "_TableAxis", found: Arrangement) -> list[int]:
        """The lines to keep, with that of the amounts last. `values` has a row for each line."""
        self._find_by_corner(values, across)
        headed = np.flatnonzero(self.amounts & ~self.totals).tolist()
        kept = []
        for k, heading in enumerate(self.headings):
            if not self.totals[k]:
                kept.append(k)
            elif self._is_sum(k, values[:, across.places]):
                found.totals.append(heading)
            elif headed:
                found.doubts.append(f"“{heading}” was left out as a total, but does not add up.")
            else:
                kept.append(k)
        if not kept:
            return list(range(len(self.headings)))
        headed = headed or [k for k in kept if self.amounts[k]]
        # Of several, a word such as Supply wins over one such as Weight, and then the last.
        last = sorted(headed, key=lambda k: names_a_side(self.headings[k]))[-1:]
        self.headed = bool(last)
        return [k for k in kept if k not in last] + last

    def _find_by_corner(self, values: Array, across: "_TableAxis") -> None:
        """Take a line such as "Weekly supply" as amounts, if it is blank at the other side's."""
        crossing = [k for k, h in enumerate(across.headings) if names_a_side(h)]
        for k, heading in enumerate(self.headings):
            gap = np.isnan(values[k, crossing]).any()
            if gap and names_a_side(heading) and not self.amounts[~self.totals].any():
                self.amounts[k] = True

    def _is_sum(self, line: int, costs: Array) -> bool:
        """Whether a line holds no costs, or only the sums of the lines before it."""
        stated = np.isfinite(costs[line])
        finite = np.where(np.isfinite(costs), costs, 0.0)[:, stated]
        before = np.flatnonzero(self.totals[:line])
        since = np.arange(len(costs)) > (before[-1] if before.size else -1)
        groups = self.places, ~self.totals, self.places & since & (np.arange(len(costs)) < line)
        return any(np.allclose(finite[group].sum(axis=0), finite[line]) for group in groups)
