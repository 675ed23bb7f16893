"""The Playground's problem on another page, which gets its own copy of the settings and files.

So that page's link is whole by itself, and what is changed there leaves the Playground alone.
"""

import streamlit as st

from sinkui.features.transport import problems
from sinkui.inputs import link, uploads
from sinkui.inputs.state import state


class _Offers(dict[str, object]):
    """The Playground's problem as it was when each other page last ran."""


def follow(setting: str) -> None:
    """Copy the Playground's problem if `setting` asks for it: at first, and after each change."""
    seen, page, own = state().own(_Offers), state().page, link.store()
    texts = problems.settings_among(state().settings.get(problems.PLAYGROUND, {}))
    files = {name: uploads.of_page(problems.PLAYGROUND, name) for name in problems.PICKERS}
    offered = texts, [file and file.key for file in files.values()]
    changed, seen[page] = seen.get(page, offered) != offered and "lesson" not in own, offered
    if own.get(setting) != problems.PLAYGROUND or "problem" not in texts:
        return
    if changed or "problem" not in own:
        for name, file in files.items():
            uploads.put_copy(name, file)
        for name in problems.settings_among(own):
            del own[name]
        own |= texts
        link.change("problem", "table" if texts["problem"] == "hand" else texts["problem"])
        st.rerun()  # which writes the link
