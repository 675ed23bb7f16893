"""A small problem as the textbook's table, which can be edited, with a plan in its cells."""

from typing import NotRequired

import numpy as np

from sinkcore.examples import Example
from sinkcore.io.problems.headings import AMOUNTS, TOTAL
from sinkcore.transport.named import NamedProblem
from sinkui.common.figures import View, ViewChange
from sinkui.features.transport.typed_table import (
    LARGEST,
    LONGEST_NAME,
    MOST_LINES,
    SMALLEST,
    TABLE,
    TypedTable,
)
from sinkui.features.transport.views import units
from sinkui.features.transport.views.matrix import WRITTEN_UP_TO
from sinkui.features.transport.views.snapshots import Reduced

LIMITS = {"lines": MOST_LINES, "letters": LONGEST_NAME, "smallest": SMALLEST, "largest": LARGEST}
# For a block that is pasted with its names.
_HEADINGS = {"amounts": AMOUNTS.pattern, "total": TOTAL.pattern}


class TableView(View, total=False):
    table: str  # as in a link
    noun: str
    oneEach: bool
    limits: dict[str, float]
    headings: dict[str, str]
    spare: dict[str, str] | None  # the line that takes up a difference of the totals
    beside: list[str]  # the headings of more columns, after the supplies
    below: list[str]  # and of more rows
    totals: list[str]  # of the supplies and the demands, if the table's own are rounded
    key: str  # what the bold numbers are, if not the plan's amounts


class TableChange(ViewChange):
    columns: int
    amounts: list[str]
    shades: list[float]
    rowSums: list[tuple[str, str]]  # each with its sign: =, ≈ or ≠
    columnSums: list[tuple[str, str]]
    notes: NotRequired[list[str]]  # after each cost
    # For each of those headings, a text for each line. A part before a line break is set small.
    beside: NotRequired[list[list[str]]]
    below: NotRequired[list[list[str]]]


def is_table(example: Example) -> bool:
    """Whether it is small enough for a table. Points have better pictures, unless they are few."""
    return bool(max(example.cost.shape) <= (MOST_LINES if example.x is None else WRITTEN_UP_TO))


def read_only(problem: NamedProblem) -> TableView:
    """The problem as it is solved, with any spare line, as a table that cannot be edited."""
    sources, targets = map(tuple, problem.names())
    numbers = problem.a * problem.mass, problem.b * problem.mass, problem.unit_costs.ravel()
    supply, demand, costs = (tuple(map(_shortened, each)) for each in numbers)
    table = TypedTable(problem.labels, sources, targets, supply, demand, costs, problem.profit)
    given = (f"{problem.noun}s", problem.labels.cost_unit), ("amounts", problem.labels.amount_unit)
    note = ", ".join(f"{what} in {unit}" for what, unit in given if unit)
    totals = [units.plain(float(side.sum()), 10) for side in numbers[:2]]  # before any rounding
    return table_view(table) | {"control": "", "note": note, "totals": totals}


def _shortened(value: float) -> float:
    """A typed number with all its digits, and a computed one with three."""
    return float(f"{value:.8g}" if f"{value:.13g}" == f"{value:.8g}" else f"{value:.3g}")


def table_view(table: TypedTable, solved: NamedProblem | None = None) -> TableView:
    """The table to edit. `solved` is the problem whose plans are drawn in it."""
    view = TableView(id="plan", kind="table", title="Table", control=TABLE.name, table=str(table))
    view |= {"noun": "profit" if table.profit else "cost", "oneEach": table.one_each}
    view |= {"limits": LIMITS, "headings": _HEADINGS}
    if solved:
        view |= {"spare": None, "note": "the plan's amounts are in bold"}
    if solved and solved.spare:
        lines = {"row": (solved.sources, solved.supply), "column": (solved.targets, solved.demand)}
        (*_, name), (*_, amount) = lines[solved.spare]
        view["spare"] = {"line": solved.spare, "name": name, "amount": units.plain(amount, 10)}
    return view


def table_frame(problem: NamedProblem, plan: Reduced) -> TableChange:
    limits = np.minimum.outer(problem.a, problem.b).ravel()
    cells = zip(plan.masses, limits, np.isinf(problem.cost).ravel(), strict=True)

    def sums(values: np.ndarray, targets: np.ndarray) -> list[tuple[str, str]]:
        return [
            (units.in_cell(problem, value, target), units.relation(problem, value, target))
            for value, target in zip(values, targets, strict=True)
        ]

    return {
        "columns": len(problem.b),
        "amounts": ["×" if no else units.in_cell(problem, mass, most) for mass, most, no in cells],
        "shades": np.round(plan.shades.ravel() / (plan.shades.max() or 1), 2).tolist(),
        "rowSums": sums(plan.rows, problem.a),
        "columnSums": sums(plan.columns, problem.b),
    }
