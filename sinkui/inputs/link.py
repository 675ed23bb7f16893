"""Each page's settings, kept in step with the address bar.

Each page has a store of text values by name. A link fills it, controls read and change it, and a
change writes it back to the link. Streamlit's own binding is not used because it puts labels in
links, and labels get reworded.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import streamlit as st

from sinkui.inputs.state import state
from sinkui.live.building.settings import set_guessed
from sinkui.live.building.setup import hidden_parts

T = TypeVar("T")

PRESENT = "present"
# Marks a link to the page that it is on. Streamlit 1.68 follows one without changing the address,
# and the next rerun would bring the old settings back. Later it would cost a second press of Back.
SAME_PAGE = "here"
TO_SAME_PAGE = {SAME_PAGE: "1"} if st.__version__.startswith("1.68.") else {}
LOST = "lost"  # marks the link of a tab that has reloaded because its session was gone


def open_page(page: str) -> None:
    """Decide whether the link or the session has the newer settings."""
    tab, link = state(), st.query_params.to_dict()
    arrived, changed = tab.page != page, tab.changed
    lost = link.pop(LOST, None) is not None
    unwritten = link.pop(SAME_PAGE, None) is not None or lost
    tab.page, tab.changed, tab.lost = page, False, lost or (tab.lost and not (arrived or changed))
    present = link[PRESENT] == "1" if PRESENT in link else arrived and tab.presenting
    own = {name: value for name, value in link.items() if name != PRESENT}

    if changed and not arrived:
        tab.linked.add(page)
        tab.ignored = None
    elif (arrived and own) or (not arrived and link != tab.address):
        (tab.linked.add if own else tab.linked.discard)(page)
        tab.settings[page], tab.presenting, tab.ignored, tab.replaced = own, present, {}, {}
    elif arrived:
        tab.presenting, tab.ignored = present, None
    tab.settings.setdefault(page, {})

    # A link that already says the same is left alone, or the Back button would never get past it.
    if changed or arrived or unwritten:
        wanted = dict(store()) if page in tab.linked else {}
        wanted |= {PRESENT: "1"} if tab.presenting else {}
        if wanted != link or unwritten:
            st.query_params.from_dict(link := wanted)
    tab.address = link


def store() -> dict[str, str]:
    """This page's settings."""
    return state().settings[state().page]


def change(name: str, value: str | None, resets: Sequence[str] = ()) -> None:
    """Set a value from a callback, and forget those whose defaults follow from it."""
    values = store()
    for known in list(values):
        if known == name or known.startswith(tuple(resets)):
            del values[known]
    if value is not None:
        values[name] = value
    set_guessed(values, name, False)
    state().changed = True


def restore(texts: dict[str, str]) -> None:
    """Go back to these settings, before a rerun."""
    state().settings[state().page] = texts
    state().changed = True


def replace(name: str, value: str) -> None:
    """Change a value that the user may have made, so that the player's Undo brings it back."""
    if earlier := store().get(name):
        state().replaced[name] = earlier
    change(name, value)


def widget_key(name: str) -> str:
    """The key of the widget that shows a setting of this page."""
    usual = f"{state().page}.{name}"
    renewals = sum(usual.startswith(start) for start in state().renewed)
    return f"{usual}.{renewals}" if renewals else usual


def on_change(
    key: str, identify: Callable[[Any], str | None], act: Callable[[Any], None]
) -> Callable[[], None]:
    """A widget's callback, which passes on its value only if `identify` finds that a new one.

    Streamlit forgets the widgets that a run did not draw, while a browser that is behind still
    reports them. It then calls back for each with the old value, which is no choice of the user's.
    """
    known = state().shown

    def changed() -> None:
        if (text := identify(value := st.session_state[key])) != known.get(key):
            known[key] = text
            act(value)

    return changed


def follower(
    name: str, shown: T, write: Callable[[T], str | None], resets: Sequence[str] = ()
) -> Callable[[], None]:
    """The callback of a setting's widget, which is about to be drawn with the value `shown`."""
    state().shown[key := widget_key(name)] = write(shown)
    return on_change(key, write, lambda value: change(name, write(value), resets))


def renew_widgets(starts: Sequence[str]) -> None:
    """Give new widgets to the settings whose names start so.

    A browser goes on reporting a widget's old value until it has heard of the new one, and that
    would pass for the user's choice.
    """
    state().renewed += [f"{state().page}.{start}" for start in starts]


def hides(part: str) -> bool:
    """Whether the link's `hide` names this part of the page."""
    return part in hidden_parts(store())


def presenting() -> bool:
    return state().presenting


def presentation_switch(*, explained: bool = True) -> None:
    def flip() -> None:
        state().presenting, state().changed = st.session_state["presenting"], True

    help = "Larger type and lines for a projector, with the explanations folded away."
    st.session_state["presenting"] = presenting()
    st.toggle(
        "Presentation",
        presenting(),
        key="presenting",
        on_change=flip,
        help=help if explained else None,
    )
