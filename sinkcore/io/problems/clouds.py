"""Two tables of points, and the problem of moving one cloud onto the other."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sinkcore import validation
from sinkcore.arrays import Array, Indices, Mask
from sinkcore.errors import InputError, listed
from sinkcore.io.problems.headings import IDENTIFIER, is_total, is_unnamed, split_heading
from sinkcore.io.problems.roles import MOST_LABELS, Roles, numeric_columns
from sinkcore.io.source import Source, file_name
from sinkcore.io.tables import Table, inspect_table
from sinkcore.io.tables.labels import clean
from sinkcore.transport.classes import Classes
from sinkcore.transport.named import Labels, NamedProblem, from_places

ALONE = " The plan and its cost are of those alone."  # ends the notice of a sample


@dataclass(frozen=True)
class Cloud:
    """A point cloud from a table.

    Attributes:
        roles: The headings of its `coordinates`, `amounts`, `names` and `labels`.
        points: The coordinates of the rows in use, in the file's order.
        amounts: Their amounts, or None if all are equal.
        names: Their names.
        doubts: Notices of rows that are not in use.
        labels: Their labels; an empty one is none.
        rows: Their places in the table, from 0.
        total: The number of rows that could be used, of which these may be a sample.
    """

    roles: Roles
    points: Array
    amounts: Array | None
    names: tuple[str, ...]
    doubts: list[str]
    labels: tuple[str, ...] = ()
    rows: Indices = field(default_factory=lambda: np.empty(0, np.intp))
    total: int = 0


class Places(NamedTuple):
    """Two clouds' points, such that the cost is a power of their distance."""

    x: Array
    y: Array
    power: float


def cloud_from(
    table: Table, name: str, roles: Roles, most: int | None, seed: int, scale_up: bool = False
) -> Cloud:
    """Take a cloud from a table that has been read. `name` is that of its file."""
    if not roles.coordinates:
        raise InputError(f"Choose at least one coordinate of {name}.")
    used = [*roles.coordinates, *filter(None, [roles.amounts])]
    known = {*numeric_columns(table)}
    if absent := [n for n in used if n not in known] + [
        n for n in (roles.names, roles.labels) if n and n not in table.frame
    ]:
        raise InputError(f"{name} has no column of numbers or names called “{absent[0]}”.")
    values = table.frame[used].to_numpy(float)
    no_totals = ~_totals(table.frame, values)
    rows, doubts = table.frame.index[no_totals & ~np.isnan(values).any(axis=1)].to_series(), []
    if dropped := no_totals.sum() - len(rows):
        doubts.append(f"{name}: {dropped:,} rows with a missing value are left out.")
    if rows.empty or np.isinf(values).any(axis=1)[rows].any():
        raise InputError(f"{name} needs complete rows of finite numbers in {listed(used)}.")
    weights = values[:, -1]
    if roles.amounts and (weights[rows] < 0).any():
        raise InputError(f"{name}: “{roles.amounts}” has a negative value, so it is no weight.")
    whole, factor = rows, 1.0
    if most and len(whole) > most:
        rows = whole.sample(most, random_state=seed).sort_index()
        doubt = f"{name}: {most} of {len(whole):,} points, drawn with seed {seed}."
        if scale_up and roles.amounts and (drawn := weights[rows].sum()):
            factor = weights[whole].sum() / drawn  # or the rest would look like a shortage
            doubt += f" To stand for them all, their amounts are multiplied by {factor:.4g}."
        doubts.append(doubt + ALONE)
    names = pd.Series([f"row {k + 1}" for k in rows.index], rows.index)
    if roles.names:
        typed = table.cells([roles.names])[roles.names][rows.index].map(clean)
        names = typed.where(typed != "", names)
    amounts = weights[rows] * factor if roles.amounts else None
    points = values[rows, : len(roles.coordinates)]
    labels = _labels(table, name, roles.labels)[rows.index] if roles.labels else ()
    return Cloud(
        roles, points, amounts, tuple(names), doubts, tuple(labels), rows.to_numpy(), len(whole)
    )


def _labels(table: Table, name: str, heading: str) -> "pd.Series[str]":
    """A column as text, in which 3 and 3.0 are one label, and a missing one is empty."""
    column = table.frame[heading]
    if (count := column.nunique()) > MOST_LABELS:
        raise InputError(
            f"{name}: “{heading}” has {count:,} different values, and there may be up to "
            f"{MOST_LABELS} labels. Give it another role."
        )
    spell = "{:z.15g}".format if column.dtype.kind == "f" else clean
    return column.map(spell, na_action="ignore").fillna("").astype(object)


def _totals(frame: pd.DataFrame, values: Array) -> Mask:
    """The rows that are labelled as a total, and are no point or add up the others."""
    labelled = np.zeros(len(frame), bool)
    for _, column in frame.select_dtypes(exclude="number").items():
        labelled |= column.isin([t for t in column.dropna().unique() if is_total(str(t))])
    if not labelled.any():
        return labelled
    sums = np.nansum(values[~labelled], axis=0)
    adds_up = np.isclose(values, sums, rtol=1e-3) & (sums != 0)
    labelled &= (np.isnan(values) | adds_up).any(axis=1)
    return labelled


def read_cloud(
    source: Source,
    coordinates: Sequence[str | slice],
    *,
    amounts: str = "",
    names: str = "",
    labels: str = "",
    most: int | None = None,
    seed: int = 0,
    scale_up: bool = False,
    **reading: Any,
) -> Cloud:
    """Read a table of points, one a row. Totals and rows with a missing value are left out.

    Args:
        source: A path, bytes or a binary file.
        coordinates: The headings of the coordinates. `slice("pixel 1", "pixel 64")` stands for
            those two and all between. The columns of a .npy file are "column 1" and so on.
        amounts: The heading of the points' amounts; by default all are equal.
        names: The heading of the points' names; by default they are the rows' numbers.
        labels: The heading of the points' labels, such as their classes.
        most: Take a random sample of this many rows, if there are more.
        seed: The seed of the sample.
        scale_up: Multiply a sample's amounts so that they add up to those of all the rows.
        reading: Options of `read_table`.

    Returns:
        A `Cloud`.

    Raises:
        InputError: If the file cannot be read, lacks a column, or has no complete row.
    """
    table, name = inspect_table(source, **reading), file_name(source) or "The file"
    headings = [n for each in coordinates for n in _headings(each, table, name)]
    roles = Roles(tuple(headings), amounts, names, labels)
    return cloud_from(table, name, roles, most, seed, scale_up)


def _headings(wanted: str | slice, table: Table, name: str) -> list[str]:
    if not isinstance(wanted, slice):
        return [wanted]
    if absent := [n for n in (wanted.start, wanted.stop) if n is not None and n not in table.frame]:
        raise InputError(f"{name} has no column called “{absent[0]}”.")
    return list(table.frame.columns.to_series().loc[wanted])


def two_clouds(
    source: Cloud,
    target: Cloud,
    power: float = 2,
    *,
    cosine: bool = False,
    standardize: bool = False,
    scale: float | None = None,
) -> NamedProblem:
    """The problem of moving one cloud onto the other.

    Args:
        source: A cloud from `read_cloud`.
        target: Another. Their coordinates are matched by name if they can be.
        power: 2 for the cost |x − y|², and 1 for |x − y|.
        cosine: Take the cost 1 − cos(x, y) instead.
        standardize: First give each coordinate the mean 0 and the deviation 1, over both clouds.
        scale: The cost that ε and τ are shares of; by default the largest.

    Returns:
        A `NamedProblem`.

    Raises:
        InputError: If the clouds differ in their number of coordinates, or a cosine has no meaning.
    """
    x, y, power = places_of(source, target, power, cosine, standardize)
    names = source.names, target.names, side_labels(source, target, power, cosine, standardize)
    problem = from_places(x, y, source.amounts, target.amounts, *names, power, scale)
    return replace(problem, classes=classes_of(source, target))


def aligned_points(source: Cloud, target: Cloud) -> Array:
    """The target's points, with their coordinates in the source's order."""
    ours, theirs = ([name.lower() for name in c.roles.coordinates] for c in (source, target))
    if len(ours) != len(theirs):
        raise InputError(
            f"The source's points have {len(ours)} coordinates and the target's {len(theirs)}; "
            "they need the same number."
        )
    if ours == theirs or sorted(ours) != sorted(theirs) or len(set(ours)) < len(ours):
        return target.points
    place = {name: k for k, name in enumerate(theirs)}
    return target.points[:, [place[name] for name in ours]]


def places_of(
    source: Cloud, target: Cloud, power: float, cosine: bool, standardize: bool
) -> Places:
    """The points between which the cost is taken. The arguments are those of `two_clouds`."""
    x, y = source.points, aligned_points(source, target)
    if standardize:
        both = np.vstack([x, y])
        middle, spread = both.mean(axis=0), np.where(np.ptp(both, axis=0), both.std(axis=0), 1.0)
        x, y = (x - middle) / spread, (y - middle) / spread
    if not cosine:
        return Places(x, y, validation.number("power", power))
    return Places(_directions(x, source, "source"), _directions(y, target, "target"), 2)


def _directions(points: Array, cloud: Cloud, side: str) -> Array:
    """Points at the length 1/√2, at which a squared distance is 1 − cos."""
    lengths = np.linalg.norm(points, axis=1)
    if not lengths.all():
        raise InputError(
            f"The {side}'s “{cloud.names[lengths.argmin()]}” has only zeros as its coordinates, so "
            "it has no direction for a cosine. Leave it out, or choose another cost."
        )
    unit: Array = points / (2**0.5 * lengths[:, None])
    return unit


def side_labels(
    source: Cloud, target: Cloud, power: float, cosine: bool, standardize: bool
) -> Labels:
    """The names of the problem's sides, units and axes."""
    axes = source.roles.coordinates
    units = {split_heading(name)[1] for name in axes}
    length = units.pop() if len(units) == 1 and not (cosine or standardize) else ""
    sides = (
        usual
        if not name or name in axes or is_unnamed(name) or IDENTIFIER.fullmatch(name)
        else name
        for name, usual in ((source.roles.names, "Source"), (target.roles.names, "Target"))
    )
    if cosine or standardize:
        how = "of the direction" if cosine else "standardized"
        axes = tuple(f"{split_heading(name)[0]}, {how}" for name in axes)
    return Labels(
        next(sides),
        next(sides),
        length + "²" * bool(length and power == 2),
        split_heading(source.roles.amounts)[1] or split_heading(target.roles.amounts)[1],
        axes,
    )


def classes_of(source: Cloud, target: Cloud) -> Classes | None:
    """The labels of both clouds' points; None if no point has one."""
    sides = [cloud.labels or ("",) * len(cloud.points) for cloud in (source, target)]
    return Classes.of(*sides) if any(map(any, sides)) else None
