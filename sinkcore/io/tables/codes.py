"""Numbers such as -999, which stand for "missing" and would ruin a fit."""

import re
from itertools import takewhile
from typing import NamedTuple

import numpy as np
import pandas as pd

from sinkcore.arrays import Array
from sinkcore.io.tables.grid import excerpt

# Runs of one digit, near neighbors of 99 or 999, and the ends of integer and float types.
_CODE = re.compile(
    r"-?(?:9{2,}(?:\.9+)?|9+[678]|99+0|8{2,}|7{2,}|3276[78]|65535|214748364[78]|[\d.]+e\+[23]\d)"
    r"|-(?:9\.9+|[1-9]0*|(\d)\1+)"
)
_MOST_CODES = 3  # At each end: surveys tell "refused" from "does not know".
_FEWEST_VALUES = 5
# Any round value is suspect when it lies this many times the others' range away from them.
_FAR = 20
# For these, and for a negative code among values that never are, a few of their steps are enough.
_SURE_CODE = re.compile(r"-99|9999")
_STEPS = 5
# Any other value that occurs only once may be chance.
_NO_CHANCE = re.compile(r"-999|-(\d)\1{2,}$|(\d)\2{5,}$")


class Code(NamedTuple):
    """A number that is suspected to stand for "missing", with its columns and a warning."""

    value: float
    columns: tuple[str, ...]
    doubt: str


def find_codes(frame: pd.DataFrame) -> list[Code]:
    found: dict[float, dict[str, int]] = {}
    among_text = set()
    for name, column in frame.items():
        if column.dtype == float:
            suspects = _suspects(column.to_numpy())
        else:
            suspects = _suspects_among_text(column)
            among_text |= {value for value, _ in suspects}
        for value, count in suspects:
            found.setdefault(value, {})[str(name)] = count
    codes = []
    for value, counts in found.items():
        if sum(counts.values()) == 1 and not (
            _NO_CHANCE.match(f"{value:.15g}") or value in among_text
        ):
            continue
        first, *others = counts
        where = excerpt(first) + (f" and {len(others):,} more column(s)" if others else "")
        doubt = (
            f"{value:.15g} occurs {sum(counts.values()):,} time(s) in {where}, far from the other "
            "values. If it is a code for no value, declare it missing."
        )
        codes.append(Code(value, tuple(counts), doubt))
    return codes


def _suspects(column: Array) -> list[tuple[float, int]]:
    """The extreme values that stand apart from the rest, and how often each occurs."""
    values, counts = np.unique(column[np.isfinite(column)], return_counts=True)
    if len(values) == 1 and f"{values[0]:.15g}".startswith("-999"):  # never measured at all
        return [(float(values[0]), int(counts[0]))]
    low = len(list(takewhile(_looks_like_code, values[:_MOST_CODES])))
    high = len(values) - len(list(takewhile(_looks_like_code, values[::-1][:_MOST_CODES])))
    suspects = {}
    for index in {*range(low), *range(high, len(values)), 0, len(values) - 1}:
        coded = not low <= index < high
        rest = values[low:high] if coded else values[1:] if index == 0 else values[:-1]
        if len(rest) < (2 if coded else _FEWEST_VALUES):
            continue
        value, least, most = float(values[index]), float(rest[0]), float(rest[-1])
        gap, spread = max(least - value, value - most), most - least
        if not coded:
            apart = value == float(f"{value:.2g}") and abs(value) >= 1 and gap > _FAR * spread
        elif len(rest) >= _FEWEST_VALUES and (
            value < 0 <= least or _SURE_CODE.match(f"{value:.15g}")
        ):
            apart = gap >= 1 and gap > _STEPS * spread / (len(rest) - 1)
        else:
            apart = gap > max(spread, abs(value) / 4) and abs(value) >= 9
        if apart:
            suspects[value] = int(counts[index])
    return sorted(suspects.items())


def _suspects_among_text(column: "pd.Series[str]") -> list[tuple[float, int]]:
    """The numbers in a column of dates or names, if they are few and all look like codes."""
    numbers = column[column.str.fullmatch(r"-?[0-9]{1,15}(\.[0-9]+)?", na=False)]
    counts = numbers.astype(float).value_counts()
    if len(counts) > _MOST_CODES or 2 * len(numbers) >= column.count():
        return []
    suspects = sorted(zip(counts.index.tolist(), counts.tolist(), strict=True))
    return suspects if all(_looks_like_code(value) for value, _ in suspects) else []


def _looks_like_code(value: float) -> bool:
    return bool(_CODE.fullmatch(f"{value:.15g}"))
