"""The script that Streamlit runs for every page.

It lies apart from pages/ on purpose: Streamlit would serve a cold deep link straight from a folder
of that name beside the script, skipping all of this.
"""

import streamlit as st

from sinkcore import InputError
from sinkui import features
from sinkui.common import paths, text
from sinkui.inputs import link, room, tables, uploads
from sinkui.inputs.state import ScriptRun, state
from sinkui.live.building.files import Waiting
from sinkui.live.scheduling.fair_queue import use_one_core
from sinkui.live.scheduling.scheduler import SCHEDULER
from sinkui.shell import layout, lessons, stage, steps
from sinkui.shell.pages import page_named
from sinkui.specs import links


def run_page() -> None:
    rest = [name for name in features.PAGES if name not in features.MAIN_PAGES]
    menus = {"": [*map(page_named, features.MAIN_PAGES)], "More": [*map(page_named, rest)]}
    page = st.navigation(menus, position="top")
    icon = paths.ASSETS / "icon.svg"
    st.set_page_config(page_title=f"{page.title} · Sinkhorn Lab", page_icon=icon, layout="wide")
    st.logo(str(icon))
    name = page.url_path or "home"
    arrived, state().run = state().page != name, ScriptRun()
    link.open_page(name)
    place = lessons.set_up()
    links.migrate(name, link.store())
    layout.apply_style()
    if arrived:
        room.leave()

    try:
        use_one_core()
        if arrived or state().session is None:
            stage.session().leave()  # for a newcomer, this is where a full server says so
        if place and lessons.is_focused(place):
            steps.show(place)
        else:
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
