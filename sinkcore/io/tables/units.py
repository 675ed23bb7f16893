"""Cells such as "3.5 kg". Their unit is left out only on request, and never converted."""

from itertools import compress

from sinkcore.arrays import Mask
from sinkcore.io.tables.grid import Cell, Fix, Notes, TableError, as_text, excerpt
from sinkcore.io.tables.numbers import may_be_label, split_unit


def doubt_unit(name: str, words: list[Cell], notes: Notes) -> bool:
    """Add a note if all the words are numbers with units. Returns whether that is a doubt."""
    units = set()
    for word in words:
        number, unit = split_unit(word)
        ending = as_text(word).removeprefix(str(number))
        if not unit or (len(ending) == 1 and ending != "g" and may_be_label(number, ending)):
            return False
        units.add(unit)
    kept = f"Column {excerpt(name)} is kept as text, since"
    if len(units) > 1:
        notes.add(f"{kept} its values end in different units: {_listed(units)}.")
        return False
    notes.add(
        f"{kept} values such as {excerpt(as_text(words[0]))} have a unit. Read it as numbers to "
        "leave the unit out.",
        doubt=True,
        fix=Fix("numbers", name),
    )
    return True


def without_unit(name: str, cells: list[Cell], declared: Mask, notes: Notes) -> list[Cell]:
    pairs = list(map(split_unit, cells))
    units = {unit for _, unit in compress(pairs, ~declared) if unit}
    if len(units) > 1:
        raise TableError(
            f"column {excerpt(name)} mixes the units {_listed(units)}; convert them to one, or "
            "do not read it as numbers"
        )
    if units:
        notes.add(f"Column {excerpt(name)} was read as numbers, without its {_listed(units)}.")
    return [number for number, _ in pairs]


def _listed(units: set[str]) -> str:
    return excerpt(", ".join(sorted(units)))
