"""The cells of a problem's table as costs, amounts and units."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from sinkcore.arrays import Array
from sinkcore.errors import InputError
from sinkcore.io.tables import Table
from sinkcore.io.tables.grid import excerpt
from sinkcore.io.tables.labels import clean
from sinkcore.io.tables.numbers import CURRENCY, parse_number, split_unit
from sinkcore.transport.named import NamedProblem

# Headings. They settle only what the numbers leave open.
SUPPLY = re.compile(
    r"\b(suppl(y|ies)|capacit(y|ies)|stocks?|availab\w+|angebot\w*|offres?|ofertas?)(?![^\W\d_])",
    re.I,
)
DEMAND = re.compile(r"\b(demand\w*|needs?|needed|require\w+|bedarf|nachfrage)\b", re.I)
FROM = re.compile(r"(from|source|origin|von)(?![a-z])", re.I)
TO = re.compile(r"(to|target|dest|destination|sink|nach)(?![a-z])", re.I)
IDENTIFIER = re.compile(r"(.*[ _])?(id|no\.?|nr\.?|name|code)|#", re.I)

_NO_ROUTE = re.compile(r"[-–—]+|[x×m∞]|n/a", re.I)  # M is the textbook's prohibitive cost
_BRACKETED = re.compile(r"(.*?) ?[(\[]([^()\[\]]{1,20})[)\]]")


@dataclass(frozen=True)
class Reading:
    """A problem, and how it was read.

    Attributes:
        problem: What was read.
        account: A sentence or two on which cells are what.
        doubts: Guesses that the user should check.
        options: The reader's options, as they were given or detected.
    """

    problem: NamedProblem
    account: str
    doubts: list[str] = field(default_factory=list)
    options: dict[str, object] = field(default_factory=dict)


def split_heading(heading: str) -> tuple[str, str]:
    """The name and the unit of a heading such as "Supply (tonnes)"."""
    match = _BRACKETED.fullmatch(heading)
    return (match[1], match[2]) if match and not match[2].isdigit() else (heading, "")


def _differ(units: Iterable[str]) -> bool:
    """1 crate and 2 crates are in one unit."""
    return len({unit.lower().removesuffix("s") for unit in units if unit}) > 1


def unit_doubts(*headings: str) -> list[str]:
    """A notice if headings that should share a unit name two."""
    if not _differ(split_heading(heading)[1] for heading in headings):
        return []
    named = " and ".join(f"“{heading}”" for heading in headings)
    return [f"{named} were read as one unit. Nothing is converted: if they differ, convert one."]


def is_unnamed(heading: str) -> bool:
    """Whether the reader made this heading up."""
    return bool(re.fullmatch(r"row name|column \d+", heading))


class Cells:
    """`texts` as typed, their `units`, and their `values`: NaN for none, infinite for no route."""

    def __init__(self, table: Table) -> None:
        self.table, self.headings = table, [str(name) for name in table.frame.columns]
        self.texts = np.array([list(map(clean, row)) for row in table.cells().to_numpy()], object)
        self.values = np.full(self.texts.shape, np.nan)
        self.units = np.full(self.texts.shape, "", object)
        for j, (_, column) in enumerate(table.frame.items()):
            if column.dtype == float:
                self.values[:, j] = column
            gaps = column.isna().to_numpy()
            for i, text in enumerate(self.texts[:, j]):
                if not (text[:1].isdigit() and text[-1].isdigit() and self.values[i, j] >= 0):
                    self._read(i, j, declared=bool(gaps[i]) and bool(table.declared))
        # An empty column with no heading is a margin, as beside a table that starts in cell B2.
        kept = [any(self.texts[:, j]) or not is_unnamed(h) for j, h in enumerate(self.headings)]
        if any(kept):
            self.keep_columns([j for j, wanted in enumerate(kept) if wanted])

    def _read(self, i: int, j: int, declared: bool) -> None:
        text = self.texts[i, j]
        number, unit = split_unit(text)
        value = parse_number(number, self.table.decimal)
        if money := re.search(CURRENCY, text):
            unit = unit or money[0]
        if not math.isnan(self.values[i, j]):
            self.units[i, j] = unit
        elif _NO_ROUTE.fullmatch(text) or (declared and text):
            self.values[i, j] = np.inf
        elif value is not None:
            self.values[i, j], self.units[i, j] = value, unit

    def keep_columns(self, columns: list[int]) -> None:
        """Only these, and in this order."""
        self.headings = [self.headings[j] for j in columns]
        self.texts, self.values, self.units = (
            a[:, columns] for a in (self.texts, self.values, self.units)
        )

    def drop_last_column(self) -> str:
        """Returns its heading."""
        heading = self.headings[-1]
        self.keep_columns(list(range(len(self.headings) - 1)))
        return heading

    def costs(self, rows: slice, columns: slice) -> Array:
        values = self.values[rows, columns]
        self._refuse(
            ~(values > -np.inf),
            rows,
            columns,
            "is not a finite number. A cost is needed there, or inf or - to forbid the route",
        )
        return values

    def amounts(self, rows: slice, columns: slice) -> Array:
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
                f"line {self.table.lines[rows][i]}, column “{self.headings[columns][j]}” "
                f"({excerpt(text) if text else 'empty'}) {cause}."
            )

    def unit(self, blocks: Sequence[tuple[slice, slice]], what: str) -> str:
        """The one unit that is written in these cells, if any."""
        units = sorted({unit for block in blocks for unit in self.units[block].ravel()} - {""})
        if _differ(units):
            raise InputError(f"the {what} mix the units {', '.join(units)}; convert them to one.")
        return str(units[-1]) if units else ""

    def doubts(self, rows: slice, columns: slice) -> list[str]:
        """Signs and letters that may not mean what they were read as."""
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


def equal_shares(supply: Array | None, demand: Array | None) -> str:
    """What stands in for amounts that were not given."""
    if supply is None and demand is None:
        return "No amounts are given, so each side has equal shares of a total of 1."
    if supply is None or demand is None:
        absent, given = ("supplies", "demand") if supply is None else ("demands", "supply")
        return f"No {absent} are given, so they are equal shares of the total {given}."
    return ""
