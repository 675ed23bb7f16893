"""A table of costs, supplies and demands that is small enough to edit and to live in a link.

Its text is six lists, with ~ between the lists and _ between their items:

    LABELS~SOURCES~TARGETS~SUPPLIES~DEMANDS~COSTS

The labels are what the sources and the targets are called, and the units of the costs and of the
amounts. The costs go row by row, and inf forbids a route. In a name, %, _ and ~ are written as
%25, %5F and %7E.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import astuple, dataclass, replace

import numpy as np

from sinkcore.transport.named import Labels, NamedProblem, from_costs
from sinkui.live.building.controls import Control

MOST_LINES = 12  # sources, and targets
LONGEST_NAME = 40
SMALLEST, LARGEST = 1e-9, 1e12  # sizes of a number that is not 0
_LONGEST_TEXT = 8_000


@dataclass(frozen=True)
class TypedTable:
    labels: Labels
    sources: tuple[str, ...]
    targets: tuple[str, ...]
    supply: tuple[float, ...]
    demand: tuple[float, ...]
    costs: tuple[float, ...]
    # These two are not in its text, but in the link's goal.
    profit: bool = False
    one_each: bool = False  # the amounts are kept, but each counts as 1

    def __str__(self) -> str:
        names = astuple(self.labels)[:4], self.sources, self.targets
        numbers = self.supply, self.demand, self.costs
        lists: list[Iterable[str]] = [map(_escaped, each) for each in names]
        lists += [[f"{value:.15g}" for value in each] for each in numbers]
        return "~".join("_".join(each) for each in lists)

    @classmethod
    def read(cls, text: str) -> "TypedTable | None":
        lists = [part.split("_") for part in text.split("~")]
        if len(text) > _LONGEST_TEXT or len(lists) != 6 or len(lists[0]) != 4:
            return None
        (source, target, *units), sources, targets = (tuple(map(_unescaped, n)) for n in lists[:3])
        try:
            supply, demand, costs = (tuple(float(v) + 0.0 for v in each) for each in lists[3:])
        except ValueError:
            return None
        labels = Labels(source, target, units[0], units[1])
        table = cls(labels, sources, targets, supply, demand, costs)
        return table if table._is_sound() else None

    @classmethod
    def of(cls, problem: NamedProblem) -> "TypedTable | None":
        """The same problem, if it fits."""
        if max(problem.cost.shape) > MOST_LINES:
            return None
        sources, targets = map(tuple, problem.names())
        numbers = problem.supply, problem.demand, problem.unit_costs.ravel()
        supply, demand, costs = (tuple(each.tolist()) for each in numbers)
        table = cls.read(str(cls(problem.labels, sources, targets, supply, demand, costs)))
        return table and replace(table, profit=problem.profit)

    def _is_sound(self) -> bool:
        n, m = len(self.sources), len(self.targets)
        names = *astuple(self.labels)[:4], *self.sources, *self.targets
        amounts, allowed = self.supply + self.demand, [c for c in self.costs if c != math.inf]
        return (
            max(n, m) <= MOST_LINES
            and (len(self.supply), len(self.demand), len(self.costs)) == (n, m, n * m)
            and all(len(name) <= LONGEST_NAME for name in names)
            and all(v == 0 or SMALLEST <= abs(v) <= LARGEST for v in (*amounts, *allowed))
            and min(amounts) >= 0
            and any(self.supply)
            and any(self.demand)
        )

    def problem(self, scale: float | None = None) -> NamedProblem:
        costs = np.reshape(self.costs, (len(self.sources), len(self.targets)))
        amounts = (np.ones(len(v)) if self.one_each else v for v in (self.supply, self.demand))
        names = self.sources, self.targets, self.labels
        return from_costs(costs, next(amounts), next(amounts), *names, scale, profit=self.profit)

    def code(self, scale: float | None = None) -> str:
        """Python that sets `example` to the same. Names go in as literals."""
        problem = self.problem()
        rows = problem.unit_costs.tolist()
        lists = {"supply": problem.supply.tolist(), "demand": problem.demand.tolist()}
        lists |= {"sources": list(self.sources), "targets": list(self.targets)}
        return (
            "from math import inf\n" * (math.inf in self.costs)
            + "from sinkcore.io.problems import Labels, from_costs\n\n"
            + f"example = from_costs(\n    {rows},\n"
            + "".join(f"    {name}={values!r},\n" for name, values in lists.items())
            + f"    labels=Labels{astuple(self.labels)[:4]!r},\n"
            + "    profit=True,\n" * self.profit
            + (f"    scale={scale!r},\n)" if scale else ")")
        )


def _escaped(name: str) -> str:
    return re.sub("[%_~]", lambda sign: f"%{ord(sign[0]):02X}", name)


def _unescaped(text: str) -> str:
    return re.sub("%(25|5F|7E)", lambda code: chr(int(code[1], 16)), text)


@dataclass(frozen=True)
class TableControl(Control):
    handiwork = "table"

    def read(self, text: str) -> TypedTable | None:
        return TypedTable.read(text)


@dataclass(frozen=True)
class CellsControl(Control):
    """A 4 × 4 table with no names, as links of version 2 have it: cells~SUPPLIES~DEMANDS~COSTS."""

    handiwork = "table"

    def read(self, text: str) -> TypedTable | None:
        kind, _, numbers = text.partition("~")
        return TypedTable.read(f"{NUMBERED}~{numbers}") if kind == "cells" else None

    def write(self, value: TypedTable) -> str:
        return "cells" + str(value).removeprefix(NUMBERED)


TABLE, CELLS = TableControl("table", "Table", ""), CellsControl("cells", "Cells", "")
# The labels and names of a 4 × 4 table that has none of its own.
NUMBERED = "Source_Target__~Source 1_Source 2_Source 3_Source 4~Target 1_Target 2_Target 3_Target 4"

# There is one best plan. It leaves the cheapest route empty, so greedy filling misses it.
BAKERIES = TypedTable(
    Labels("Bakery", "Café", "€", "crates"),
    ("Mill", "Oak", "Bridge"),
    ("Park", "Pier", "Station"),
    (5, 4, 3),
    (3, 4, 5),
    (1, 4, 5, 2, 7, 9, 8, 6, 3),
)
