"""The table reader's options whose fields stand beside the raw lines."""

import json
from typing import Any

import streamlit as st

from sinkcore.io.tables import Table
from sinkui.inputs import link
from sinkui.specs.tables import ROWS, TYPES, column_names, line_number, missing_text

_TYPE_HELP = {
    "text": "As typed: NA is then a category, and not a missing value.",
    "numbers": "In spite of leading zeros, or of a unit such as kg.",
}
_LAST_LINE = 99_999_999


def fields(name: str, table: Table | None) -> None:
    """Draw the reader's fields. An empty one shows what was detected."""
    found = (table.header_row or "none", table.lines[0], table.lines[-1]) if table else [None] * 3
    with st.container(horizontal=True):
        for (option, label), line in zip(ROWS.items(), found, strict=True):
            setting, hint = f"{name}_{option}", f"Detected: {line}" if line else "Detect"
            bound = _bind(setting, line_number(link.store(), setting))
            st.number_input(label, 1, _LAST_LINE, None, placeholder=hint, width=190, **bound)
        st.text_input(
            "Values that mean missing",
            placeholder="Such as -999; M; age = 99",
            help="Separate them with semicolons. With a column's name and =, only in that column.",
            **_bind(f"{name}_missing", missing_text(link.store(), name)),
        )
    with st.container(horizontal=True):
        for option, label in TYPES.items():
            chosen = column_names(link.store(), setting := f"{name}_{option}")
            names = list(dict.fromkeys([*(table.frame.columns if table else ()), *chosen]))
            st.multiselect(
                label,
                names,
                placeholder="Detect",
                help=_TYPE_HELP[option],
                **_bind(setting, chosen),
            )


def _link_text(value: int | str | list[str] | None) -> str | None:
    if not value:
        return None
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list) else str(value)


def _bind(setting: str, value: int | str | list[str] | None) -> dict[str, Any]:
    """Tie a field to the link, which leaves it out while it is empty."""
    key = link.widget_key(setting)
    st.session_state[key] = value
    return {"key": key, "on_change": link.follower(setting, value, _link_text)}
