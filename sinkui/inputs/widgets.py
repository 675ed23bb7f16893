"""Streamlit's widget for each kind of control, tied to the page's link."""

import math
import secrets
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import streamlit as st

from sinkui.common import text
from sinkui.inputs import link
from sinkui.inputs.state import state
from sinkui.live.answering.downloads import media_type
from sinkui.live.building.controls import Choice, Control, Seed, Several, Slider, Switch, Text
from sinkui.live.building.notices import Notice, Remark, Suggestion
from sinkui.live.building.settings import MenuRow


def draw(control: Control, value: Any) -> None:
    label = text.markdown(control.label) if control.label_is_users else control.label
    bound = _bind(control, value)
    match control:
        case Choice():
            _choice(control, label, value, bound)
        case Several(options=options, most=most):
            spell = options.__getitem__
            st.multiselect(label, list(options), value, spell, max_selections=most, **bound)
        case Switch():
            st.toggle(label, value, **bound)
        case Text(longest=longest):
            st.text_input(label, value, longest, **bound)
        case Seed(low=low, high=high):
            st.number_input(label, int(low), int(high), int(value), **bound)
        case Slider(stops=(), low=low, high=high, step=step):
            decimals = max(0, -round(math.log10(step)))
            st.slider(label, low, high, value, step, f"%.{decimals}f", **bound)
        case Slider(stops=stops):
            # The widget tells its options apart by their labels.
            others = (float(stop) for stop in stops if text.number(stop) != text.number(value))
            st.select_slider(label, sorted({value, *others}), value, text.number, **bound)
        case _:
            raise TypeError(f"No widget draws a {type(control).__name__}.")


def _bind(control: Control, value: Any) -> dict[str, Any]:
    """Make the widget show `value`; return the arguments that tie it to the link.

    The widget must also be given `value` as its default. The browser falls back on that if a run
    that was cut short removed the widget, and would then report the wrong value as a change.
    """
    key = link.widget_key(control.name)
    if st.session_state.get(key, value) != value:
        st.session_state[key] = int(value) if isinstance(control, Seed) else value
    changed = link.follower(control.name, value, control.write, control.resets)
    return {"key": key, "on_change": changed, "help": control.help or None}


def _choice(control: Choice, label: str, value: str, bound: dict[str, Any]) -> None:
    options = control.options
    # The browser knows a choice by its label, so it must be told when that changes.
    labels = state().labels
    if labels.get(bound["key"], options[value]) != options[value]:
        st.session_state[bound["key"]] = value
    labels[bound["key"]] = options[value]
    visibility = "collapsed" if control.hide_label else "visible"
    arguments: dict[str, Any] = bound | {"format_func": options.get, "label_visibility": visibility}
    if control.buttons:
        st.segmented_control(label, list(options), default=value, required=True, **arguments)
    else:
        st.selectbox(label, list(options), list(options).index(value), **arguments)


def shortcuts(
    name: str,
    label: str,
    options: Mapping[str, str],
    current: str | None,
    pick: Callable[[str], None],
    help: str | None = None,
    hide_label: bool = False,
) -> None:
    """Buttons that stand for other settings: `pick` changes those, and `current` follows them."""
    key = _key_showing(name, current)
    st.segmented_control(
        label,
        list(options),
        default=current,
        required=True,
        format_func=options.__getitem__,
        key=key,
        on_change=link.on_change(key, lambda value: value, pick),
        help=help,
        label_visibility="collapsed" if hide_label else "visible",
    )


def menu_row(row: MenuRow) -> None:
    def pick(option: str) -> None:
        for name, value in row.changes(option).items():
            link.change(name, value, row.resets)

    key, options = _key_showing(f"menu.{row.label}", row.value), list(row.options)
    st.selectbox(
        text.markdown(row.label),
        options,
        options.index(row.value),
        row.options.__getitem__,
        key,
        on_change=link.on_change(key, lambda value: value, pick),
    )


def _key_showing(name: str, current: str | None) -> str:
    """The key of a widget that follows other settings.

    It is a new one whenever they move it: a browser can miss an order to change, and would then
    report its old value as a click.
    """
    keys, usual = state().shortcuts, f"{state().page}.{name}"
    if st.session_state.get(key := keys.get(usual, usual), current) != current:
        key = keys[usual] = f"{usual}.{secrets.token_hex(4)}"
    state().shown[key] = current
    return key


def warnings(sentences: Iterable[str]) -> None:
    """Show each that the page does not have yet. Several remarks become one line that opens."""
    new = [words for words in dict.fromkeys(sentences) if words not in state().run.warned]
    state().run.warned.update(new)
    remarks = [words for words in new if isinstance(words, Remark)]
    for words in new:
        if len(remarks) < 2 or words not in remarks:
            _warning(words)
    if len(remarks) > 1:
        title = f"{len(remarks)} notes: {textwrap.shorten(remarks[0], 60, placeholder='…')}"
        with st.expander(text.markdown(title), icon=":material/info:"):
            for words in remarks:
                _warning(words)


def _warning(words: str) -> None:
    def mend(notice: Notice) -> None:
        for name, value in notice.changes.items():
            link.change(name, value, notice.resets)

    with st.container(horizontal=True, vertical_alignment="center"):
        if isinstance(words, Suggestion):
            st.info(text.markdown(words), icon=":material/info:")
        else:
            st.warning(text.markdown(words), icon=":material/warning:")
        if isinstance(words, Notice):
            st.button(text.markdown(words.label), f"mend.{words}", on_click=mend, args=(words,))


def download_button(label: str, data: Any, file_name: str, **more: Any) -> None:
    """A button that gives a file and does not rerun the page. `more` goes to Streamlit's."""
    more |= {"on_click": "ignore", "icon": ":material/download:"}
    st.download_button(label, data, file_name, media_type(file_name), **more)
