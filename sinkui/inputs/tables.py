"""A table from the user: what was assumed in reading it, and the means to change that."""

import html
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from sinkcore.io.tables import Table, TableError
from sinkcore.io.tables.grid import RawLine
from sinkui.common import text
from sinkui.inputs import link, table_options
from sinkui.specs.tables import ROWS, line_number

PREVIEW_ROWS, PREVIEW_COLUMNS = 6, 30


@dataclass
class _Reading:
    """An upload that this run of the script has read, and what the page has shown of it."""

    name: str  # of the upload, as in the link
    file_name: str
    result: Table | TableError
    previewed: bool = False
    shown: set[str] = field(default_factory=set)  # the doubts on the page


def _readings() -> list[_Reading]:
    readings: list[_Reading] = st.session_state.setdefault("readings", [])
    return readings


def note_reading(name: str, file_name: str, result: object) -> None:
    """Remember what was read from the picker `name`, if it is a table or a table's refusal."""
    if isinstance(result, Table | TableError):
        others = [reading for reading in _readings() if reading.name != name]
        _readings()[:] = [*others, _Reading(name, file_name, result)]


def previews() -> None:
    """What was read from each of the page's tables; open if the user has chosen its rows."""
    for reading in _readings():
        chosen = (line_number(link.store(), f"{reading.name}_{row}") for row in ROWS)
        _preview(reading, expanded=any(chosen))


def preview_the_rest(*, failed: bool) -> None:
    """For a page that stopped early, where a misreading is the likeliest cause of a failure."""
    for reading in _readings():
        for doubt in reading.result.doubts if isinstance(reading.result, Table) and failed else ():
            if doubt not in reading.shown:
                with st.container(horizontal=True, vertical_alignment="center"):
                    warning = f"{reading.file_name}: {doubt}"
                    st.warning(text.markdown(warning), icon=":material/warning:")
                    offer_remedy(warning)
        _preview(reading, expanded=failed)


def _preview(reading: _Reading, *, expanded: bool) -> None:
    table = reading.result if isinstance(reading.result, Table) else None
    if reading.previewed or not reading.result.preview:
        return
    reading.previewed, name = True, text.markdown(reading.file_name)
    title = f"The lines of {name}"
    if table:
        rows, columns = table.frame.shape
        title = f"What was read from {name}: {rows:,} rows, {columns:,} columns"
    with st.expander(title, expanded, key=f"{reading.name}.preview"):
        table_options.fields(reading.name, table)
        raw, read = st.columns(2) if table else (st.container(), st.container())
        raw.html(_raw_lines(reading.result.preview))
        raw.caption(
            "The separator, decimal mark and encoding are under “How it is read”, in the sidebar."
        )
        if table:
            with read:
                corner = table.frame.iloc[:PREVIEW_ROWS, :PREVIEW_COLUMNS].astype(object)
                # As the reader has them, with no rounding that could pass for a misreading.
                st.html(text.html_table(corner.map(_exactly)))
                for note in table.notes:
                    st.caption(text.markdown(note))


def _exactly(value: Any) -> Any:
    return f"{value:.12g}" if isinstance(value, int | float) and value == value else value


def _raw_lines(lines: Sequence[RawLine]) -> str:
    rows, expected = [], lines[0].number
    for number, content, role in lines:
        if number != expected:
            rows.append("<tr><th>⋮</th><td></td><td></td></tr>")
        cells = f"<th>{number:,}</th><td>{role}</td><td>{html.escape(content)}</td>"
        rows.append(f'<tr class="{role.replace(" ", "-")}">{cells}</tr>')
        expected = number + 1
    return f'<div class="sl-raw" tabindex="0"><table>{"".join(rows)}</table></div>'


def offer_remedy(warning: str) -> None:
    """If the warning is a table's doubt, a button that takes the other reading, if there is one."""
    for reading in _readings():
        table, doubt = reading.result, warning.removeprefix(f"{reading.file_name}: ")
        if not isinstance(table, Table) or doubt not in table.doubts or doubt in reading.shown:
            continue
        reading.shown.add(doubt)
        key = f"{reading.name}.remedy.{table.doubts.index(doubt)}"
        for code in (code for code in table.codes if code.doubt == doubt):
            declare = partial(table_options.declare_missing, reading.name, table, code)
            st.button(f"Declare {code.value:.15g} missing", key, on_click=declare)
        if fix := table.fixes.get(doubt):
            apply = partial(table_options.apply, reading.name, fix)
            st.button(text.markdown(table_options.label_of(fix)), key, on_click=apply)
        return
