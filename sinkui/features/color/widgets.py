"""The Color page's own widgets: thumbnails of the photos, and the looks."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, partial

import streamlit as st

import sinkcore as sc
from sinkui import samples
from sinkui.common import paths, text
from sinkui.features.color import looks, photos
from sinkui.features.color.photos import ANY_UPLOAD, BRUSH, Photo
from sinkui.inputs import link, uploads, widgets
from sinkui.inputs.state import state
from sinkui.live.building.files import File
from sinkui.live.building.settings import Settings


@dataclass
class ColorState:
    numbers: dict[str, int] = field(default_factory=dict)  # of the user's photos, by their tiles
    strokes: dict[str, str] = field(default_factory=dict)  # by the mark of their photo


def thumbnails(settings: Settings, name: str) -> None:
    """Draw a button for each sample, and then for each of the user's photos, newest first."""
    control, sample, _ = settings.declared[name]
    picker, own = f"{name}_file", _own_tiles(settings, name)
    files = {str(hash(file.key)): file for file in own}
    upload = settings.files.get(picker)

    def pick(tile: str) -> None:
        if tile not in files:
            link.change(picker, None)
            link.change(name, tile)
        elif files[tile] is upload:
            link.change(picker, "upload")
        elif files[tile] in uploads.held(picker):
            uploads.put(picker, files[tile])

    # The browser knows a button by its label, so each has its own, and keeps it.
    numbers = state().own(ColorState).numbers
    labels = {
        id: f"Yours {numbers.setdefault(id, len(numbers) + 1)}: {text.markdown(file.name)}"
        for id, file in files.items()
    }
    with st.container(key=f"tiles-{name}"):
        in_use = upload and upload in own and photos.wants_upload(settings, name)
        current = str(hash(upload.key)) if upload and in_use else sample
        tiles = photos.SAMPLES | labels
        widgets.shortcuts(name, control.label, tiles, current, pick, hide_label=True)
    st.html(_backgrounds(f".st-key-tiles-{name}", own.values(), after=len(photos.SAMPLES)))


def _own_tiles(settings: Settings, name: str) -> dict[File, str]:
    """Thumbnails of the user's readable photos. Only the picker's present file stays decoded."""
    picker, tiles = f"{name}_file", {}
    present = settings.files.get(picker)  # a lesson's is not among the held ones
    for file in reversed(dict.fromkeys(filter(None, [*uploads.held(picker), present]))):
        is_present = file is present
        try:
            if is_present:
                make = partial(photos.tile, photos.uploaded(settings, name).image)
            else:
                file.forget(())
                make = partial(_read_tile, file)
            tiles[file] = file.read("tile", make)
        except sc.InputError:  # the spec has reported it, if it is in use
            if not is_present:
                uploads.drop(picker, file)
    return tiles


def _read_tile(file: File) -> str:
    return photos.tile(sc.read_image(file.data, max_side=2 * max(photos.TILE)))


def own_photo_button(name: str) -> None:
    """Draw an upload button for phones, where the sidebar is closed. CSS hides it elsewhere."""
    if not link.hides("sidebar"):
        uploads.button("photo", "Use your own photo", partial(uploads.put, f"{name}_file"))


def look_buttons(current: str | None) -> None:
    def pick(name: str) -> None:
        for setting, value in ({"look": name} | looks.LOOKS[name].settings).items():
            link.change(setting, value)

    with st.container(key="looks"):
        widgets.shortcuts("look", "Look", looks.LOOK.options, current, pick, looks.LOOK.help)


def show_on_look_buttons(pictures: Iterable[str]) -> None:
    st.html(_backgrounds(".st-key-looks", pictures))


def remember_strokes(photo: Photo, name: str, linked: Mapping[str, str]) -> None:
    """Give a photo that is chosen again its own strokes back, and then rerun the page.

    `name` is the photo's in the link, and `linked` the link as it was before the spec was built.
    """
    painted = state().own(ColorState).strokes
    owner = photos.painted_on(linked, photo, name)
    if BRUSH.name in linked:
        painted[owner] = linked[BRUSH.name]
    if photo.is_upload and ANY_UPLOAD in painted:
        painted[photo.mark] = painted.pop(ANY_UPLOAD)
    if owner != photo.mark and BRUSH.read(painted.get(photo.mark, "")):
        link.change(BRUSH.name, painted[photo.mark])
        st.rerun()


def _backgrounds(group: str, pictures: Iterable[str], after: int = 0) -> str:
    """CSS that puts pictures behind a group of buttons, which themselves take only text."""
    rules = (
        f"{group} [role=radiogroup] > :nth-child({number}) {{ background-image: url({uri}) }}"
        for number, uri in enumerate(pictures, after + 1)
    )
    return f"<style>/* {group} */{''.join(rules)}</style>"


@cache
def style(has_sidebar: bool) -> str:
    names = ["photos.css", *["photos_stage.css"] * has_sidebar]
    css = "".join(
        (paths.PACKAGE / "features" / "color" / name).read_text(encoding="utf-8") for name in names
    )
    tiles = (photos.tile(samples.photo(name)) for name in samples.PHOTOS)
    return f"<style>{css}</style>{_backgrounds('[class*=st-key-tiles-]', tiles)}"
