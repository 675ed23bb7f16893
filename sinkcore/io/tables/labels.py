"""Columns of text, and numbers that are really identifiers."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

import numpy as np
import pandas as pd

from sinkcore.io.export import unguard
from sinkcore.io.tables.grid import Cell, Fix, Notes, as_text, excerpt
from sinkcore.io.tables.numbers import MISSING_TEXT, is_missing

# The parts of a date or a time are padded with zeros too, and are numbers.
_CALENDAR = re.compile(
    r"(year|month|week|day|hour|minute|second)s?|yy|yr|mm|mo|mon|dd|dy|doy|hh|hr|mn|min|ss|sec",
    re.IGNORECASE,
)
_ABBREVIATION = re.compile(r"[A-Z]{2,5}")
_FLOAT_DIGITS = 15


def clean(cell: Cell) -> str:
    return unguard(unicodedata.normalize("NFC", as_text(cell)).replace("\xa0", " ")).strip()


def identifier_in(name: str, cells: Sequence[Cell]) -> str | None:
    """A whole number in the column that a float would change, such as 00501; or None."""
    example = None
    for text in map(as_text, cells):
        if not (text.isascii() and text.isdigit()):
            if any(c.isdigit() for c in text) and not re.fullmatch(r"-9+|[A-Za-z].*", text):
                return None
        elif not example and len(text) > 1:
            padded = text[0] == "0" and not _CALENDAR.fullmatch(name)
            rounded = len(text) > _FLOAT_DIGITS and Decimal(repr(float(text))) != Decimal(text)
            example = text if padded or rounded else None
    return example


def as_labels(
    name: str, cells: list[Cell], counts: np.ndarray, notes: Notes, *, na_is_gap: bool
) -> list[str | None]:
    """The label of each distinct cell. `na_is_gap` is whether the file has NA among numbers."""
    labels = list(map(clean, cells))
    gaps = set(MISSING_TEXT)
    if times := sum(count for label, count in zip(labels, counts, strict=True) if label == "NA"):
        others = pd.unique(np.array([t for t in labels if not is_missing(t)], dtype=object))
        found = f'"NA" occurs {times:,} time(s) in column {excerpt(name)}'
        if len(others) and all(map(_ABBREVIATION.fullmatch, others)):
            gaps.remove("NA")
            notes.add(
                f"{found}, and was kept as a category like {excerpt(others[0])}. If it means no "
                "value, declare it missing.",
                doubt=True,
                fix=Fix("missing", (name, "NA")),
            )
        elif len(others):
            notes.add(
                f"{found}, and was read as missing. If it is a category, keep the column as text.",
                doubt=times > 1 and not na_is_gap,
                fix=Fix("text", name),
            )
    return [None if label in gaps else label for label in labels]
