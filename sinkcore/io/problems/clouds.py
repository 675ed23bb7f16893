"""Two tables of points: which columns are names, coordinates and amounts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sinkcore.arrays import Array
from sinkcore.errors import InputError
from sinkcore.io.problems.cells import IDENTIFIER, is_unnamed, split_heading, unit_doubts
from sinkcore.io.source import Source, file_name
from sinkcore.io.tables import Table, inspect_table
from sinkcore.io.tables.labels import clean
from sinkcore.transport.named import Labels, NamedProblem, from_places


@dataclass(frozen=True)
class Roles:
    """The headings of a table's columns. An empty one means that there is no such column."""

    coordinates: tuple[str, ...]
    amounts: str = ""
    names: str = ""


@dataclass(frozen=True)
class Cloud:
    """The rows in use, in the file's order, and notices of any that are not."""

    roles: Roles
    points: Array
    amounts: Array | None
    names: tuple[str, ...]
    doubts: list[str]


def numeric_columns(table: Table) -> list[str]:
    return [str(name) for name in table.frame.select_dtypes("number").columns]


def guess_roles(table: Table, other: Table) -> Roles:
    """Beside coordinates that both tables have, a first column is names and a last one amounts."""
    own, theirs = numeric_columns(table), {name.lower() for name in numeric_columns(other)}
    shared = [name for name in own if name.lower() in theirs]
    names = next((str(name) for name in table.frame.columns if name not in own), "")
    if len(own) > 1 and own[0] == table.frame.columns[0]:
        first = table.frame[own[0]]
        apart = bool(shared) and own[0] not in shared
        if (apart or IDENTIFIER.fullmatch(own[0])) and first.is_unique and (first % 1 == 0).all():
            names, own = names or own[0], own[1:]
    amounts = own[-1] if shared and own[-1] not in shared and len(own) > 1 else ""
    if amounts and (table.frame[amounts] < 0).any():
        amounts = ""
    return Roles(tuple(name for name in own if name != amounts), amounts, names)


def cloud_from(table: Table, name: str, roles: Roles, most: int | None, seed: int) -> Cloud:
    """As `read_cloud`, from a table that has been read. `name` is that of its file."""
    if not roles.coordinates:
        raise InputError(f"Choose at least one coordinate of {name}.")
    used = [*roles.coordinates, *filter(None, [roles.amounts])]
    known = {*numeric_columns(table)}
    if absent := [n for n in used if n not in known] + [
        n for n in [roles.names] if n and n not in table.frame
    ]:
        raise InputError(f"{name} has no column of numbers or names called “{absent[0]}”.")
    rows, doubts = table.frame.dropna(subset=used), []
    if dropped := len(table.frame) - len(rows):
        doubts.append(f"{name}: {dropped:,} rows with a missing value are left out.")
    if rows.empty or not np.isfinite(rows[used].to_numpy(float)).all():
        raise InputError(f"{name} needs complete rows of finite numbers in {', '.join(used)}.")
    if roles.amounts and (rows[roles.amounts] < 0).any():
        raise InputError(f"{name}: “{roles.amounts}” has a negative value, so it is no weight.")
    if most and len(rows) > most:
        doubts.append(
            f"{name}: {most} of {len(rows):,} points, drawn with seed {seed}. The plan, its "
            "amounts and its cost are of those alone."
        )
        rows = rows.sample(most, random_state=seed).sort_index()
    names = pd.Series([f"row {k + 1}" for k in rows.index], rows.index)
    if roles.names:
        typed = table.cells([roles.names])[roles.names][rows.index].map(clean)
        names = typed.where(typed != "", names)
    amounts = rows[roles.amounts].to_numpy(float) if roles.amounts else None
    points = rows[list(roles.coordinates)].to_numpy(float)
    return Cloud(roles, points, amounts, tuple(names), doubts)


def read_cloud(
    source: Source,
    coordinates: Sequence[str],
    *,
    amounts: str = "",
    names: str = "",
    most: int | None = None,
    seed: int = 0,
    **reading: Any,
) -> Cloud:
    """Read a table of points, one a row. Rows with a missing value are left out.

    Args:
        source: A path, bytes or a binary file.
        coordinates: The headings of the coordinates.
        amounts: That of what each point has or needs; by default all are equal.
        names: That of the points' names; by default they are the rows' numbers.
        most: Take a random sample of this many rows, if there are more.
        seed: Picks the sample.
        reading: Options of `read_table`.
    """
    roles, name = Roles(tuple(coordinates), amounts, names), file_name(source) or "The file"
    return cloud_from(inspect_table(source, **reading), name, roles, most, seed)


def two_clouds(source: Cloud, target: Cloud, power: float = 2) -> NamedProblem:
    """The problem of moving one cloud onto the other.

    Args:
        source, target: From `read_cloud`. Coordinates with the same names are matched by name.
        power: 2 for the cost |x − y|², and 1 for |x − y|.
    """
    axes, y = source.roles.coordinates, target.points
    ours, theirs = ([name.lower() for name in c.roles.coordinates] for c in (source, target))
    if sorted(ours) == sorted(theirs) and len(set(ours)) == len(ours):
        y = y[:, [theirs.index(name) for name in ours]]
    units = {split_heading(name)[1] for name in axes}
    length = units.pop() if len(units) == 1 else ""
    sides = (
        usual if is_unnamed(name or "row name") or IDENTIFIER.fullmatch(name) else name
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
            f"The source has the coordinates {_listed(source.coordinates)} and the target "
            f"{_listed(target.coordinates)}; they need the same number. Choose them in the sidebar."
        )
    if hidden := source.coordinates[2:]:
        doubts.append(
            f"The cost also uses {_listed(hidden)}, which the picture does not show. If that is "
            "an amount or a name, take it out of the coordinates."
        )
    ours, theirs = ({name.lower() for name in roles.coordinates} for roles in (source, target))
    if ours != theirs and not any(all(map(is_unnamed, side)) for side in (ours, theirs)):
        doubts.append(
            f"The coordinates {_listed(source.coordinates)} are matched with "
            f"{_listed(target.coordinates)}, in that order."
        )
        for pair in zip(source.coordinates, target.coordinates, strict=True):
            doubts += unit_doubts(*pair)
    doubts += unit_doubts(source.amounts, target.amounts)
    if any(re.fullmatch(r"lat(itude)?", name) for name in ours):
        doubts.append("Latitude and longitude count as a flat grid, so the costs are in degrees.")
    return doubts


def _listed(names: Sequence[str], most: int = 5) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(f"“{name}”" for name in names[:most]) + more
