"""A list of routes: from, to and cost. A route that is not listed is forbidden."""

import re
from itertools import permutations
from unicodedata import normalize

import numpy as np
import pandas as pd

from sinkcore.arrays import Array, Indices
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
from sinkcore.transport.named import Labels, from_costs

_COST = re.compile(r"cost|price|distance|time|kosten|preis", re.I)
_MOST_ENTRIES = 25_000_000
_ALL = slice(None)


def _plain_ends(cells: Cells) -> list[int]:
    """The columns headed just From and To, wherever they stand; or two of names after an ID."""
    found = [[j for j, h in enumerate(cells.headings) if word.fullmatch(h)] for word in (FROM, TO)]
    if list(map(len, found)) == [1, 1]:
        return [*found[0], *found[1]]
    numbered = len(cells.headings) > 3 and IDENTIFIER.fullmatch(cells.headings[0])
    is_key = numbered and len(set(cells.texts[:, 0])) == len(cells.texts)
    return [1, 2] if is_key and not np.isfinite(cells.values[:, 1:3]).any() else []


def looks_like_routes(cells: Cells) -> bool:
    """Two columns of names; or of numbers, if the headings or repeated sources say so."""
    if len(cells.headings) < 3:
        return False
    first, second = (np.isnan(cells.values[:, j]) & (cells.texts[:, j] != "") for j in (0, 1))
    repeats = len(set(cells.texts[:, 0])) < len(first)
    headed = any(FROM.match(a) and TO.match(b) for a, b in permutations(cells.headings[:2]))
    if (ends := _plain_ends(cells)) and max(ends) > 1:
        return True
    if not repeats and (TO.match(cells.headings[2]) or DEMAND.search(cells.texts[-1, 0])):
        headed = False  # the textbook's Source, Destination 1, Destination 2
    pairs = {(source, target) for source, target in cells.texts[:, :2]}
    named = first.all() or _COST.search(cells.headings[2])
    listed = repeats and named and len(cells.headings) == 3 and len(pairs) == len(first)
    return bool(headed or listed or (second.mean() > 0.5 and len(first) > 1))


def routes_from(cells: Cells, cost_column: str | None, most: int | None) -> Reading:
    if first := _plain_ends(cells):
        cells.keep_columns(first + [j for j in range(len(cells.headings)) if j not in first])
    headings = cells.headings
    if len(headings) < 3:
        raise InputError("a list of routes needs three columns: from, to and cost.")
    if (blank := (cells.texts[:, :2] == "").any(axis=1)).any():
        raise InputError(f"line {cells.table.lines[blank][0]} does not name both ends of a route.")
    # A list with "to" before "from" is the same list.
    ends = (1, 0) if TO.match(headings[0]) and FROM.match(headings[1]) else (0, 1)
    (i, sources), (j, targets) = (pd.factorize(cells.texts[:, end]) for end in ends)
    if max(len(sources), len(targets)) > (most or np.inf) or (
        len(sources) * len(targets) > _MOST_ENTRIES
    ):
        raise InputError(f"{len(sources):,} sources and {len(targets):,} targets are too many.")

    rest = range(2, len(headings))
    # In a list, a capacity is usually the route's own, and not what its source has.
    free = [k for k in rest if headings[k] != cost_column and "capacit" not in headings[k].lower()]
    has, needs = (
        next((k for k in free if word.search(headings[k])), None) for word in (SUPPLY, DEMAND)
    )
    others = [k for k in rest if k not in (has, needs) and not IDENTIFIER.fullmatch(headings[k])]
    likely = [k for k in others if _COST.search(headings[k])]
    likely += [k for k in others if not np.isnan(cells.values[:, k]).all()] + others
    if cost_column is not None:
        likely = [k for k in rest if headings[k] == cost_column]
    if not likely:
        raise InputError(f"there is no column “{cost_column or 'cost'}” after the two of names.")
    priced = _ALL, slice(likely[0], likely[0] + 1)
    listed = cells.costs(*priced).ravel()
    costs = np.full((len(sources), len(targets)), np.inf)
    costs[i, j] = listed
    if (clash := np.flatnonzero(costs[i, j] != listed)).size:
        raise InputError(
            f"the route from {sources[i[clash[0]]]} to {targets[j[clash[0]]]}, on line "
            f"{cells.table.lines[clash[0]]}, is listed again with another cost."
        )

    amounts = [(_ALL, slice(k, k + 1)) for k in (has, needs) if k is not None]
    units = [split_heading(headings[k])[1] for k in (has, needs) if k is not None]
    source, target = (headings[end] for end in ends)
    labels = Labels(
        "Source" if is_unnamed(source) else source,
        "Target" if is_unnamed(target) else target,
        cells.unit([priced], "costs") or split_heading(headings[likely[0]])[1],
        cells.unit(amounts, "amounts") or next(filter(None, units), ""),
    )
    supply, demand = _amounts(cells, has, i, sources), _amounts(cells, needs, j, targets)
    problem = from_costs(costs, supply, demand, list(sources), list(targets), labels)
    account = f"A list of {len(listed):,} routes, with the costs in “{headings[likely[0]]}”"
    for k, what in (has, "supplies"), (needs, "demands"):
        account += "" if k is None else f", the {what} in “{headings[k]}”"
    account += "."
    if absent := costs.size - len(set(zip(i, j, strict=True))):
        account += f" The {absent:,} that it does not list are forbidden."
    doubts = [doubt for block in (priced, *amounts) for doubt in cells.doubts(*block)]
    doubts += unit_doubts(*(headings[k] for k in (has, needs) if k is not None))
    doubts += _spelled_twice(sources) + _spelled_twice(targets)
    if unused := [headings[k] for k in others if k != likely[0]]:
        doubts.append(
            f"Not used: {', '.join(f'“{name}”' for name in unused[:5])}. Choose the column of "
            "costs if it is one of these. Columns of amounts must be headed Supply and Demand."
        )
    if supply is None or demand is None:
        account += f" {equal_shares(supply, demand)}"
    return Reading(problem, account, doubts, {"cost_column": headings[likely[0]]})


def _spelled_twice(names: np.ndarray) -> list[str]:
    """A slip in one line would make a second place, with a supply or demand of its own."""
    seen: dict[str, str] = {}
    for name in names:
        letters = normalize("NFKC", name).casefold().rstrip(".")
        if (first := seen.setdefault(letters, name)) != name:
            return [f"“{first}” and “{name}” were read as two places. Spell them alike if not."]
    return []


def _amounts(cells: Cells, column: int | None, owner: Indices, names: np.ndarray) -> Array | None:
    """One for each name. It may be written on one of its routes, or on all."""
    if column is None:
        return None
    amounts, heading = np.full(len(names), np.nan), cells.headings[column]
    for row in np.flatnonzero(cells.texts[:, column] != ""):
        value, line = cells.values[row, column], cells.table.lines[row]
        if not 0 <= value < np.inf:
            raise InputError(f"line {line}, column “{heading}” needs a number from 0 up.")
        if not np.isnan(amounts[owner[row]]) and amounts[owner[row]] != value:
            raise InputError(
                f"line {line} gives {names[owner[row]]} another “{heading}” than before."
            )
        amounts[owner[row]] = value
    if np.isnan(amounts).any():
        raise InputError(f"{names[np.isnan(amounts)][0]} has no “{heading}” on any of its lines.")
    return amounts
