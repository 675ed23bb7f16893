"""The cells of a problem's table as costs, amounts and units."""

import math
import re
from collections.abc import Sequence
from typing import Self

import numpy as np

from sinkcore.arrays import Array, Indices, Mask
from sinkcore.errors import InputError
from sinkcore.io.problems.headings import is_unnamed, units_differ
from sinkcore.io.tables import Table
from sinkcore.io.tables.grid import excerpt
from sinkcore.io.tables.labels import clean
from sinkcore.io.tables.numbers import CURRENCY, parse_number, split_unit

ALL = slice(None)
# M is the textbook's prohibitive cost, and a point is AMPL's and SAS's sign for no value.
_NO_ROUTE = re.compile(r"[-–—]+|[x×m∞.]|n/a", re.I)


class Cells:
    """A block of cells: `texts` as typed, their `units`, and their `values`.

    A value is NaN for a cell with no number, and infinite for one that forbids its route.
    """

    def __init__(
        self,
        texts: np.ndarray,
        values: Array,
        headings: list[str],
        lines: Indices,
        decimal: str,
        declared: Mask,
    ) -> None:
        """Parse the `texts` whose `values` are still NaN.

        `lines` has each row's line in the file, `decimal` is the decimal mark, and `declared` marks
        the cells that the user has declared missing.
        """
        self.texts, self.values, self.headings, self.lines = texts, values, headings, lines
        self.units = np.full(texts.shape, "", object)
        for at, text in np.ndenumerate(texts):
            if text and not (text[0].isdigit() and text[-1].isdigit() and values[at] >= 0):
                self._read(at, decimal, declared=bool(declared[at]))

    @classmethod
    def of(cls, table: Table) -> Self:
        texts = np.array([list(map(clean, row)) for row in table.cells().to_numpy()], object)
        values = np.full(texts.shape, np.nan)
        for j, (_, column) in enumerate(table.frame.items()):
            if column.dtype == float:
                values[:, j] = column
        headings = [str(name) for name in table.frame.columns]
        declared = table.frame.isna().to_numpy() & table.declared
        cells = cls(texts, values, headings, table.lines, table.decimal, declared)
        # An empty column with no heading is a margin, as beside a table that starts in cell B2.
        if kept := [j for j, h in enumerate(headings) if any(texts[:, j]) or not is_unnamed(h)]:
            cells.keep_columns(kept)
        return cells

    def _read(self, at: tuple[int, ...], decimal: str, declared: bool) -> None:
        text = self.texts[at]
        number, unit = split_unit(text)
        value = parse_number(number, decimal)
        if money := re.search(CURRENCY, text):
            unit = unit or money[0]
        if not math.isnan(self.values[at]):
            self.units[at] = unit
        elif _NO_ROUTE.fullmatch(text) or declared:
            self.values[at] = np.inf
        elif value is not None:
            self.values[at], self.units[at] = value, unit

    @property
    def words(self) -> Mask:
        """The cells that hold something other than a number or a sign for no route."""
        found: Mask = np.isnan(self.values) & (self.texts != "")
        return found

    def keep_columns(self, columns: list[int]) -> None:
        """Keep only the given `columns`, in their order."""
        self.headings = [self.headings[j] for j in columns]
        self.texts, self.values, self.units = (
            a[:, columns] for a in (self.texts, self.values, self.units)
        )

    def keep_rows(self, rows: Sequence[int] | Indices) -> None:
        """Keep only the given `rows`, in their order."""
        kept = np.asarray(rows, np.intp)
        self.texts, self.values, self.units = self.texts[kept], self.values[kept], self.units[kept]
        self.lines = self.lines[kept]

    def costs(self, rows: slice = ALL, columns: slice = ALL) -> Array:
        values = self.values[rows, columns]
        self._refuse(
            ~(values > -np.inf),
            rows,
            columns,
            "is not a finite number. A cost is needed there, or inf or - to forbid the route",
        )
        return values

    def amounts(self, rows: slice = ALL, columns: slice = ALL) -> Array:
        values = self.values[rows, columns]
        sound = (values >= 0) & (values < np.inf)
        self._refuse(~sound, rows, columns, "is no amount: a number from 0 up is needed there")
        if not values.any():
            raise InputError("All the supplies, or all the demands, are zero.")
        return values.ravel()

    def _refuse(self, bad: np.ndarray, rows: slice, columns: slice, cause: str) -> None:
        if bad.any():
            i, j = np.argwhere(bad)[0]
            text = self.texts[rows, columns][i, j]
            raise InputError(
                f"line {self.lines[rows][i]}, column “{self.headings[columns][j]}” "
                f"({excerpt(text) if text else 'empty'}) {cause}."
            )

    def unit(self, blocks: Sequence[tuple[slice, slice]], what: str) -> str:
        """The one unit that is written in these cells, if any."""
        units = sorted({unit for block in blocks for unit in self.units[block].ravel()} - {""})
        if units_differ(units):
            raise InputError(f"the {what} mix the units {', '.join(units)}; convert them to one.")
        return str(units[-1]) if units else ""

    def doubts(self, rows: slice = ALL, columns: slice = ALL) -> list[str]:
        """Warnings on signs and letters that may not mean what they were read as."""
        texts, values, units = (
            a[rows, columns].ravel() for a in (self.texts, self.values, self.units)
        )
        doubts = []
        if signs := [
            t for t in texts[np.isinf(values)] if t.lower() not in ("inf", "infinity", "∞")
        ]:
            doubts.append(
                f"A cell such as {excerpt(signs[0])} forbids its route ({len(signs):,} in all)."
            )
        bare = (units == "") & np.isfinite(values) & (values != 0)
        odd = (units != "") & bare.any()  # 5k among plain numbers
        odd[values < 0] |= np.array([t[-1] in "-–−)" for t in texts[values < 0]], bool)
        if odd.any():
            doubts.append(f"{excerpt(texts[odd][0])} was read as {values[odd][0]:.15g}.")
        return doubts


def require_size(sources: int, targets: int, most: int | None) -> None:
    if most and max(sources, targets) > most:
        raise InputError(
            f"the table has {sources:,} sources and {targets:,} targets. The Playground takes up "
            f"to {most} of each; sinkcore itself solves larger ones."
        )
