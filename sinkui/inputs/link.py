"""Each page's settings, kept in step with the address bar.

Each page has a store of text values by name. A link fills it, controls read and change it, and a
change writes it back to the link. Streamlit's own binding is not used because it puts labels in
links, and labels get reworded.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

import streamlit as st

from sinkui.live.building.controls import join_list
from sinkui.live.building.settings import set_guessed
from sinkui.live.building.setup import hidden_parts

T = TypeVar("T")

PRESENT = "present"
# Marks a link to the page that it is on. Streamlit follows one without changing the address, and
# the next rerun would bring the old settings back.
SAME_PAGE = "here"
LOST = "lost"  # marks the link of a tab that has reloaded because its session was gone
_IGNORED, _REPLACED = "ignored settings", "replaced settings"


def open_page(page: str) -> None:
    """Decide whether the link or the session has the newer settings."""
    state, link = st.session_state, st.query_params.to_dict()
    stores = state.setdefault("settings", {})
    linked = state.setdefault("linked", set())  # pages whose settings are not all defaults
    arrived, changed = state.get("page") != page, state.pop("changed", False)
    lost = link.pop(LOST, None) is not None
    unwritten = link.pop(SAME_PAGE, None) is not None or lost
    state[LOST] = lost or (state.get(LOST, False) and not (arrived or changed))
    present = link.get(PRESENT, state.get(PRESENT, "0") if arrived else "0")
    own = {name: value for name, value in link.items() if name != PRESENT}
    state["page"] = page

    if changed and not arrived:
        linked.add(page)
    elif (arrived and own) or (not arrived and link != state.get("link")):
        stores[page] = own
        (linked.add if own else linked.discard)(page)
        state[PRESENT] = present
    elif arrived:
        state[PRESENT] = present
    stores.setdefault(page, {})
    if stores[page] is own:
        state[_IGNORED], state[_REPLACED] = {}, {}
    elif changed or arrived:
        state[_IGNORED] = None

    # A link that already says the same is left alone, or the Back button would never get past it.
    if changed or arrived or unwritten:
        wanted = dict(stores[page]) if page in linked else {}
        wanted |= {PRESENT: "1"} if presenting() else {}
        if wanted != link or unwritten:
            st.query_params.from_dict(link := wanted)
    state["link"] = link


def store() -> dict[str, str]:
    values: dict[str, str] = st.session_state["settings"][st.session_state["page"]]
    return values


def change(name: str, value: str | None, resets: Sequence[str] = ()) -> None:
    """From a callback: set a value, and forget those whose defaults follow from it."""
    values = store()
    for known in list(values):
        if known == name or known.startswith(tuple(resets)):
            del values[known]
    if value is not None:
        values[name] = value
    set_guessed(values, name, False)
    st.session_state["changed"] = True


def restore(texts: dict[str, str]) -> None:
    """Before a rerun: go back to these settings."""
    st.session_state["settings"][st.session_state["page"]] = texts
    st.session_state["changed"] = True


def replace(name: str, value: str) -> None:
    """As `change`, of something that the user may have made. The player's Undo brings it back."""
    if earlier := store().get(name):
        replaced()[name] = earlier
    change(name, value)


def replaced() -> dict[str, str]:
    texts: dict[str, str] = st.session_state.setdefault(_REPLACED, {})
    return texts


def ignored() -> dict[str, str] | None:
    """A place for the address's bad values, until the user changes something.

    After that, a value that no longer fits is one that another change has left behind.
    """
    texts: dict[str, str] | None = st.session_state.get(_IGNORED)
    return texts


def widget_key(name: str) -> str:
    """The key of the widget that shows a setting of this page."""
    usual = f"{st.session_state['page']}.{name}"
    renewals = sum(usual.startswith(start) for start in st.session_state.get("renewed", ()))
    return f"{usual}.{renewals}" if renewals else usual


def follower(
    name: str, shown: T, write: Callable[[T], str | None], resets: Sequence[str] = ()
) -> Callable[[], None]:
    """The callback of a setting's widget, which is about to be drawn with the value `shown`.

    A run that stops early, as while a file is replaced, makes Streamlit forget the widgets that it
    did not reach. It then calls back for each with the old value, which is no choice of the user's.
    """
    key, known = widget_key(name), st.session_state.setdefault("shown", {})
    known[key] = write(shown)

    def follow() -> None:
        if (text := write(st.session_state[key])) != known[key]:
            known[key] = text
            change(name, text, resets)

    return follow


def renew_widgets(starts: Sequence[str]) -> None:
    """Give new widgets to the settings whose names start so.

    A browser goes on reporting a widget's old value until it has heard of the new one, and that
    would pass for the user's choice.
    """
    page = st.session_state["page"]
    st.session_state.setdefault("renewed", []).extend(f"{page}.{start}" for start in starts)


def change_several(name: str, values: list[str]) -> None:
    change(name, join_list(values))


def hides(part: str) -> bool:
    """Whether the link's `hide` names this part of the page."""
    return part in hidden_parts(store())


def session_was_lost() -> bool:
    """True until the user next changes something."""
    return bool(st.session_state.get(LOST))


def presenting() -> bool:
    return bool(st.session_state.get(PRESENT) == "1")


def presentation_switch() -> None:
    def flip() -> None:
        st.session_state[PRESENT] = str(int(st.session_state["presenting"]))
        st.session_state["changed"] = True

    st.session_state["presenting"] = presenting()
    st.toggle(
        "Presentation",
        presenting(),
        key="presenting",
        on_change=flip,
        help="Larger type and lines for a projector, with the explanations folded away.",
    )
