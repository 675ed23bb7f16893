"""The live layer, from a page's side: build a spec, start its run, show it, and wait for it."""

import json
import time
from collections.abc import Sequence
from functools import partial
from typing import Any, NoReturn, TypeVar, cast

import streamlit as st

from sinkui.common.compat import Container
from sinkui.common.figures import View
from sinkui.course import writing
from sinkui.course.step import LESSON, STEP
from sinkui.hosts import file, server
from sinkui.inputs import link, widgets
from sinkui.inputs.page_settings import PageSettings
from sinkui.inputs.state import state
from sinkui.live.answering.handle import RunHandle
from sinkui.live.answering.session import SESSIONS, Session
from sinkui.live.building.settings import MAIN, MORE, Declared
from sinkui.live.building.setup import SHOW, Setup
from sinkui.live.protocol import Brief, ControlMessage, Page
from sinkui.live.runs.grid import PanelGrid
from sinkui.live.runs.run import Run
from sinkui.live.runs.scene import Scene
from sinkui.live.runs.spec import Job, Spec, Work
from sinkui.live.scheduling.fair_queue import ASK_SECONDS
from sinkui.live.scheduling.job_context import Watcher
from sinkui.live.scheduling.scheduler import SCHEDULER, Busy
from sinkui.shell import pins

T = TypeVar("T")

QUIET_SECONDS = 5
PICTURE_FIRST_SECONDS = 0.3


def session() -> Session:
    """This tab's session. Raises InputError if it is new and the server is full."""
    mine = state().session = state().session or SESSIONS.open()
    return mine


class _ProgressBar(Watcher):
    def __init__(self) -> None:
        self._place = st.empty()

    def __enter__(self) -> Watcher:
        return self

    def __exit__(self, error: object, *details: object) -> None:
        if error is None:
            self._place.empty()

    def interrupt(self) -> None:
        _interruptible()

    def show(self, label: str, done: float) -> None:
        self._place.progress(done, label)


def _interruptible() -> None:
    """Let Streamlit end this script here if a control has changed or the tab has closed."""
    state()


def compute(job: Job[T]) -> T:
    """The job's result, behind a progress bar if it takes a while."""
    with _ProgressBar() as bar:
        return session().jobs.get(job, bar, queued=state().run.playing)


class PageWork(Work):
    def get(self, job: Job[T]) -> T:
        return compute(job)


def settings(sidebar: Sequence[str] = (MAIN, MORE), **elsewhere: Container) -> PageSettings:
    """This page's settings. The arguments place the groups of controls, as in `PageSettings`."""
    return PageSettings(PageWork(), sidebar, **elsewhere)


def start(setup: Setup[Any], *, with_pins: bool = True) -> RunHandle:
    """The run of this spec, with the page's pins. The one before is let go."""
    setup = setup.with_display(large=link.presenting())
    if with_pins:
        setup = setup.with_display(pins=tuple(pins.held(setup)))
    spec: Spec = setup.spec
    try:
        with _ProgressBar() as bar:
            handle = session().show(spec, bar, to_the_end=setup.texts[SHOW.name] == "result")
    except Busy as refusal:
        _go_back(refusal)
    state().last_shown = state().page, dict(link.store())
    if refused := state().refused:
        state().refused = ""
        st.warning(f"{refused} Your last change was taken back.", icon=":material/hourglass_top:")
    handle.setup, for_lessons = setup, writing.downloads(state().page, setup, handle.scene)
    handle.downloads = [*spec.downloads(), *for_lessons, file.download(setup, handle.jobs)]
    return handle


def _go_back(refusal: Busy) -> NoReturn:
    """Run the page again with the settings of its last picture, if it had others."""
    (page, texts), state().last_shown = state().last_shown or ("", {}), None
    if page != state().page or texts == link.store():
        raise refusal
    link.restore(texts)
    state().refused = str(refusal)
    st.rerun()


def play(
    handle: RunHandle,
    *,
    reserve: float = 1.5,
    least: float | None = None,
    height: float | None = None,
    saving: bool = True,
    key: str = "player",
    brief: Brief | None = None,
) -> None:
    """Show the player. It fills the window but for `reserve` lines; `saving` adds its menu.

    One with many charts can ask for at `least` so many lines, even if the page must then scroll.
    One with a `height`, also in lines, does not follow the window.
    A lesson's step has a `key` of its own, and is `brief`.
    """
    assert handle.setup is not None
    store = link.store()
    lesson = f"{store[LESSON]}/{store.get(STEP, 1)}" if LESSON in store else None
    page = cast(
        Page, {**handle.opening, "lesson": lesson, "brief": brief, "paused": state().run.paused}
    )
    if saving:
        page["downloads"] = [each.describe() for each in handle.downloads]
    if link.presenting() or link.hides("formulas") or page["lesson"] or handle.setup.map:
        reserve = 0.5 if link.presenting() else min(reserve, 1.5)
    _mount_with_controls(key, page, handle.setup, reserve=reserve, least=least, height=height)
    SCHEDULER.scripts.leave()
    SCHEDULER.scripts.give_way()
    if state().has_played:
        # The browser would draw the rest of the page first, and keep the new picture waiting.
        handle.drawn.wait(PICTURE_FIRST_SECONDS)
    handle.drawn.set()
    state().has_played = state().run.playing = True


def show_charts(
    key: str, views: Sequence[View], grid: PanelGrid, height: float | None = None
) -> None:
    """Charts that do not move, in the player's style. `height` is in lines of text."""
    server.mount(key, _still(views, grid), large=link.presenting(), reserve=7, height=height)


def show_form(setup: Setup[Any], *, saving: bool = True) -> None:
    """The views of a `FormSpec`, which are as tall as they need to be. `saving` adds its button."""
    show_scene("player-form", compute(setup.spec), setup)
    if saving:
        lesson_button(setup)


def show_scene(key: str, scene: Scene, setup: Setup[Any], brief: Brief | None = None) -> None:
    """A scene with no run, in place of the page's last."""
    session().leave()
    _mount_with_controls(key, Page(scene=scene.describe(), brief=brief), setup, reserve=0)


def lesson_button(setup: Setup[Any]) -> None:
    """Draw the ways into a lesson for a view with no run, and so no Save menu."""
    page, scene = state().page, setup.spec.still(compute(setup.spec))
    whole, step = writing.downloads(page, setup, scene)
    content = partial(writing.content, page, setup, scene)
    with st.container(horizontal=True):
        widgets.download_button(whole.label, content, whole.file_name, help=whole.help)
        with st.popover(step.label, help=step.help):
            st.code(writing.step_block(page, setup, scene), "markdown", wrap_lines=True)


def _still(views: Sequence[View], grid: PanelGrid) -> Page:
    scene = Scene([[view] for view in views], grid, id=str(hash(json.dumps(views))))
    return Page(scene=scene.describe())


def _mount_with_controls(key: str, page: Page, setup: Setup[Any], **room: Any) -> None:
    def take(at: float | None, texts: dict[str, str]) -> None:
        state().heard = at
        for offer in (each for each in setup.offers if each.changes.items() <= texts.items()):
            for name, text in offer.changes.items():
                link.change(name, text)
        for control, _, _ in setup.in_player:
            if control.name in texts and (value := control.read(texts[control.name])) is not None:
                link.change(control.name, control.write(value), control.resets)
                if control.owned_by in texts:  # the page may have gone on to another photo
                    link.change(control.owned_by, texts[control.owned_by])

    page["controls"] = controls = [_described(each, setup) for each in setup.in_player]
    sliders = [k for k, each in enumerate(controls) if each.get("term")]
    after = sliders[-1] + 1 if sliders else 0
    controls[after:after] = [offer.describe() for offer in setup.offers]
    page["choices"], page["heard"] = setup.player_choices, state().heard
    page["session"] = session().id[:8]
    server.mount(key, page, large=link.presenting(), **room, on_commit=take)


def _described(declared: Declared, setup: Setup[Any]) -> ControlMessage:
    control, message = declared.control, declared.describe()
    if control.owned_by:
        message["owner"] = {control.owned_by: setup.texts[control.owned_by]}
    if replaced := state().replaced.get(control.name):
        message["replaced"] = replaced
    return message


def wait_for(handle: RunHandle) -> Run:
    """The run, once it is done. The player's requests advance it, unless they have stopped."""
    if not handle.finished:
        with st.spinner("The results come when the run ends…"):
            while not handle.run.done and handle.run.idle_seconds < QUIET_SECONDS:
                _interruptible()
                time.sleep(ASK_SECONDS)
            for _ in handle.finishing():
                _interruptible()
    return handle.run
