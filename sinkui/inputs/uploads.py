"""Files that stay with their session: in memory, across pages, and out of every shared cache."""

import uuid
from collections.abc import Callable

import streamlit as st

from sinkcore import InputError
from sinkui.common import compat, text
from sinkui.course import courses
from sinkui.inputs import link, widgets
from sinkui.inputs.state import PickerState, state
from sinkui.live.building.files import File, Picker
from sinkui.live.runs.keys import Private
from sinkui.live.scheduling.scheduler import SCHEDULER

EXAMPLE_LINES = 5
MOST_HELD, MOST_HELD_BYTES = 25, 200_000_000  # for a picker that keeps its earlier files


def _key(name: str) -> str:
    return f"{state().page}.{name}"


def _picker(name: str) -> PickerState:
    return state().pickers.setdefault(_key(name), PickerState())


def _forget_bytes(file: File) -> None:
    if isinstance(file.key, Private):
        compat.forget_upload(file.key.id)


def _of_a_lesson(name: str) -> File | None:
    """The file that the link takes from a lesson, which everyone who opens that lesson shares."""
    origin, _, place = link.store().get(name, "").partition(":")
    slug, _, number = place.partition("/")
    found = courses.find(slug) if origin == "lesson" else None
    step = found[1].step(number or "1") if found else None
    return step.files.get(name) if step else None


def _keep(name: str, new: File | None) -> None:
    picker = _picker(name)
    old, picker.file, picker.refusal = picker.file, None, ""
    if old:
        _forget_bytes(old)
        if not (new and picker.keeps_earlier):
            drop(name, old)  # the run on screen holds it until the next one starts
    awaited = not old and link.store().get(name) == "upload"
    if new:
        try:
            _hold(name, new)
            picker.file = new
        except InputError as refusal:
            _forget_bytes(new)
            picker.refusal, new = str(refusal), None
    # The file that a link asked for must meet the link's settings, not fresh ones.
    link.change(name, "upload" if new else None, () if awaited else picker.resets)


def _hold(name: str, new: File) -> None:
    """Count a file among the server's uploads. The picker's oldest files make room for it."""
    earlier, size = [file for file in held(name) if file is not new], len(new.data)

    def fits() -> bool:
        few = len(earlier) < MOST_HELD
        small = size + sum(len(file.data) for file in earlier) <= MOST_HELD_BYTES
        return few and small and SCHEDULER.has_room(size, without=[new])

    if not SCHEDULER.has_room(size, without=[new]):
        SCHEDULER.make_room()
    if SCHEDULER.has_room(size, without=[*earlier, new]):  # or else they would go for nothing
        while earlier and not fits():
            drop(name, oldest := earlier.pop(0))
            st.toast(f"{text.markdown(oldest.name)} was removed, to make room.")
    SCHEDULER.admit_upload(new, size)
    if new not in held(name):
        _picker(name).held.append(new)


def held(name: str) -> list[File]:
    """The file of this page's picker `name` and those that it has kept, oldest first."""
    return list(_picker(name).held)


def drop(name: str, file: File) -> None:
    """Let go of one of the `held` files."""
    _picker(name).held = [each for each in held(name) if each is not file]
    SCHEDULER.release_upload(file)


def put(name: str, file: File | None) -> None:
    """Make `file` the upload of this page's picker `name`, from a callback."""
    _picker(name).emptied += 1
    _keep(name, file)


def of_page(page: str, name: str) -> File | None:
    """The upload in another page's picker."""
    return state().pickers.get(f"{page}.{name}", PickerState()).file


def put_copy(name: str, file: File | None) -> None:
    """Put in a copy of another picker's file, so that either can be removed alone."""
    put(name, file and File(file.name, file.data, Private(uuid.uuid4().hex)))


def on_file(key: str, take: Callable[[File | None], None]) -> Callable[[], None]:
    """The callback of a file widget, which hands over each file once."""
    return link.on_change(
        key,
        lambda file: file.file_id if file else None,
        lambda file: take(
            File(file.name, file.getvalue(), Private(file.file_id)) if file else None
        ),
    )


def upload(declared: Picker) -> File | None:
    """A file picker. Any extension is taken: the readers go by what is in the file."""
    name, label, help = declared.name, declared.label, declared.help
    key, picker = _key(name), _picker(name)
    picker.resets, picker.keeps_earlier = declared.resets, declared.keeps_earlier
    widget = f"{key}.{picker.emptied}" if picker.emptied else key

    def picked(file: File | None) -> None:
        # Streamlit replaces a file by removing it first, which would look like the user's wish.
        picker.emptied += picker.keeps_earlier
        _keep(name, file)

    showing = st.file_uploader(label, key=widget, help=help, on_change=on_file(widget, picked))
    kept = picker.file
    if picker.refusal:
        st.error(text.markdown(picker.refusal))
    if given := _of_a_lesson(name):
        st.caption(f"From the lesson: {text.markdown(given.name)}")
        return given
    if kept and not showing:
        st.button(
            f"Remove {text.markdown(kept.name)}",
            key=f"{key}.remove",
            on_click=put,
            args=(name, None),
            icon=":material/close:",
        )
    if not kept and link.store().get(name, "").startswith(("upload", "lesson:")):
        state().run.missing.append(label)
    if not kept and declared.example:
        state().run.empty.append(declared)
    return kept


def button(name: str, label: str, take: Callable[[File], None]) -> None:
    """A button that asks for a file, outside the sidebar. `take` gets it, in a callback."""
    picker = _picker(f"button.{name}")
    key = f"{_key(name)}.button.{picker.emptied}"

    def picked(file: File | None) -> None:
        if file:
            take(file)
            picker.emptied += 1  # a new widget is an empty one, ready for the next file

    with st.container(key=f"upload-button-{name}", width="content"):
        st.file_uploader(label, key=key, on_change=on_file(key, picked))


def show_what_is_expected() -> None:
    """Show each empty picker's example, and for a table a place to paste one."""
    empty = state().run.empty
    for picker, column in zip(empty, st.columns(len(empty) or 1), strict=False):
        with column, st.container(border=True):
            _show_expected(picker)


def _show_expected(picker: Picker) -> None:
    def take(file_name: str, content: str) -> None:
        if content.strip():
            data = content.encode(errors="replace")
            _keep(picker.name, File(file_name, data, Private(uuid.uuid4().hex)))

    example, key = picker.example, _key(picker.name)
    assert example is not None
    st.markdown(f"**{picker.label}.** {example.shape}")
    st.code("\n".join(example.text.splitlines()[:EXAMPLE_LINES]), language=None)
    with st.container(horizontal=True):
        name, _ = file = example.file_name, example.text
        st.button("Use this example", key=f"{key}.example", on_click=take, args=file)
        widgets.download_button(name, example.text, name, key=f"{key}.download")
    if example.is_table:
        with st.form(f"{key}.form", clear_on_submit=True, border=False):
            st.text_area("Or paste cells from a spreadsheet", key=f"{key}.pasted")
            st.form_submit_button(
                "Read the pasted cells",
                on_click=lambda: take("pasted.tsv", st.session_state[f"{key}.pasted"]),
            )


def mention_missing() -> None:
    """Say so if the link was made with files, or the tab's session has been lost."""
    missing, state().run.missing = state().run.missing, []
    if state().lost:
        again = f" Upload again: {', '.join(missing).lower()}." if missing else ""
        st.info(
            "The server was restarted, or this tab was away for long, so the page has reloaded. "
            f"Its settings are kept; uploads and pins are gone.{again}",
            icon=":material/restart_alt:",
        )
    elif missing:
        st.info(
            f"This link was made with an upload ({', '.join(missing).lower()}). Files are not "
            "included in links: upload the same to repeat the run.",
            icon=":material/link_off:",
        )
