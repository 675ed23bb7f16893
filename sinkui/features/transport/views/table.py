"""A small problem as the textbook's table, which can be edited, with a plan in its cells."""

import numpy as np

from sinkcore.io.problems.headings import AMOUNTS, TOTAL
from sinkcore.transport.named import NamedProblem
from sinkui.common.figures import Json
from sinkui.features.transport.typed_table import (
    LARGEST,
    LONGEST_NAME,
    MOST_LINES,
    SMALLEST,
    TABLE,
    TypedTable,
)
from sinkui.features.transport.views import units
from sinkui.features.transport.views.snapshots import Reduced

LIMITS = {"lines": MOST_LINES, "letters": LONGEST_NAME, "smallest": SMALLEST, "largest": LARGEST}
# For a block that is pasted with its names.
_HEADINGS = {"amounts": AMOUNTS.pattern, "total": TOTAL.pattern}


def table_view(table: TypedTable, solved: NamedProblem | None = None) -> Json:
    """`solved` is the problem whose plans are drawn in it, which may have a spare line."""
    view = {"id": "plan", "kind": "table", "title": "Table", "control": TABLE.name}
    if solved is None:
        goal = {"noun": "profit" if table.profit else "cost", "oneEach": table.one_each}
        return view | goal | {"table": str(table), "limits": LIMITS, "headings": _HEADINGS}
    lines = {"row": (solved.sources, solved.supply), "column": (solved.targets, solved.demand)}
    spare = None
    if solved.spare:
        names, amounts = lines[solved.spare]
        spare = {"line": solved.spare, "name": names[-1], "amount": units.plain(amounts[-1], 10)}
    return table_view(table) | {"spare": spare, "note": "the plan's amounts are in bold"}


def table_frame(problem: NamedProblem, plan: Reduced) -> Json:
    limits = np.minimum.outer(problem.a, problem.b).ravel()
    cells = zip(plan.masses, limits, np.isinf(problem.cost).ravel(), strict=True)

    def sums(values: np.ndarray, targets: np.ndarray) -> list[tuple[str, bool]]:
        return [
            (units.in_cell(problem, value, target), units.is_met(problem, value, target))
            for value, target in zip(values, targets, strict=True)
        ]

    return {
        "columns": len(problem.b),
        "amounts": ["×" if no else units.in_cell(problem, mass, most) for mass, most, no in cells],
        "shades": np.round(plan.shades.ravel() / (plan.shades.max() or 1), 2).tolist(),
        "rowSums": sums(plan.rows, problem.a),
        "columnSums": sums(plan.columns, problem.b),
    }
