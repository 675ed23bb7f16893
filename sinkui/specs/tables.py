"""A table from the user, read with the options in the link."""

import json
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self, TypeVar

from sinkcore import InputError
from sinkcore.io.tables import Table, TableError, inspect_table
from sinkcore.io.tables.arrays import ARRAYS
from sinkcore.io.tables.legacy import ENCODINGS
from sinkcore.io.tables.options import Missing
from sinkcore.io.tables.reader import is_text
from sinkui.live.building.files import ExampleFile, File, Picker, Waiting
from sinkui.live.building.notices import Notice
from sinkui.live.building.settings import Settings
from sinkui.specs.replacement import Dependents, follow_file

T = TypeVar("T")

ROWS = {"header_row": "Header row", "first_row": "First data row", "last_row": "Last data row"}
TYPES = {"text": "Keep as text", "numbers": "Read as numbers"}
_FIXES = {
    "text": "Keep {} as text",
    "numbers": "Read {} as numbers",
    "sheet": "Read the sheet {}",
    "header_row": "Use line {} as the header",
    "first_row": "Start the data at line {}",
}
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
    picker: str

    @property
    def code(self) -> str:
        """The call that reads this file in the same way."""
        options = "".join(f", {name}={value!r}" for name, value in self.options.items())
        return f"sc.read_table({self.name!r}{options})"

    def doubts(self, settings: Settings) -> list[str]:
        return doubts(self.table, self.name, self.picker, settings.texts)


@dataclass(frozen=True)
class Upload:
    """A table's file in the picker `name`, which is read as the settings say."""

    settings: Settings
    name: str
    file: File
    inspect: Callable[..., Table]
    options: dict[str, Any] = field(default_factory=dict)  # the reader's

    def as_set(self) -> Self:
        """This upload, with the reader's options as the settings have them now."""
        texts, options = self.settings.texts, dict[str, Any]()
        if not is_text(self.file.data) and (sheet := texts.get(f"{self.name}_sheet")):
            first = self.attempt(self.inspect, {})
            options |= {"sheet": sheet} if sheet in first.sheets and sheet != first.sheet else {}
        for option in self.menus:
            if choice := MENUS[option][1].get(texts.get(f"{self.name}_{option}", "")):
                options[option] = choice[1]
        return replace(self, options=options | _typed(texts, self.name))

    @property
    def menus(self) -> Sequence[str]:
        if ARRAYS.match(self.file.data):
            return []
        return list(MENUS) if is_text(self.file.data) else ["header", "decimal"]

    def attempt(self, inspect: Callable[..., T], options: dict[str, Any]) -> T | TableError:
        """The result of `inspect` on the file with these options, or its refusal."""
        reader = partial(inspect, self.file.data, name=self.file.name, **options)
        try:
            return self.settings.read_file(self.name, (inspect, *options.items()), reader)
        except TableError as refusal:
            return refusal

    def table(self) -> UserTable:
        """Read the table. Raises InputError for a bad file."""
        if isinstance(result := self.attempt(self.inspect, self.options), TableError):
            raise InputError(str(result))
        key = self.file.key, *self.options.items()
        return UserTable(result, self.file.name, self.options, key, self.name)


def _headings(upload: Upload) -> object:
    """A table's sorted headings; or, if it has none, its file's checksum."""
    table = upload.attempt(upload.inspect, upload.options)
    if isinstance(table, TableError) or not table.header:
        return upload.file.checksum
    return sorted(table.frame.columns)


def upload(
    settings: Settings,
    name: str,
    label: str,
    example: ExampleFile | None,
    dependents: Dependents,
    inspect: Callable[..., Table] = inspect_table,
    outline: Callable[[Upload], object] = _headings,
    check: Callable[[File], None] = lambda file: None,
) -> Upload | None:
    """Declare a picker for a table, and the reader's menus. Returns its file, if it has one.

    Args:
        settings: The page's.
        name: The picker's name in a link.
        label: The picker's label.
        example: What the page shows while it waits for the file.
        dependents: The settings that depend on the table.
        inspect: Reads the table.
        outline: Gives what a revised file has in common with this one.
        check: May refuse the file before it is read.
    """
    help = (
        "CSV, text, Excel, .ods, Parquet, Stata or NumPy, up to 50 MB. It stays in memory, in "
        "your session only."
    )
    if (file := settings.file(Picker(name, label, help, example=example))) is None:
        return None
    check(file)
    found = Upload(settings, name, file, inspect)
    dependents = replace(dependents, resets=(*dependents.resets, *of_reading(name)))
    follow_file(
        settings,
        name,
        file,
        dependents,
        lambda: found.as_set().options,
        lambda: outline(found.as_set()),
    )
    first = None if is_text(file.data) else found.attempt(inspect, {})
    if not (found.menus or (first and len(first.sheets) > 1)):
        return found.as_set()
    with settings.folded("How it is read"):
        if first and first.sheets:
            sheets, own = {sheet: sheet for sheet in first.sheets}, of_sheet(name)
            settings.choice(f"{name}_sheet", "Sheet", sheets, first.sheet, resets=own)
        for option in found.menus:
            title, choices = MENUS[option]
            labels = {"auto": "Detect"} | {key: choice[0] for key, choice in choices.items()}
            settings.choice(f"{name}_{option}", title, labels)
    return found.as_set()


def require(user: T | None, what: str) -> T:
    if user is None:
        raise Waiting(f"Upload {what} in the sidebar to begin.")
    return user


def doubts(table: Table, file_name: str, picker: str, texts: Mapping[str, str]) -> list[str]:
    """A table's doubts as warnings. One that has another reading is a `Notice` that takes it."""
    codes, found = {code.doubt: code for code in table.codes}, list[str]()

    def declaring(value: str, columns: Sequence[str]) -> tuple[str, dict[str, str]]:
        entries = [f'"{column}" = {value}' for column in columns] or [value]
        listed = "; ".join(filter(None, [missing_text(texts, picker), *entries]))
        return f"Declare {value} missing", {f"{picker}_missing": listed}

    for doubt in table.doubts:
        words, fix = f"{file_name}: {doubt}", table.fixes.get(doubt)
        if code := codes.get(doubt):
            # In all columns, unless the number is an ordinary value in some of them.
            numbers = table.frame.select_dtypes("number")
            others = numbers.drop(columns=list(code.columns), errors="ignore")
            columns = code.columns if (others == code.value).any(axis=None) else ()
            words = Notice(words, *declaring(f"{code.value:.15g}", columns))
        elif fix and isinstance(fix.value, tuple):
            words = Notice(words, *declaring(fix.value[1], fix.value[:1]))
        elif fix:
            setting, value = f"{picker}_{fix.option}", str(fix.value)
            if fix.option in TYPES:
                value = json.dumps([*column_names(texts, setting), value], ensure_ascii=False)
            resets = of_sheet(picker) if fix.option in ("sheet", "header_row") else ()
            words = Notice(words, _FIXES[fix.option].format(fix.value), {setting: value}, resets)
        found.append(words)
    return found


def of_sheet(name: str) -> list[str]:
    """The settings that make no sense on another sheet."""
    return [f"{name}_{option}" for option in (*ROWS, *TYPES, "missing", "cells")]


def of_reading(name: str) -> list[str]:
    """The names of all the settings that say how a picker's table is read."""
    return [*of_sheet(name), *(f"{name}_{option}" for option in (*MENUS, "sheet"))]


def _typed(texts: Mapping[str, str], name: str) -> dict[str, Any]:
    """The options whose fields stand beside the raw lines. A link leaves out the empty ones."""
    options: dict[str, Any] = {option: line_number(texts, f"{name}_{option}") for option in ROWS}
    options["missing"] = _missing(missing_text(texts, name))
    options |= {option: tuple(column_names(texts, f"{name}_{option}")) for option in TYPES}
    return {option: value for option, value in options.items() if value}


def column_names(texts: Mapping[str, str], setting: str) -> list[str]:
    """The column names in a setting, which a link holds as a JSON list."""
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
