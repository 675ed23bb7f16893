"""Two tables of points: which columns are names, coordinates and amounts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sinkcore.arrays import Array, Mask
from sinkcore.errors import InputError, listed
from sinkcore.io.problems.headings import (
    DEMAND,
    IDENTIFIER,
    SUPPLY,
    is_amounts,
    is_total,
    is_unnamed,
    names_a_side,
    split_heading,
    unit_doubts,
)
from sinkcore.io.source import Source, file_name
from sinkcore.io.tables import Table, inspect_table
from sinkcore.io.tables.labels import clean
from sinkcore.transport.named import Labels, NamedProblem, from_places

_AXIS = re.compile(r"[xyzt]\d*|lat\w*|lon\w*|lng|east\w*|north\w*|position|value|bin", re.I)


@dataclass(frozen=True)
class Roles:
    """The headings of a table's columns. An empty one means that there is no such column."""

    coordinates: tuple[str, ...]
    amounts: str = ""
    names: str = ""


@dataclass(frozen=True)
class Cloud:
    """A point cloud from a table: the rows in use, in order, and notices of any that are not."""

    roles: Roles
    points: Array
    amounts: Array | None
    names: tuple[str, ...]
    doubts: list[str]


def numeric_columns(table: Table) -> list[str]:
    return [str(name) for name in table.frame.select_dtypes("number").columns]


def amount_columns(table: Table, side: int) -> list[str]:
    """The columns that are headed like amounts, the likeliest first. `side` is 0 for the source."""
    own, word = numeric_columns(table), (SUPPLY, DEMAND)[side]
    headed = [name for name in own[::-1] if is_amounts(name) or names_a_side(name)]
    headed.sort(key=lambda name: (not word.search(name), names_a_side(name), not is_amounts(name)))
    # Returns on stocks and their like are coordinates: many share the word, or they go below zero.
    plain = [name for name in headed if is_amounts(name)]
    likely = headed if len(headed) <= 2 else plain
    likely = [name for name in likely if name in plain or not (table.frame[name] < 0).any()]
    return likely if len(likely) < len(own) else []


def guess_roles(table: Table, other: Table, side: int = 0) -> Roles:
    """Guess the columns of coordinates, amounts and names. `side` is 0 for the source, else 1.

    The amounts are headed as such, or else are a last column that the other table lacks. Beside
    coordinates that both tables have, a first column is names.
    """
    headed, numeric = amount_columns(table, side), numeric_columns(table)
    headed = headed[:1] + [name for name in headed[1:] if names_a_side(name)]
    own = [name for name in numeric if name not in headed and table.frame[name].notna().any()]
    theirs = {name.lower() for name in numeric_columns(other)}
    shared = [name for name in own if name.lower() in theirs]
    names = next((str(name) for name in table.frame.columns if name not in numeric), "")
    if len(own) > 1 and own[0] == next(name for name in table.frame if name not in headed):
        first = table.frame[own[0]]
        apart = bool(shared) and own[0] not in shared
        if (apart or IDENTIFIER.fullmatch(own[0])) and first.is_unique and (first % 1 == 0).all():
            names, own = names or own[0], own[1:]
    amounts = own[-1] if shared and own[-1] not in shared and len(own) > 1 else ""
    if headed:
        amounts = headed[0]
    elif amounts and (table.frame[amounts] < 0).any():
        amounts = ""
    coordinates = tuple(name for name in own if name != amounts)
    if amounts and len(coordinates) == 1:  # a histogram, whose bins are known by their places
        names = names or coordinates[0]
    return Roles(coordinates, amounts, names)


def role_doubt(table: Table, roles: Roles, side: int, other: str) -> str:
    """The reason to doubt a guessed column of amounts, or "" if there is none.

    `other` is the name of the other side's file.
    """
    if not roles.amounts or names_a_side(roles.amounts):
        return ""
    if roles.amounts not in amount_columns(table, side):
        return f"is not in {other}, so it is taken as the amounts"
    # Beside x and y, a weight is the point's. Beside a height, it may be a person's.
    of_place = all(_AXIS.fullmatch(split_heading(name)[0]) for name in roles.coordinates)
    return "" if of_place else "is taken as the amounts, but could be a coordinate"


def cloud_from(
    table: Table, name: str, roles: Roles, most: int | None, seed: int, scale_up: bool = False
) -> Cloud:
    """Take a cloud from a table that has been read. `name` is that of its file."""
    if not roles.coordinates:
        raise InputError(f"Choose at least one coordinate of {name}.")
    used = [*roles.coordinates, *filter(None, [roles.amounts])]
    known = {*numeric_columns(table)}
    if absent := [n for n in used if n not in known] + [
        n for n in [roles.names] if n and n not in table.frame
    ]:
        raise InputError(f"{name} has no column of numbers or names called “{absent[0]}”.")
    no_totals = table.frame[~_totals(table.frame, used)]
    rows, doubts = no_totals.dropna(subset=used), []
    if dropped := len(no_totals) - len(rows):
        doubts.append(f"{name}: {dropped:,} rows with a missing value are left out.")
    if rows.empty or not np.isfinite(rows[used].to_numpy(float)).all():
        raise InputError(f"{name} needs complete rows of finite numbers in {', '.join(used)}.")
    if roles.amounts and (rows[roles.amounts] < 0).any():
        raise InputError(f"{name}: “{roles.amounts}” has a negative value, so it is no weight.")
    whole, factor = rows, 1.0
    if most and len(whole) > most:
        rows = whole.sample(most, random_state=seed).sort_index()
        doubt = f"{name}: {most} of {len(whole):,} points, drawn with seed {seed}."
        if scale_up and roles.amounts and (drawn := rows[roles.amounts].sum()):
            factor = whole[roles.amounts].sum() / drawn  # or the rest would look like a shortage
            doubt += f" To stand for them all, their amounts are multiplied by {factor:.4g}."
        doubts.append(f"{doubt} The plan and its cost are of those alone.")
    names = pd.Series([f"row {k + 1}" for k in rows.index], rows.index)
    if roles.names:
        typed = table.cells([roles.names])[roles.names][rows.index].map(clean)
        names = typed.where(typed != "", names)
    amounts = rows[roles.amounts].to_numpy(float) * factor if roles.amounts else None
    points = rows[list(roles.coordinates)].to_numpy(float)
    return Cloud(roles, points, amounts, tuple(names), doubts)


def _totals(frame: pd.DataFrame, used: list[str]) -> Mask:
    """The rows that are labelled as a total, and are no point or add up the others."""
    labelled = np.zeros(len(frame), bool)
    for _, column in frame.select_dtypes(exclude="number").items():
        labelled |= column.isin([t for t in column.dropna().unique() if is_total(str(t))])
    values = frame[used].to_numpy(float)
    sums = np.nansum(values[~labelled], axis=0)
    adds_up = np.isclose(values, sums, rtol=1e-3) & (sums != 0)
    labelled &= (np.isnan(values) | adds_up).any(axis=1)
    return labelled


def read_cloud(
    source: Source,
    coordinates: Sequence[str],
    *,
    amounts: str = "",
    names: str = "",
    most: int | None = None,
    seed: int = 0,
    scale_up: bool = False,
    **reading: Any,
) -> Cloud:
    """Read a table of points, one a row. Totals and rows with a missing value are left out.

    Args:
        source: A path, bytes or a binary file.
        coordinates: The headings of the coordinates.
        amounts: The heading of the points' amounts; by default all are equal.
        names: The heading of the points' names; by default they are the rows' numbers.
        most: Take a random sample of this many rows, if there are more.
        seed: The seed of the sample.
        scale_up: Multiply a sample's amounts so that they add up to those of all the rows.
        reading: Options of `read_table`.
    """
    roles, name = Roles(tuple(coordinates), amounts, names), file_name(source) or "The file"
    return cloud_from(inspect_table(source, **reading), name, roles, most, seed, scale_up)


def two_clouds(source: Cloud, target: Cloud, power: float = 2) -> NamedProblem:
    """The problem of moving one cloud onto the other.

    Args:
        source, target: Clouds from `read_cloud`. Coordinates are matched by name if they can be.
        power: 2 for the cost |x − y|², and 1 for |x − y|.
    """
    axes, y = source.roles.coordinates, target.points
    ours, theirs = ([name.lower() for name in c.roles.coordinates] for c in (source, target))
    if sorted(ours) == sorted(theirs) and len(set(ours)) == len(ours):
        y = y[:, [theirs.index(name) for name in ours]]
    units = {split_heading(name)[1] for name in axes}
    length = units.pop() if len(units) == 1 else ""
    sides = (
        usual
        if not name or name in axes or is_unnamed(name) or IDENTIFIER.fullmatch(name)
        else name
        for name, usual in ((source.roles.names, "Source"), (target.roles.names, "Target"))
    )
    labels = Labels(
        next(sides),
        next(sides),
        length + "²" * bool(length and power == 2),
        split_heading(source.roles.amounts)[1] or split_heading(target.roles.amounts)[1],
        axes,
    )
    amounts = source.amounts, target.amounts
    return from_places(source.points, y, *amounts, source.names, target.names, labels, power)


def coordinate_doubts(source: Roles, target: Roles) -> list[str]:
    """Notices of coordinates that the picture does not show, or that may not be what they seem."""
    doubts = []
    if len(source.coordinates) != len(target.coordinates):
        raise InputError(
            f"The source has the coordinates {_quoted(source.coordinates)} and the target "
            f"{_quoted(target.coordinates)}; they need the same number. Choose them in the sidebar."
        )
    if hidden := source.coordinates[2:]:
        doubts.append(
            f"The cost also uses {_quoted(hidden)}, which the picture does not show. If that is "
            "an amount or a name, take it out of the coordinates."
        )
    ours, theirs = ({name.lower() for name in roles.coordinates} for roles in (source, target))
    if ours != theirs and not any(all(map(is_unnamed, side)) for side in (ours, theirs)):
        doubts.append(
            f"The coordinates {_quoted(source.coordinates)} are matched with "
            f"{_quoted(target.coordinates)}, in that order."
        )
        for pair in zip(source.coordinates, target.coordinates, strict=True):
            doubts += unit_doubts(*pair)
    doubts += unit_doubts(source.amounts, target.amounts)
    if any(re.fullmatch(r"lat(itude)?", name) for name in ours):
        doubts.append("Latitude and longitude count as a flat grid, so the costs are in degrees.")
    return doubts


def _quoted(names: Sequence[str]) -> str:
    return listed([f"“{name}”" for name in names], most=5)
