"""A table from the user: what was assumed in reading it, and the means to change that."""

import html
from collections.abc import Sequence
from typing import Any

import streamlit as st

from sinkcore.io.tables import Table, TableError
from sinkcore.io.tables.grid import RawLine
from sinkui.common import text
from sinkui.inputs import link, table_options, widgets
from sinkui.inputs.state import TableReading, state
from sinkui.specs.tables import ROWS, doubts, line_number

PREVIEW_ROWS, PREVIEW_COLUMNS = 6, 30


def note_reading(picker: str, file_name: str, result: object) -> None:
    """Remember what was read from a picker, if it is a table or a table's refusal."""
    if isinstance(result, Table | TableError):
        state().run.readings.pop(picker, None)
        state().run.readings[picker] = TableReading(picker, file_name, result)


def previews() -> None:
    """Show what was read from each of the page's tables; open if the user has chosen its rows."""
    for picker, reading in state().run.readings.items():
        chosen = (line_number(link.store(), f"{picker}_{row}") for row in ROWS)
        _preview(reading, expanded=any(chosen))


def preview_the_rest(*, failed: bool) -> None:
    """Show the tables of a page that stopped early. A misreading is the likeliest cause."""
    for picker, reading in state().run.readings.items():
        if failed and isinstance(table := reading.result, Table):
            widgets.warnings(doubts(table, reading.file_name, picker, link.store()))
        _preview(reading, expanded=failed)


def _preview(reading: TableReading, *, expanded: bool) -> None:
    table = reading.result if isinstance(reading.result, Table) else None
    if reading.previewed or not reading.result.preview:
        return
    reading.previewed, name = True, text.markdown(reading.file_name)
    title = f"The lines of {name}"
    if table:
        rows, columns = table.frame.shape
        title = f"What was read from {name}: {rows:,} rows, {columns:,} columns"
    with st.expander(title, expanded, key=f"{reading.picker}.preview"):
        table_options.fields(reading.picker, table)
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
