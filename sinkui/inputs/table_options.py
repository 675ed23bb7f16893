"""The table reader's options as controls, and as values in the link."""

import json
import re
from collections.abc import Sequence
from typing import Any

import streamlit as st

from sinkcore.io.tables import Table
from sinkcore.io.tables.codes import Code
from sinkcore.io.tables.grid import Fix
from sinkcore.io.tables.legacy import ENCODINGS
from sinkcore.io.tables.options import Missing
from sinkui.inputs import settings

ROWS = {"header_row": "Header row", "first_row": "First data row", "last_row": "Last data row"}
TYPES = {"text": "Keep as text", "numbers": "Read as numbers"}
_TYPE_HELP = {
    "text": "As typed: NA is then a category, and not a missing value.",
    "numbers": "In spite of leading zeros, or of a unit such as kg.",
}
_LAST_LINE = 99_999_999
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


def menu(name: str, option: str) -> dict[str, Any]:
    """Show one menu, and return the option if the user has set it."""
    title, choices = MENUS[option]
    labels = {"auto": "Detect"} | {key: choice[0] for key, choice in choices.items()}
    key = settings.choice(f"{name}_{option}", title, labels)
    return {} if key == "auto" else {option: choices[key][1]}


def typed(name: str) -> dict[str, Any]:
    """The options of `fields`, which stand beside the raw lines and so are drawn after reading."""
    options: dict[str, Any] = {option: _line(f"{name}_{option}") for option in ROWS}
    options["missing"] = _missing(_missing_text(name))
    options |= {option: tuple(_columns(f"{name}_{option}")) for option in TYPES}
    return {option: value for option, value in options.items() if value}


def fields(name: str, table: Table | None) -> None:
    """An empty field shows what was detected."""
    found = (table.header_row or "none", table.lines[0], table.lines[-1]) if table else [None] * 3
    with st.container(horizontal=True):
        for (option, label), line in zip(ROWS.items(), found, strict=True):
            setting, hint = f"{name}_{option}", f"Detected: {line}" if line else "Detect"
            bound = _bind(setting, _line(setting))
            st.number_input(label, 1, _LAST_LINE, None, placeholder=hint, width=190, **bound)
        st.text_input(
            "Values that mean missing",
            placeholder="Such as -999; M; age = 99",
            help="Separate them with semicolons. With a column's name and =, only in that column.",
            **_bind(f"{name}_missing", _missing_text(name)),
        )
    with st.container(horizontal=True):
        for option, label in TYPES.items():
            chosen = _columns(setting := f"{name}_{option}")
            names = list(dict.fromkeys([*(table.frame.columns if table else ()), *chosen]))
            st.multiselect(
                label,
                names,
                placeholder="Detect",
                help=_TYPE_HELP[option],
                **_bind(setting, chosen),
            )


def label_of(fix: Fix) -> str:
    """For the button that applies it."""
    if isinstance(fix.value, tuple):
        return f"Declare {fix.value[1]} missing"
    labels = {
        "text": "Keep {} as text",
        "numbers": "Read {} as numbers",
        "sheet": "Read the sheet {}",
        "header_row": "Use line {} as the header",
        "first_row": "Start the data at line {}",
    }
    return labels[fix.option].format(fix.value)


def apply(name: str, fix: Fix, resets: Sequence[str]) -> None:
    """From a callback. `resets` are the settings that depend on the table's columns."""
    setting = f"{name}_{fix.option}"
    if isinstance(fix.value, tuple):
        _add_missing(name, ['"{}" = {}'.format(*fix.value)])
    elif fix.option in TYPES:
        settings.change(setting, _link_text([*_columns(setting), str(fix.value)]))
    elif fix.option == "first_row":
        settings.change(setting, str(fix.value))
    else:
        settings.change(setting, str(fix.value), [*resets, *of_sheet(name)])


def of_sheet(name: str) -> list[str]:
    """The settings that make no sense on another sheet."""
    return [f"{name}_{option}" for option in (*ROWS, *TYPES, "missing")]


def declare_missing(name: str, table: Table, code: Code) -> None:
    """In all columns, unless the number is an ordinary value in some of them."""
    others = table.frame.select_dtypes("number").drop(columns=list(code.columns), errors="ignore")
    entries = [value := f"{code.value:.15g}"]
    if (others == code.value).any(axis=None):
        entries = [f'"{column}" = {value}' for column in code.columns]
    _add_missing(name, entries)


def _add_missing(name: str, entries: list[str]) -> None:
    settings.change(f"{name}_missing", "; ".join(filter(None, [_missing_text(name), *entries])))


def _columns(setting: str) -> list[str]:
    """A link holds them as a JSON list."""
    try:
        names = json.loads(settings.store().get(setting, "[]")[:_MOST_CHARACTERS])
    except (ValueError, RecursionError):
        return []
    return list(dict.fromkeys(map(str, names))) if isinstance(names, list) else []


def _link_text(value: int | str | list[str] | None) -> str | None:
    if not value:
        return None
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list) else str(value)


def _line(setting: str) -> int | None:
    text = settings.store().get(setting, "")
    return (int(text) or None) if re.fullmatch(r"[0-9]{1,8}", text) else None


def _missing_text(name: str) -> str:
    return settings.store().get(f"{name}_missing", "")[:_MOST_CHARACTERS]


def _missing(text: str) -> tuple[Missing, ...]:
    entries = ((quoted or bare, value.strip()) for quoted, bare, value in _ENTRY.findall(text))
    return tuple((column, value) if column else value for column, value in entries if value)


def _bind(setting: str, value: int | str | list[str] | None) -> dict[str, Any]:
    """Tie a field to the link, which leaves it out while it is empty."""
    key = f"{st.session_state['page']}.{setting}"
    st.session_state[key] = value

    def changed() -> None:
        settings.change(setting, _link_text(st.session_state[key]))

    return {"key": key, "on_change": changed}
