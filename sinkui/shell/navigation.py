"""The script that Streamlit runs for every page.

It lies apart from pages/ on purpose: Streamlit would serve a cold deep link straight from a folder
of that name beside the script, skipping all of this.
"""

import streamlit as st

from sinkcore import InputError
from sinkui.common import paths, text
from sinkui.inputs import link, room, tables, uploads
from sinkui.live.building.files import Waiting
from sinkui.live.scheduling.fair_queue import use_one_core
from sinkui.live.scheduling.scheduler import SCHEDULER
from sinkui.shell import layout, lessons, stage
from sinkui.shell.pages import page_named


def run_page() -> None:
    page = st.navigation(
        [page_named(name) for name in paths.PAGES],
        position="top",
    )
    st.set_page_config(
        page_title=f"{page.title} · Sinkhorn Lab",
        page_icon=paths.ASSETS / "icon.svg",
        layout="wide",
    )
    st.logo(str(paths.ASSETS / "icon.svg"))
    name = page.url_path or "home"
    arrived = st.session_state.get("page") != name
    for of_last_run in "missing", "empty", "readings", "playing":
        st.session_state.pop(of_last_run, None)
    link.open_page(name)
    lessons.set_up()
    layout.apply_style()
    if arrived:
        room.leave()

    try:
        use_one_core()
        if arrived or "session" not in st.session_state:
            stage.session().leave()  # for a newcomer, this is where a full server says so
        page.run()
    except Waiting as waiting:
        uploads.mention_missing()
        st.info(text.markdown(waiting), icon=":material/upload:")
        tables.preview_the_rest(failed=False)
        uploads.show_what_is_expected()
        if waiting.advice:
            st.markdown(waiting.advice)
    except InputError as error:
        st.error(text.markdown(error), icon=":material/error:")
        tables.preview_the_rest(failed=True)


with SCHEDULER.scripts.turn():
    run_page()
