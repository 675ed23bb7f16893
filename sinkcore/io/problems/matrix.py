"""A table with a row of costs for each source: the textbook's, with its amounts, or costs alone."""

import math
import re
from typing import NamedTuple

import numpy as np

from sinkcore.arrays import Array
from sinkcore.errors import InputError
from sinkcore.io.problems.cells import Cells, require_size
from sinkcore.io.problems.headings import (
    DEMAND,
    FROM,
    IDENTIFIER,
    SUPPLY,
    is_amounts,
    is_total,
    is_unnamed,
    names_a_side,
    side_labels,
    split_heading,
    unit_doubts,
)
from sinkcore.io.problems.margins import Arrangement, arrange
from sinkcore.io.problems.reading import Reading
from sinkcore.transport.named import Labels, from_costs

# Whether the last column holds supplies, and the last row demands.
MARGINS = {
    "table": (True, True),
    "supplies": (True, False),
    "demands": (False, True),
    "matrix": (False, False),
}
_PADDED = re.compile(r"0\d+")


class _Doubt(NamedTuple):
    """A doubt that marking the cells would settle. With `guessed`, no heading backs the reading."""

    text: str = ""
    guessed: bool = False


def matrix_from(
    cells: Cells, header: bool, layout: str | None, names: bool | None, most: int | None
) -> Reading:
    """Read a problem from a row of costs for each source. `header`: the columns have names."""
    found, unsure = arrange(cells) if layout is None else Arrangement(), list[_Doubt]()
    doubts = found.doubts
    last = len(cells.headings) - 1 - found.headed[0]
    while last > 1 and np.isnan(cells.values[:, last]).all():
        doubts.append(f"The column “{cells.headings[last]}” holds no number, and is left out.")
        cells.keep_columns([j for j in range(len(cells.headings)) if j != last])
        last -= 1
    if names is None:
        names = _has_names(cells, header, unsure)
    chosen, layout = layout, layout or _find_layout(cells, header, names, found.headed, unsure)
    supplies, demands = MARGINS[layout]
    height, width = len(cells.values), len(cells.headings)
    rows, columns = slice(height - demands), slice(int(names), width - supplies)
    n, m = len(range(height)[rows]), len(range(width)[columns])
    if not n * m:
        raise InputError("no costs are left beside the names and amounts.")
    require_size(n, m, most)
    beside, below = (rows, slice(width - 1, width)), (slice(height - 1, height), columns)
    costs = cells.costs(rows, columns)
    supply = cells.amounts(*beside) if supplies else None
    demand = cells.amounts(*below) if demands else None

    heading, label = cells.headings[-1], cells.texts[-1, 0] if names else ""
    corner, cost_unit = split_heading(title := cells.headings[0] if names else "")
    units = [split_heading(heading)[1] * supplies, split_heading(label)[1] * demands]
    labels = Labels(
        *side_labels(corner),
        cells.unit([(rows, columns)], "costs") or cost_unit,
        cells.unit([beside] * supplies + [below] * demands, "amounts") or units[0] or units[1],
    )
    sources = [t or f"source {i}" for i, t in enumerate(cells.texts[rows, 0], 1)] if names else []
    targets = cells.headings[columns] if header else []
    problem = from_costs(costs, supply, demand, sources, targets, labels)

    parts = [f"A table of {n:,} sources by {m:,} targets"]
    parts += [f"supplies in {_line('column', heading, found.changed)}"] * supplies
    parts += [f"demands in {_line('row', label, found.changed)}"] * demands
    account = f"{', '.join(parts)}." + "".join(f" “{t}” is left out." for t in found.totals[:1])
    if supply is not None and demand is not None:
        doubts += _margin_doubts(cells.values[-1, -1], supply, demand, heading, label)
    if names and not header and _counts_up(costs[0]):
        numbering = f"The first row, “{sources[0]}”, could number the targets"
        unsure.append(_Doubt(f"{numbering}, and was read as costs."))
    for name in filter(_is_margin, [*problem.sources, *problem.targets]):
        if chosen or names_a_side(name) or is_total(name):
            unsure.append(_Doubt(f"“{name}” was read as a place, with costs.", not chosen))
    for block in [(rows, columns)] + [beside] * supplies + [below] * demands:
        doubts += cells.doubts(*block)
    options: dict[str, object] = {} if found.changed else {"layout": layout, "names": names}
    doubt = max(unsure, key=lambda each: each.guessed, default=_Doubt())
    doubts += list(dict.fromkeys(each.text for each in unsure))[:3]
    return Reading(problem, account, (supplies, demands), (title,), doubts, options, *doubt)


def _is_margin(name: str) -> bool:
    return is_total(name) or is_amounts(name)


def _line(kind: str, heading: str, moved: bool) -> str:
    if not heading or is_unnamed(heading):
        return f"the last {kind}"
    return f"the {kind} “{heading}”" if moved else f"the last {kind} (“{heading}”)"


def _margin_doubts(
    corner: float, supply: Array, demand: Array, heading: str, label: str
) -> list[str]:
    doubts, totals = unit_doubts(heading, label), (supply.sum(), demand.sum())
    if 0 < corner < math.inf and not np.isclose(corner, totals).any():
        doubts.append(
            f"The corner holds {corner:,.10g}, but the supplies add up to {totals[0]:,.10g} and "
            f"the demands to {totals[1]:,.10g}. It is not used."
        )
    if DEMAND.search(heading) and SUPPLY.search(label):
        doubts.append(
            "The demands are in a column. The plan is the same either way, but the rows are shown "
            "as sending, and the columns as getting."
        )
    return doubts


def _counts_up(numbers: Array) -> bool:
    return len(numbers) > 2 and bool((numbers == numbers[0] // 1 + np.arange(len(numbers))).all())


def _has_names(cells: Cells, header: bool, unsure: list[_Doubt]) -> bool:
    first, heading = cells.values[:, 0], cells.headings[0]
    if len(cells.headings) == 1:
        return False
    # 4 km is a cost if the next cell is 7 km, and 4A is a name.
    words = cells.words[:, 0]
    words |= (cells.units[:, 0] != "") & ~np.isin(cells.units[:, 0], cells.units[:, 1:])
    only_words = words.any() and not np.isfinite(first).any()  # x is then a name too
    if heading == "row name" or only_words or 2 * words.sum() > len(words):
        return True
    if np.isnan(first[-1]) and not np.isnan(first[:-1]).any() and _margins_by_corner(cells, True):
        return True  # numbered sources, above the label of the demands
    label = cells.texts[-1, 0]
    if names_a_side(label) or is_amounts(label) or any(map(_PADDED.fullmatch, cells.texts[:, 0])):
        return True
    whole = np.isfinite(first).all() and (first % 1 == 0).all() and len(set(first)) == len(first)
    if not (header and whole and len(first) > 1):
        return False
    if FROM.match(heading) or IDENTIFIER.fullmatch(heading):
        return True
    counts, rest = _counts_up(first), cells.values[:, 1:]
    apart = first.min() > np.max(rest, where=np.isfinite(rest), initial=0)
    if apart or (np.diff(first) > 0).all() or len(cells.headings) == len(first) + 1:
        either = f"The first column, “{heading}”, could hold names or costs"
        unsure.append(_Doubt(f"{either}, and was read as {'names' if counts else 'costs'}."))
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
    # A corner with no amount to hold is often a dash, or a 0 between numbers of another size.
    inner, outer = abs(values[:-1, :-1]), abs(np.r_[values[:-1, -1], values[-1, :-1]])
    smaller, larger = sorted(map(np.median, (inner, outer)))
    blank = np.isinf(corner) or (corner == 0 and 2 * smaller < larger)
    apart = blank and (values == corner).sum() == 1
    matches = np.isclose(*sums) or np.isclose(sums, corner).any()
    return bool(apart or (matches and np.isfinite(sums).all()))


def _find_layout(
    cells: Cells, header: bool, names: bool, headed: tuple[bool, bool], unsure: list[_Doubt]
) -> str:
    heading, label = cells.headings[-1], cells.texts[-1, 0] if names else ""
    values = cells.values[:, int(names) :]
    said = headed[0] or names_a_side(heading), headed[1] or names_a_side(label)
    if all(said):
        return "table"
    if _margins_by_corner(cells, names):
        balanced = np.isclose(values[:-1, -1].sum(), values[-1, :-1].sum())
        if not any(said) and not (header and balanced):
            by_corner = "The last column and the last row look like supplies and demands"
            unsure.append(_Doubt(f"{by_corner}, but no heading says so.", guessed=True))
        return "table"
    if any(said):
        layout, other = ("supplies", "row") if said[0] else ("demands", "column")
        unsure.append(_Doubt(f"The last {other} was read as costs, and not as amounts."))
        return layout
    if min(values.shape) > 1 and heading.lower() == label.lower() == "total":
        return "table"
    # In a table of distances, every name is on both sides.
    shared = set(cells.headings[1:]) & set(cells.texts[:, 0]) if names else set()
    alone = min(values.shape) > 1 and heading == label and shared == {label}
    if alone or _could_have_margins(values):
        read = "The last column and the last row were read as costs"
        unsure.append(
            _Doubt(f"{read}, which is wrong if they are supplies and demands.", guessed=alone)
        )
    return "matrix"
