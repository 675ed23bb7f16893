"""A list of routes: from, to and cost. A route that is not listed is forbidden."""

import re
from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple
from unicodedata import normalize

import numpy as np
import pandas as pd

from sinkcore.arrays import Array
from sinkcore.errors import InputError
from sinkcore.io.problems.cells import ALL, Cells, require_size
from sinkcore.io.problems.headings import (
    COST,
    DEMAND,
    FROM,
    IDENTIFIER,
    PROFIT,
    SUPPLY,
    TO,
    is_amounts,
    is_total,
    is_unnamed,
    names_a_side,
    split_heading,
    suggests_profit,
    unit_doubts,
)
from sinkcore.io.problems.reading import Reading
from sinkcore.transport.named import Labels, from_costs

_PRICE = re.compile(r"cost|price|kosten|preis|freight|fare|tariff", re.I)
_LENGTH = re.compile(r"distance|time", re.I)
_UNNAMED = 4  # the rank of a heading that says nothing of costs
_MOST_ENTRIES = 25_000_000


class _Stated(NamedTuple):
    """A place's supply or demand, as one line of the file has it."""

    name: str
    amount: float
    line: int


def _plain_ends(cells: Cells) -> list[int]:
    """The columns of the routes' two ends, if they are plainly not just the first two.

    They are headed From and To, or hold names after an ID or after amounts.
    """
    found = [[j for j, h in enumerate(cells.headings) if word.fullmatch(h)] for word in (FROM, TO)]
    if list(map(len, found)) == [1, 1]:
        return [*found[0], *found[1]]
    if len(cells.headings) <= 3:
        return []
    numbers = np.isfinite(cells.values).sum(axis=0) > 0
    if numbers[0] and names_a_side(cells.headings[0]):
        names = np.flatnonzero(~numbers & cells.words.any(axis=0)).tolist()
        return names if len(names) == 2 else []
    numbered = IDENTIFIER.fullmatch(cells.headings[0])
    is_key = numbered and len(set(cells.texts[:, 0])) == len(cells.texts)
    return [1, 2] if is_key and not numbers[1:3].any() else []


def looks_like_routes(cells: Cells) -> bool:
    """Whether a table lists routes: it starts with two columns of names, or of numbered places."""
    if len(cells.headings) < 3:
        return False
    first, second = cells.words[:, :2].T
    repeats = len(set(cells.texts[:, 0])) < len(first)
    headed = any(FROM.match(a) and TO.match(b) for a, b in permutations(cells.headings[:2]))
    if (ends := _plain_ends(cells)) and max(ends) > 1:
        return True
    if not repeats and (TO.match(cells.headings[2]) or DEMAND.search(cells.texts[-1, 0])):
        headed = False  # the textbook's Source, Destination 1, Destination 2
    if not headed and is_amounts(cells.headings[0]) and not first.all():
        return False  # a table with its supplies before its names
    pairs = {(source, target) for source, target in cells.texts[:, :2]}
    named = first.all() or _rank(cells.headings[2]) < _UNNAMED
    listed = repeats and named and len(cells.headings) == 3 and len(pairs) == len(first)
    return bool(headed or listed or (second.mean() > 0.5 and len(first) > 1))


def _rank(heading: str) -> int:
    """Rank a heading as that of the costs, from 0 for the likeliest to `_UNNAMED`."""
    if COST.search(heading) or PROFIT.search(heading):
        return int("total" in heading.lower())
    return 2 if _PRICE.search(heading) else 3 if _LENGTH.search(heading) else _UNNAMED


def routes_from(cells: Cells, cost_column: str | None, most: int | None) -> Reading:
    if first := _plain_ends(cells):
        cells.keep_columns(first + [j for j in range(len(cells.headings)) if j not in first])
    if len(cells.headings) < 3:
        raise InputError("a list of routes needs three columns: from, to and cost.")
    # A list with "to" before "from" is the same list.
    if TO.match(cells.headings[0]) and FROM.match(cells.headings[1]):
        cells.keep_columns([1, 0, *range(2, len(cells.headings))])
    totals = _drop_totals(cells)
    price, has, needs, unused = _choose_columns(cells, cost_column)
    headings, priced = cells.headings, (ALL, slice(price, price + 1))
    stated = _take_lines_of_amounts(cells, price, (has, needs))
    (i, sources), (j, targets) = (pd.factorize(cells.texts[:, end]) for end in (0, 1))
    require_size(len(sources), len(targets), most)
    if len(sources) * len(targets) > _MOST_ENTRIES:
        raise InputError(f"{len(sources):,} sources and {len(targets):,} targets are too many.")

    listed = cells.costs(*priced).ravel()
    costs = np.full((len(sources), len(targets)), np.inf)
    costs[i, j] = listed
    if (clash := np.flatnonzero(costs[i, j] != listed)).size:
        raise InputError(
            f"the route from {sources[i[clash[0]]]} to {targets[j[clash[0]]]}, on line "
            f"{cells.lines[clash[0]]}, is listed again with another cost."
        )

    of_amounts = [k for k in (has, needs) if k is not None]
    amounts = [(ALL, slice(k, k + 1)) for k in of_amounts]
    units = [split_heading(headings[k])[1] for k in of_amounts]
    labels = Labels(
        "Source" if is_unnamed(headings[0]) else headings[0],
        "Target" if is_unnamed(headings[1]) else headings[1],
        cells.unit([priced], "costs") or split_heading(headings[price])[1],
        cells.unit(amounts, "amounts") or next(filter(None, units), ""),
    )
    supply = _amounts(cells, has, 0, sources, stated[0])
    demand = _amounts(cells, needs, 1, targets, stated[1])
    problem = from_costs(costs, supply, demand, list(sources), list(targets), labels)
    layout = f"A list of {len(listed):,} routes, priced by “{headings[price]}”"
    for k, lines, what in zip((has, needs), stated, ("supplies", "demands"), strict=True):
        if lines:
            layout += f", the {what} on their own lines"
        elif k is not None:
            layout += f", the {what} in “{headings[k]}”"
    layout += "." + " Totals are left out." * totals
    if absent := costs.size - len(set(zip(i, j, strict=True))):
        layout += f" The {absent:,} that it does not list are forbidden."
    doubts = [doubt for block in (priced, *amounts) for doubt in cells.doubts(*block)]
    doubts += unit_doubts(*(headings[k] for k in of_amounts))
    doubts += _spelled_twice(sources) + _spelled_twice(targets)
    if unused:
        doubts.append(
            f"Not used: {', '.join(f'“{headings[k]}”' for k in unused[:5])}. Choose the column of "
            "costs if it is one of these. Columns of amounts must be headed Supply and Demand."
        )
    given, titles = (supply is not None, demand is not None), (headings[price], *headings[:2])
    options: dict[str, object] = {"cost_column": headings[price], "layout": "routes"}
    return Reading(problem, layout, given, titles, doubts, options)


def _drop_totals(cells: Cells) -> bool:
    """Drop the lines of totals and subtotals. Returns whether there were any."""
    ends = cells.texts[:, :2]
    totals = np.isin(ends, [name for name in pd.unique(ends.ravel()) if is_total(name)])
    # "Total" may be a firm: then it stands beside several places, and what it charges is no sum.
    dropped = totals.any(axis=1) & (totals | (ends == "")).all(axis=1)
    for row in np.flatnonzero(totals.any(axis=1) & ~dropped):
        place = int(totals[row, 0])
        others = (ends[:, place] == ends[row, place]) & ~totals.any(axis=1)
        sums = np.nansum(cells.values[others, 2:], axis=0)
        dropped[row] = others.sum() > 1 and np.isclose(sums, cells.values[row, 2:]).any()
    cells.keep_rows(np.flatnonzero(~dropped))
    return bool(dropped.any())


def _choose_columns(
    cells: Cells, cost_column: str | None
) -> tuple[int, int | None, int | None, list[int]]:
    """The columns of the costs, the supplies and the demands, and those of no use."""
    headings, rest = cells.headings, range(2, len(cells.headings))
    # In a list, a capacity is usually the route's own, and not what its source has.
    free = [k for k in rest if headings[k] != cost_column and "capacit" not in headings[k].lower()]
    sides = [next((k for k in free if word.search(headings[k])), None) for word in (SUPPLY, DEMAND)]
    others = [k for k in rest if k not in sides and not IDENTIFIER.fullmatch(headings[k])]
    empty = (~np.isnan(cells.values)).sum(axis=0) == 0
    likely = sorted(
        others,
        key=lambda k: (
            _rank(headings[k]),
            not suggests_profit([headings[k]]),
            empty[k],
            is_amounts(headings[k]),
        ),
    )
    if cost_column is not None:
        likely = [k for k in rest if headings[k] == cost_column]
    if not likely:
        raise InputError(f"there is no column “{cost_column or 'cost'}” after the two of names.")
    for k in others:
        if k != likely[0] and (is_amounts(headings[k]) or names_a_side(headings[k])):
            owners = [end for end in (0, 1) if _is_one_for_each(cells, k, end)]
            if len(owners) == 1 and sides[owners[0]] is None:
                sides[owners[0]] = k
    return likely[0], sides[0], sides[1], [k for k in others if k not in (likely[0], *sides)]


def _is_one_for_each(cells: Cells, column: int, end: int) -> bool:
    """Whether a column gives each place at this end one number, though some have several routes."""
    places = pd.Series(cells.values[:, column]).groupby(cells.texts[:, end])
    return bool((places.nunique() == 1).all() and places.size().max() > 1)


def _take_lines_of_amounts(
    cells: Cells, price: int, columns: Sequence[int | None]
) -> list[list[_Stated]]:
    """Remove the lines that give a place's amount and no route, and return each side's.

    Such a line has a word such as Supply for its other end, as in an unpivoted table; or nothing.
    """
    ends = cells.texts[:, :2]
    words = [name for name in pd.unique(ends.ravel()) if is_amounts(name) and names_a_side(name)]
    no_place, stated = np.isin(ends, ["", *words]), [list[_Stated](), list[_Stated]()]
    for row in np.flatnonzero(no_place.any(axis=1)):
        place = int(no_place[row, 0])
        if word := ends[row, 1 - place]:
            side, column = int(bool(DEMAND.search(word))), price
        elif no_place[row].all() and not np.isfinite(cells.values[row]).any():
            continue  # units, under the headings
        elif (own := columns[place]) is not None and not cells.texts[row, price]:
            side, column = place, own
        else:
            raise InputError(
                f"if this is a list of routes, line {cells.lines[row]} does not name "
                "both ends of a route."
            )
        if not no_place[row].all():  # or it is the table's corner
            line = _Stated(ends[row, place], cells.values[row, column], cells.lines[row])
            stated[side].append(line)
    cells.keep_rows(np.flatnonzero(~no_place.any(axis=1)))
    if not len(cells.lines):
        raise InputError("no line holds a route: from, to and cost.")
    return stated


def _spelled_twice(names: np.ndarray) -> list[str]:
    """Warn of names that differ only in case or a final dot, and so make a second place."""
    seen: dict[str, str] = {}
    for name in names:
        letters = normalize("NFKC", name).casefold().rstrip(".")
        if (first := seen.setdefault(letters, name)) != name:
            return [f"“{first}” and “{name}” were read as two places. Spell them alike if not."]
    return []


def _amounts(
    cells: Cells, column: int | None, end: int, names: np.ndarray, stated: list[_Stated]
) -> Array | None:
    """Each place's amount. It may be on one of its routes, on all, or on a line of its own."""
    if column is None and not stated:
        return None
    heading = ("Supply", "Demand")[end]
    if column is not None:
        heading, filled = cells.headings[column], cells.texts[:, column] != ""
        given = cells.texts[filled, end], cells.values[filled, column], cells.lines[filled]
        stated = [*stated, *map(_Stated, *given)]
    amounts: dict[str, float] = {}
    for name, value, line in stated:
        if not 0 <= value < np.inf:
            raise InputError(f"line {line} needs a number from 0 up for its “{heading}”.")
        if amounts.setdefault(name, value) != value:
            raise InputError(f"line {line} gives {name} another “{heading}” than before.")
    if absent := [name for name in names if name not in amounts]:
        raise InputError(f"{absent[0]} has no “{heading}” on any of its lines.")
    if stray := sorted(amounts.keys() - set(names)):
        raise InputError(f"{stray[0]} has a “{heading}”, but is on no route.")
    return np.array([amounts[name] for name in names])
