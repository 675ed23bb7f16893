"""Which columns of a table of points are coordinates, amounts, names and labels."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sinkcore.errors import InputError, listed
from sinkcore.io.problems.headings import (
    DEMAND,
    IDENTIFIER,
    SUPPLY,
    is_amounts,
    is_unnamed,
    names_a_side,
    split_heading,
    unit_doubts,
)
from sinkcore.io.tables import Table

MOST_LABELS = 100
MANY_NUMBERED = 10  # coordinates such as pc1, pc2: a weight beside them is not one more
_AXIS = re.compile(r"[xyzt]\d*|lat\w*|lon\w*|lng|east\w*|north\w*|position|value|bin", re.I)
_LABEL = re.compile(
    r"(.*[ _.-])?(labels?|class(es)?|clusters?|categor(y|ies)|groups?|(cell[ _.-]?)?types?|species"
    r"|digits?|leiden|louvain|batch(es)?)([ _.-]?(ids?|names?|\d+))?",
    re.I,
)
# These are labels only among numbered coordinates, and if they hold a few whole numbers.
_OUTCOME = re.compile(r"(y|targets?)([ _]?(s|t|src|tgt|source|target|train|test))?", re.I)
_NUMBERED = re.compile(r"(.*?)[\d_ .-]*\d")


@dataclass(frozen=True)
class Roles:
    """The headings of a table's columns. An empty one means that there is no such column."""

    coordinates: tuple[str, ...]
    amounts: str = ""
    names: str = ""
    labels: str = ""


def numeric_columns(table: Table) -> list[str]:
    return [str(name) for name, kind in table.frame.dtypes.items() if kind.kind in "iuf"]


def label_columns(table: Table) -> list[str]:
    """The columns that are headed like labels. None of them is guessed to be a coordinate."""
    frame, numeric = table.frame, numeric_columns(table)
    stems = Counter(match[1] for name in numeric if (match := _NUMBERED.fullmatch(name)))
    numbered = {stem for stem, count in stems.items() if count >= 3}

    def is_label(name: str) -> bool:
        if _LABEL.fullmatch(name):  # but class_1 … class_9 may be probabilities
            match = _NUMBERED.fullmatch(name)
            return not (match and match[1] in numbered)
        return bool(numbered and _OUTCOME.fullmatch(name)) and has_few_values(frame[name])

    return [str(name) for name in frame.columns if is_label(str(name))]


def likely_labels(table: Table) -> list[str]:
    """The `label_columns` that one may want to transfer. A batch says only where a row is from."""
    frame, numeric = table.frame, numeric_columns(table)
    return [
        name
        for name in label_columns(table)
        if "batch" not in name.lower()
        and 0 < frame[name].nunique() <= MOST_LABELS
        and (name in numeric or not frame[name].is_unique)
    ]


def has_few_values(column: "pd.Series[float]") -> bool:
    """Whether a column could be labels: a few words or whole numbers, each in several rows."""
    values = column.dropna().unique()
    whole = values.dtype.kind != "f" or bool(
        (np.isfinite(values) & (values == values.round())).all()
    )
    return whole and 1 < len(values) <= min(MOST_LABELS, len(column) / 2)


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
    """Guess the role of each of a table's columns. `side` is 0 for the source, else 1.

    The amounts are headed as such, or else are a last column that the other table lacks. Beside
    coordinates that both tables have, a first column is names.
    """
    headed, numeric = amount_columns(table, side), numeric_columns(table)
    labelled = label_columns(table)
    headed = headed[:1] + [name for name in headed[1:] if names_a_side(name)]
    filled = table.frame.notna().any()
    own = [name for name in numeric if name not in (*headed, *labelled) and filled[name]]
    theirs = {name.lower() for name in numeric_columns(other)}
    shared = [name for name in own if name.lower() in theirs]
    # Under any heading, words that never repeat are names.
    labelled = [n for n in labelled if n in numeric or not table.frame[n].is_unique]
    taken = {*numeric, *labelled}
    names = next((str(name) for name in table.frame.columns if name not in taken), "")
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
    usable = sorted(likely_labels(table), key=lambda name: name not in other.frame)
    return Roles(coordinates, amounts, names, next(iter(usable), ""))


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
    numbered = sum(bool(_NUMBERED.fullmatch(name)) for name in roles.coordinates) >= MANY_NUMBERED
    return "" if of_place or numbered else "is taken as the amounts, but could be a coordinate"


def coordinate_doubts(source: Roles, target: Roles) -> list[str]:
    """Notices of coordinates that may not be what they seem."""
    doubts = []
    if len(source.coordinates) != len(target.coordinates):
        raise InputError(
            f"The source has the coordinates {_quoted(source.coordinates)} and the target "
            f"{_quoted(target.coordinates)}; they need the same number. Choose them in the sidebar."
        )
    others = [name for name in source.coordinates if not _AXIS.fullmatch(split_heading(name)[0])]
    if len(source.coordinates) - 2 >= len(others) > 0 and len(source.coordinates) < 6:
        doubts.append(
            f"The cost also uses {_quoted(others)}. If that is no coordinate, change its role."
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
