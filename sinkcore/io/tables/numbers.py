"""Numbers as people write them: decimal marks, thousands, signs, currencies and flags."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from sinkcore.io.tables.grid import Cell, as_text

MISSING_TEXT = frozenset(["", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "#N/A", "<NA>"])
# Among words, "none" or "-" may be a category; among numbers they can only be gaps.
_MISSING_NUMBER = {text.lower() for text in MISSING_TEXT} | {
    *("none", "nil", "missing", "n.a.", "n.a", "-nan", "\\n", "-", "--", "–", "—", ".", "..", "?")
}
# Publishers' signs for a gap, which may carry a flag: "***", "---", "…", ":" or ": c".
_GAP_SIGNS = re.compile(r"[-–—.…*:_/]+|: ?[a-z]{1,3}")
# k, m, M, B, G and T scale a number, and S and W give it a sign, so they are no flags.
_FLAGGED = re.compile(
    r"(.{0,40}?\d%?)"
    r"( ?[*#†‡ᵃ-ᵛ]{1,3}| ?[(\[][A-Za-z]{1,3}[)\]]| ?(?![kKmMBGTSW])[A-Za-z]| [bcdepru]{2,3}| +# .*)"
)
CURRENCY = r"(?:US|[RACS])?[$€£¥₹₩₽₺₪¢]|USD|EUR|GBP|CHF"
_DECORATED = re.compile(
    rf"([-+(]?) ?(?:{CURRENCY}|%)? ?([-+(]?) ?"
    r"([.,]?\d(?:[\d.,' ]{0,60}\d)?(?:e[-+]?\d+)?)"
    rf" ?([-)]?) ?(?:{CURRENCY}|%)?(\)?)",
    re.IGNORECASE,
)
_WITH_UNIT = re.compile(r"(.{0,40}?\d) ?((?:[^\W\d_]|[°€$£])[^\s\d]{0,11}[23]?)")
_SIGNS = {"": 1.0, "+": 1.0, "-": -1.0, "()": -1.0}
# Groups of two are the Indian 12,34,567.
_GROUPED = {
    mark: re.compile(rf"[1-9]\d{{0,2}}([{other}' ])(?:(?:\d{{3}}\1)*|(?:\d\d,)+)\d{{3}}")
    for mark, other in (".,", ",.")
}
_YEARS = range(1800, 2201)
_ENOUGH_VOTES = 100


def is_missing(cell: Cell, *, signs: bool = True) -> bool:
    if not isinstance(cell, str):
        return False
    text = cell.strip().lower()
    return text in _MISSING_NUMBER or (signs and bool(_GAP_SIGNS.fullmatch(text)))


def split_flag(cell: Cell) -> tuple[Cell, str]:
    """The number and the flag of a cell such as "5.3 p"; any other cell has an empty flag."""
    match = isinstance(cell, str) and _FLAGGED.fullmatch(cell.strip())
    return (match[1], match[2]) if match and is_number(match[1]) else (cell, "")


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """The number and the unit of a cell such as "3.5 kg"; any other cell has an empty unit."""
    match = isinstance(cell, str) and _WITH_UNIT.fullmatch(cell.replace("\xa0", " ").strip())
    return (match[1], match[2]) if match and is_number(match[1]) else (cell, "")


def may_be_label(number: Cell, flag: str) -> bool:
    """Whether the flag may belong to the value, as in seat 12A, the 1990s or 1.5b dollars."""
    return flag == "b" or (flag.isascii() and flag.isalpha() and str(number).isdecimal())


def unflagged(cell: Cell) -> Cell:
    number, flag = split_flag(cell)
    return cell if may_be_label(number, flag) else number


def parse_number(cell: Cell, decimal: str) -> float | None:
    """The value of a cell, or None if it is not a number with this decimal mark."""
    if not isinstance(cell, str):
        return cell
    if "_" not in cell and (decimal == "." or "." not in cell):
        try:
            return float(cell.replace(decimal, "."))
        except ValueError:
            pass
    text = cell.strip()
    if not text.isascii():
        # Full-width forms and odd spaces only: NFKC would also turn 10² into 102.
        text = "".join(c if c.isdigit() else unicodedata.normalize("NFKC", c) for c in text)
        text = text.replace("−", "-").replace("–", "-").replace("’", "'")
    match = _DECORATED.fullmatch(text)
    if not match:
        return None
    sign = _SIGNS.get("".join(match.group(1, 2, 4, 5)))
    whole, mark, fraction = match[3].partition(decimal)
    if groups := _GROUPED[decimal].fullmatch(whole):
        whole = whole.replace(groups[1], "")
    if sign is None or "." in whole:
        return None
    try:
        return sign * float(f"{whole}.{fraction}" if mark else whole)
    except ValueError:
        return None


def is_number(cell: Cell) -> bool:
    return not is_missing(cell) and any(parse_number(cell, mark) is not None for mark in ".,")


def is_word(cell: Cell) -> bool:
    return not is_missing(cell) and not is_number(cell)


def is_year(text: str) -> bool:
    return len(text) == 4 and text.isdecimal() and int(text) in _YEARS


def decimal_evidence(cells: Iterable[Cell]) -> tuple[str | None, str | None]:
    """The decimal mark that cells prove, if any, and one cell that reads both ways, if any."""
    votes: Counter[str] = Counter()
    ambiguous = None
    for cell in cells:
        if not isinstance(cell, str) or ("." not in cell and "," not in cell):
            continue
        number = as_text(unflagged(cell))
        marks = [mark for mark in ".," if parse_number(number, mark) is not None]
        if len(marks) == 2:
            ambiguous = ambiguous or number
        elif marks:
            votes[marks[0]] += 1
            if votes.total() == _ENOUGH_VOTES:
                break
    return (votes.most_common(1)[0][0] if votes else None), ambiguous
