"""A table from the user, read with the options in the link."""

import json
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from sinkcore import InputError
from sinkcore.io.tables import Table, TableError, inspect_table
from sinkcore.io.tables.legacy import ENCODINGS
from sinkcore.io.tables.options import Missing
from sinkcore.io.tables.reader import is_text
from sinkui.live.files import Picker, Waiting
from sinkui.live.settings import Settings

ROWS = {"header_row": "Header row", "first_row": "First data row", "last_row": "Last data row"}
TYPES = {"text": "Keep as text", "numbers": "Read as numbers"}
_MOST_CHARACTERS = 2_000
# A value, perhaps after a column's name and "=". A comma before a digit is part of a number.
_ENTRY = re.compile(r'\s*(?:(?:"(.*?)"|([^;,=]+?))\s*=\s*)?((?:[^;,]|,(?=\d))+)')
_ENCODINGS = {"utf-8": "UTF-8", "utf-16": "UTF-16", **ENCODINGS}

# For each menu: its label, and by link value the label and meaning of each choice.
MENUS: dict[str, tuple[str, dict[str, tuple[str, Any]]]] = {
    "header": ("The table starts with", {"1": ("Column names", True), "0": ("Data", False)}),
    "decimal": ("Decimal mark", {"point": ("Point", "."), "comma": ("Comma", ",")}),
    "delimiter": (
        "Separator",
        {
            "comma": ("Comma", ","),
            "semicolon": ("Semicolon", ";"),
            "tab": ("Tab", "\t"),
            "space": ("Spaces", " "),
            "bar": ("Vertical bar", "|"),
        },
    ),
    "encoding": ("Encoding", {name: (label, name) for name, label in _ENCODINGS.items()}),
}


@dataclass(frozen=True)
class UserTable:
    table: Table
    name: str
    options: dict[str, Any]  # those that the user overrode
    key: Hashable

    @property
    def code(self) -> str:
        """The call that reads this file in the same way."""
        options = "".join(f", {name}={value!r}" for name, value in self.options.items())
        return f"sc.read_table({self.name!r}{options})"

    def as_typed(self, extended: pd.DataFrame) -> pd.DataFrame:
        """This table with added columns, in which its own cells are again as the file has them."""
        cells = self.table.cells()
        added = extended.drop(columns=cells.columns).set_axis(cells.index)
        return pd.concat([cells, added], axis=1)

    def doubts(self) -> list[str]:
        return [f"{self.name}: {doubt}" for doubt in self.table.doubts]


def user_table(
    settings: Settings,
    name: str,
    label: str,
    resets: Sequence[str] = (),
    inspect: Callable[..., Table] = inspect_table,
) -> UserTable | None:
    """The file in the picker `name`, if it has one. Raises InputError for a bad file."""
    help = (
        "CSV, text, Excel, .ods, Parquet or Stata, up to 50 MB. It stays in memory, in your "
        "session only."
    )
    if (file := settings.file(Picker(name, label, help, (*resets, f"{name}_")))) is None:
        return None

    def read(options: dict[str, Any]) -> Table | TableError:
        reader = partial(inspect, file.data, name=file.name, **options)
        try:
            return settings.read_file(name, tuple(options.items()), reader)
        except TableError as refusal:
            return refusal

    options: dict[str, Any] = {}
    with settings.folded("How it is read"):
        textual = is_text(file.data)
        if not textual and (first := read({})).sheets:
            sheets, own = {sheet: sheet for sheet in first.sheets}, [*resets, *of_sheet(name)]
            sheet = settings.choice(f"{name}_sheet", "Sheet", sheets, first.sheet, resets=own)
            options |= {} if sheet == first.sheet else {"sheet": sheet}
        for option in MENUS if textual else ("header", "decimal"):
            options |= _menu(settings, name, option)
    options |= _typed(settings.texts, name)
    if isinstance(result := read(options), TableError):
        raise InputError(str(result))
    return UserTable(result, file.name, options, (file.key, *options.items()))


def require(user: UserTable | None, what: str) -> UserTable:
    if user is None:
        raise Waiting(f"Upload {what} in the sidebar to begin.")
    return user


def of_sheet(name: str) -> list[str]:
    """The settings that make no sense on another sheet."""
    return [f"{name}_{option}" for option in (*ROWS, *TYPES, "missing")]


def of_reading(name: str) -> list[str]:
    """All that say how a table is read, though no one file has a use for them all."""
    return [*of_sheet(name), *(f"{name}_{option}" for option in (*MENUS, "sheet"))]


def _menu(settings: Settings, name: str, option: str) -> dict[str, Any]:
    """The option, if the user has set it."""
    title, choices = MENUS[option]
    labels = {"auto": "Detect"} | {key: choice[0] for key, choice in choices.items()}
    key = settings.choice(f"{name}_{option}", title, labels)
    return {} if key == "auto" else {option: choices[key][1]}


def _typed(texts: Mapping[str, str], name: str) -> dict[str, Any]:
    """The options whose fields stand beside the raw lines. A link leaves out the empty ones."""
    options: dict[str, Any] = {option: line_number(texts, f"{name}_{option}") for option in ROWS}
    options["missing"] = _missing(missing_text(texts, name))
    options |= {option: tuple(column_names(texts, f"{name}_{option}")) for option in TYPES}
    return {option: value for option, value in options.items() if value}


def column_names(texts: Mapping[str, str], setting: str) -> list[str]:
    """A link holds them as a JSON list."""
    try:
        names = json.loads(texts.get(setting, "[]")[:_MOST_CHARACTERS])
    except (ValueError, RecursionError):
        return []
    return list(dict.fromkeys(map(str, names))) if isinstance(names, list) else []


def line_number(texts: Mapping[str, str], setting: str) -> int | None:
    text = texts.get(setting, "")
    return (int(text) or None) if re.fullmatch(r"[0-9]{1,8}", text) else None


def missing_text(texts: Mapping[str, str], name: str) -> str:
    return texts.get(f"{name}_missing", "")[:_MOST_CHARACTERS]


def _missing(text: str) -> tuple[Missing, ...]:
    entries = ((quoted or bare, value.strip()) for quoted, bare, value in _ENTRY.findall(text))
    return tuple((column, value) if column else value for column, value in entries if value)
