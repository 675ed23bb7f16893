"""A table of costs: the textbook's, with supplies and demands; a plain matrix; or routes."""

import math
import re
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from sinkcore.arrays import Array
from sinkcore.errors import InputError
from sinkcore.io.problems.cells import (
    DEMAND,
    FROM,
    IDENTIFIER,
    SUPPLY,
    TO,
    Cells,
    Reading,
    equal_shares,
    is_unnamed,
    split_heading,
    unit_doubts,
)
from sinkcore.io.problems.routes import looks_like_routes, routes_from
from sinkcore.io.source import Source, file_name, read_bytes
from sinkcore.io.tables import Table, inspect_table
from sinkcore.io.tables.grid import MAX_BYTES
from sinkcore.io.tables.numbers import is_number, is_word
from sinkcore.transport.named import Labels, NamedProblem, from_costs

# Whether the last column holds supplies, and the last row demands.
MARGINS = {
    "table": (True, True),
    "supplies": (True, False),
    "demands": (False, True),
    "matrix": (False, False),
}
LAYOUTS = (*MARGINS, "routes")
_MARGIN = re.compile(r"(supply|supplies|capacity|demands?|totals?|sum):?", re.I)
_PADDED = re.compile(r"0\d+")
_SWAMPED = 0.002  # a median cost that a usual ε would blur away


def read_costs(
    source: Source,
    *,
    layout: str | None = None,
    names: bool | None = None,
    cost_column: str | None = None,
    cost_unit: str | None = None,
    amount_unit: str | None = None,
    **reading: Any,
) -> NamedProblem:
    """Read a table of costs. Options left as None are detected.

    Args:
        source: A path, bytes or a binary file.
        layout: "table" has a last column of supplies and a last row of demands, "supplies" and
            "demands" only one of them, and "matrix" neither. "routes" is a list: from, to, cost.
        names: Whether the first column holds the sources' names.
        cost_column: In a list of routes, the heading of the costs.
        cost_unit: Such as "€".
        amount_unit: Such as "crates".
        reading: Options of `read_table`.

    Returns:
        The problem. If its totals differ, see `NamedProblem.with_totals`.

    Warns:
        UserWarning: Once, with every guess that could change the numbers.

    Raises:
        InputError: The file is no such table. The message names the cell and the cause.
    """
    name = file_name(source)
    table = inspect_costs(read_bytes(source, name or "The file", MAX_BYTES), name=name, **reading)
    found = costs_from(table, name, layout, names, cost_column, cost_unit, amount_unit)
    if doubts := [*table.doubts, *found.doubts]:
        warnings.warn(" ".join(doubts), UserWarning, stacklevel=2)
    return found.problem


def inspect_costs(data: bytes, **reading: Any) -> Table:
    """As `inspect_table`. A first row of numbers is names if it has a word at one end."""
    table = inspect_table(data, margins=True, **reading)
    if table.header or reading.get("header") is False or min(table.frame.shape) < 2:
        return table
    top, below = table.cells().to_numpy()[:2]
    corner = not top[0].strip() or FROM.match(top[0]) or (is_word(top[0]) and is_number(below[0]))
    if (corner and below[0].strip()) or (len(top[-1]) > 1 and is_word(top[-1])):
        return inspect_table(data, margins=True, **dict[str, Any](reading, header=True))
    return table


def costs_from(
    table: Table,
    file_name: str = "",
    layout: str | None = None,
    names: bool | None = None,
    cost_column: str | None = None,
    cost_unit: str | None = None,
    amount_unit: str | None = None,
    most: int | None = None,
) -> Reading:
    """As `read_costs`, from what `inspect_costs` gave. `most` limits the sources and targets."""
    if layout not in (None, *LAYOUTS):
        raise InputError(f"The layout must be one of {', '.join(LAYOUTS)}, not {layout!r}.")
    try:
        cells = Cells(table)
        if layout == "routes" or (layout is None and looks_like_routes(cells)):
            found = routes_from(cells, cost_column, most)
            found.options["layout"] = "routes"
        else:
            found = _matrix_from(cells, layout, names, most)
    except InputError as error:
        cause = str(error)
        message = f"{file_name}: {cause}" if file_name else cause[0].upper() + cause[1:]
        raise InputError(message) from None
    units = {"cost_unit": cost_unit, "amount_unit": amount_unit}
    given: dict[str, Any] = {name: unit for name, unit in units.items() if unit is not None}
    problem = replace(found.problem, labels=replace(found.problem.labels, **given))
    return Reading(problem, found.account, found.doubts + swamped(problem), found.options | given)


def swamped(problem: NamedProblem) -> list[str]:
    """Notices if a few costs dwarf the others."""
    costs, doubts = problem.unit_costs, []
    if (huge := costs[np.isfinite(costs) & (problem.cost > 1)]).size:
        doubts.append(
            f"Costs from {huge.min():g} up, in {huge.size:,} of {costs.size:,} cells, would swamp "
            f"the others. So ε is a share of the largest of the rest, {problem.scale:g}."
        )
    sizes = abs(problem.cost[np.isfinite(problem.cost) & (problem.cost != 0)])
    if sizes.size and (typical := float(np.median(sizes))) <= _SWAMPED:
        doubts.append(
            f"The largest costs swamp the others: half of them are below {typical:.2g} of the "
            "largest, so any larger ε blurs them together. Lower ε, or leave the outliers out."
        )
    return doubts


def _matrix_from(cells: Cells, layout: str | None, names: bool | None, most: int | None) -> Reading:
    doubts: list[str] = []
    while len(cells.headings) > 2 and np.isnan(cells.values[:, -1]).all():
        doubts.append(f"The column “{cells.drop_last_column()}” holds no number, and is left out.")
    if names is None:
        names = _has_names(cells, doubts)
    layout = layout or _find_layout(cells, names, doubts)
    supplies, demands = MARGINS[layout]
    height, width = len(cells.values), len(cells.headings)
    rows, columns = slice(height - demands), slice(int(names), width - supplies)
    n, m = len(range(height)[rows]), len(range(width)[columns])
    if not n * m:
        raise InputError("no costs are left beside the names and amounts. Choose another layout.")
    if most and max(n, m) > most:
        raise InputError(
            f"the table is {n:,} × {m:,}. The Playground draws up to {most} × {most}; sinkcore "
            "itself solves larger ones."
        )
    beside, below = (rows, slice(width - 1, width)), (slice(height - 1, height), columns)
    costs = cells.costs(rows, columns)
    supply = cells.amounts(*beside) if supplies else None
    demand = cells.amounts(*below) if demands else None

    heading, label = cells.headings[-1], cells.texts[-1, 0] if names else ""
    corner, cost_unit = split_heading(cells.headings[0] if names else "")
    units = [split_heading(heading)[1] * supplies, split_heading(label)[1] * demands]
    labels = Labels(
        *_side_labels(corner),
        cells.unit([(rows, columns)], "costs") or cost_unit,
        cells.unit([beside] * supplies + [below] * demands, "amounts") or units[0] or units[1],
    )
    sources = [t or f"source {i}" for i, t in enumerate(cells.texts[rows, 0], 1)] if names else []
    targets = cells.headings[columns] if cells.table.header else []
    problem = from_costs(costs, supply, demand, sources, targets, labels)

    parts = [f"Costs from {n:,} sources to {m:,} targets"]
    parts += ["names in the first column"] * names
    parts += [f"supplies in the last column{_quoted(heading)}"] * supplies
    parts += [f"demands in the last row{_quoted(label)}"] * demands
    account = f"{', '.join(parts)}. {equal_shares(supply, demand)}".strip()
    if supply is not None and demand is not None:
        total, totals = cells.values[-1, -1], (supply.sum(), demand.sum())
        if 0 < total < math.inf and not np.isclose(total, totals).any():
            doubts.append(
                f"The corner holds {total:,.10g}, but the supplies add up to {totals[0]:,.10g} and "
                f"the demands to {totals[1]:,.10g}. It is not used."
            )
        doubts += unit_doubts(heading, label)
        if DEMAND.search(heading) and SUPPLY.search(label):
            doubts.append(
                "The demands are in the last column. The plan is the same either way, but the "
                "rows are shown as sending, and the columns as getting."
            )
    if names and not cells.table.header and _counts_up(costs[0]):
        doubts.append(
            f"The first row, “{sources[0]}”, could number the targets, and was read as costs. "
            "Set the header if that is wrong."
        )
    places = [*problem.sources, *problem.targets]
    if odd := [name for name in places if _MARGIN.fullmatch(split_heading(name)[0])]:
        doubts.append(
            f"“{odd[0]}” was read as a place, with costs. Amounts must be in the last column and "
            "the last row: move them there, or set the last data row."
        )
    for block in [(rows, columns)] + [beside] * supplies + [below] * demands:
        doubts += cells.doubts(*block)
    return Reading(problem, account, doubts, {"layout": layout, "names": names})


def _counts_up(numbers: Array) -> bool:
    return len(numbers) > 2 and bool((numbers == numbers[0] // 1 + np.arange(len(numbers))).all())


def _has_names(cells: Cells, doubts: list[str]) -> bool:
    first, heading = cells.values[:, 0], cells.headings[0]
    if len(cells.headings) == 1:
        return False
    # 4 km is a cost if the next cell is 7 km, and 4A is a name.
    words = np.isnan(first) & (cells.texts[:, 0] != "")
    words |= (cells.units[:, 0] != "") & ~np.isin(cells.units[:, 0], cells.units[:, 1:])
    if heading == "row name" or 2 * words.sum() > len(words):
        return True
    if np.isnan(first[-1]) and not np.isnan(first[:-1]).any() and _margins_by_corner(cells, True):
        return True  # numbered sources, above the label of the demands
    if DEMAND.search(cells.texts[-1, 0]) or any(map(_PADDED.fullmatch, cells.texts[:, 0])):
        return True
    whole = np.isfinite(first).all() and (first % 1 == 0).all() and len(set(first)) == len(first)
    if not (cells.table.header and whole and len(first) > 1):
        return False
    if FROM.match(heading) or IDENTIFIER.fullmatch(heading):
        return True
    counts, rest = _counts_up(first), cells.values[:, 1:]
    apart = first.min() > np.max(rest, where=np.isfinite(rest), initial=0)
    if apart or (np.diff(first) > 0).all() or len(cells.headings) == len(first) + 1:
        reading = "names" if counts else "costs"
        doubts.append(
            f"The first column, “{heading}”, could hold names or costs, and was read as {reading}. "
            "Set “The first column holds” if that is wrong."
        )
    return counts


def _margins_by_corner(cells: Cells, names: bool) -> bool:
    """Whether the last cell is empty, a word, or the total of the last row or column."""
    values = cells.values[:, int(names) :]
    if min(values.shape) < 2:
        return False
    corner, sides = values[-1, -1], (values[:-1, -1], values[-1, :-1])
    if math.isnan(corner):
        return True
    totals = [np.isclose(side.sum(), corner) and corner > 0 for side in sides]
    if math.isinf(corner):  # a dash
        return bool(np.isclose(sides[0].sum(), sides[1].sum()) and sides[0].sum() < math.inf)
    # One sum can match by chance, as in 1 to 9. It takes names too, and amounts above the costs.
    large = corner > np.max(values[:-1, :-1], where=np.isfinite(values[:-1, :-1]), initial=0)
    return min(values.shape) > 2 and bool(all(totals) or (any(totals) and large and names))


def _could_have_margins(values: Array) -> bool:
    """Whether a matrix's last row and column have some, but not all, of the signs of amounts."""
    if min(values.shape) < 3 or np.array_equal(values, values.T):
        return False
    corner, sums = values[-1, -1], np.array([values[:-1, -1].sum(), values[-1, :-1].sum()])
    only_dash = np.isinf(corner) and np.isinf(values).sum() == 1
    matches = np.isclose(*sums) or np.isclose(sums, corner).any()
    return bool(only_dash or (matches and np.isfinite(sums).all()))


def _find_layout(cells: Cells, names: bool, doubts: list[str]) -> str:
    heading, label = cells.headings[-1], cells.texts[-1, 0] if names else ""
    said = [bool(SUPPLY.search(text) or DEMAND.search(text)) for text in (heading, label)]
    if all(said):
        return "table"
    if _margins_by_corner(cells, names):
        sides = cells.values[:-1, -1].sum(), cells.values[-1, int(names) : -1].sum()
        if not any(said) and not (cells.table.header and np.isclose(*sides)):
            doubts.append(
                "The last column and the last row were read as supplies and demands, judging by "
                "the corner. Set the layout if they are costs."
            )
        return "table"
    if any(said):
        layout, other = ("supplies", "row") if said[0] else ("demands", "column")
        doubts.append(f"The last {other} was read as costs. Set the layout if it holds amounts.")
        return layout
    if min(cells.values[:, int(names) :].shape) > 1 and heading.lower() == label.lower() == "total":
        return "table"
    if _could_have_margins(cells.values[:, int(names) :]):
        doubts.append(
            "The last column and the last row were read as costs. Set the layout if they are "
            "supplies and demands."
        )
    return "matrix"


def _side_labels(corner: str) -> tuple[str, str]:
    """From a heading such as "Bakery" or "Bakery \\ Café"."""
    source, target, *_ = [part.strip() for part in re.split(r"[\\/|]", corner)] + [""]
    if not source or is_unnamed(source) or re.match(r"(unit )?costs?\b", source, re.I):
        return "Source", "Target"
    if TO.match(source) and FROM.match(target):
        return target, source
    return source, target or ("To" if source.lower() == "from" else "Target")


def _quoted(text: str) -> str:
    return f" (“{text}”)" if text and not is_unnamed(text) else ""
