"""The real pages, run without a browser."""

import secrets
from functools import cache

from streamlit.components.v2 import manifest_scanner
from streamlit.testing.v1 import AppTest
from streamlit.util import calc_hash

from sinkui.inputs.state import PickerState
from sinkui.launch.server import SCRIPT
from sinkui.live.protocol import DownloadRequest

# Each AppTest would read every installed package's metadata, which takes longer than a page.
manifest_scanner.scan_component_manifests = cache(manifest_scanner.scan_component_manifests)


def visit(page, **link):
    app = AppTest.from_file(str(SCRIPT), default_timeout=120)
    app._page_hash = calc_hash(page)  # switch_page finds only scripts beside the main one
    app.query_params.update(link)
    return checked(app.run())


def checked(app):
    assert not app.exception, app.exception[0].stack_trace
    return app


def said(elements):
    return " ".join(each.value for each in elements).replace("\\", "")


def state_of(app):
    return app.session_state["state"]


def put_upload(app, picker, file):
    """Stand in for an upload to the picker "page.name"."""
    state_of(app).pickers.setdefault(picker, PickerState()).file = file


def handle_of(app):
    return state_of(app).session.handle


def run_of(app):
    handle = handle_of(app)
    list(handle.finishing())
    return handle.run


def download(app, label, **more):
    """The file of the Save menu's entry, as the player gets it."""
    handle = handle_of(app)
    name = next(each.file_name for each in handle.downloads if each.label == label)
    request = DownloadRequest(handle.token, secrets.token_hex(4), name, **more)
    while "progress" in (file := state_of(app).session.download(request)):
        pass
    return file


def preview(app, **texts):
    """The handle of the view at these values of the player's controls."""
    state_of(app).session.show_preview(handle_of(app), texts)
    return state_of(app).session.preview


def track_of(page, **link):
    return run_of(visit(page, **link)).tracks[0]


def whole_map(app):
    """What the page's map is about, and its cells in the order of their places."""
    map, setup = state_of(app).session.map, handle_of(app).setup
    while not (found := map.next_slice(setup))["complete"]:
        pass
    return found["about"], sorted(found["cells"], key=lambda cell: cell["place"])
