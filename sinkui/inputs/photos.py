"""The Color page's own widgets: thumbnails of the photos, and the looks."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from functools import cache

import streamlit as st

from sinkcore import InputError
from sinkui import samples
from sinkui.inputs import link, widgets
from sinkui.live.settings import Settings
from sinkui.specs import looks, photos
from sinkui.specs.photos import BRUSH, Photo

OWN = "own"


def thumbnails(settings: Settings, name: str, resets: Sequence[str] = ()) -> None:
    """The samples, and the upload if there is one. Another photo forgets `resets`."""
    control, sample, _ = settings.declared[name]
    own = None
    with suppress(InputError):  # the spec has reported it, if it is in use
        own = photos.uploaded(settings, name) if f"{name}_file" in settings.files else None

    def pick(tile: str) -> None:
        link.change(f"{name}_file", "upload" if tile == OWN else None, resets)
        link.change(name, sample if tile == OWN else tile)

    tiles = photos.SAMPLES | ({OWN: "Yours"} if own else {})
    with st.container(key=f"tiles-{name}"):
        current = OWN if own and photos.wants_upload(settings, name) else sample
        widgets.shortcuts(name, control.label, tiles, current, pick, hide_label=True)
    if own:
        st.html(f"<style>.st-key-tiles-{name} {_tile_rule(len(tiles), own.tile)}</style>")


def look_buttons(current: str | None) -> None:
    def pick(name: str) -> None:
        for setting, value in ({"look": name} | looks.LOOKS[name].settings).items():
            link.change(setting, None if value is None else str(value))

    with st.container(key="looks"):
        widgets.shortcuts("look", "Look", looks.LOOK.options, current, pick, looks.LOOK.help)


def remember_strokes(photo: Photo, stands_in: bool, linked: str | None) -> None:
    """A photo that is chosen again gets its own strokes back; the page then runs again.

    `linked` is their text before the spec was built. `stands_in` says that the photo is a sample
    in place of a missing upload.
    """
    first = "strokes" not in st.session_state
    painted: dict[Hashable, str] = st.session_state.setdefault("strokes", {})
    if first and stands_in:  # a link's strokes wait for the file that they were painted on
        painted[OWN] = linked or ""
        del link.store()[BRUSH.name]
        st.rerun()
    if photo.tile and OWN in painted:
        link.change(BRUSH.name, painted.pop(OWN) or None)
        st.rerun()
    if linked is None and BRUSH.read(painted.get(photo.key, "")):
        link.change(BRUSH.name, painted[photo.key])
        st.rerun()
    painted[photo.key] = link.store()[BRUSH.name]


def _tile_rule(number: int, uri: str) -> str:
    return f"[role=radiogroup] > :nth-child({number}) {{ background-image: url({uri}) }}"


@cache
def tiles_style() -> str:
    """Streamlit's buttons take only text, so the thumbnails are their backgrounds."""
    rules = (
        _tile_rule(number, photos.tile(samples.photo(name)))
        for number, name in enumerate(samples.PHOTOS, 1)
    )
    return f"<style>{''.join(f'[class*=st-key-tiles-] {rule}' for rule in rules)}</style>"
