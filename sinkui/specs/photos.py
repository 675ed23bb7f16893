"""A photo: the user's upload, or one of the samples."""

import io
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial

from PIL import Image, ImageOps

import sinkcore as sc
from sinkui import samples
from sinkui.live.controls import Choice
from sinkui.live.files import File, Picker
from sinkui.live.settings import CUSTOM, Settings
from sinkui.strokes import BrushControl
from sinkui.views.color import as_uri

WORKING_SIDE = 1600
TILE = 120, 80
BRUSH = BrushControl("keep", "Keep colors", "")
SAMPLES = {name: name.title() for name in samples.PHOTOS}


@dataclass(frozen=True)
class Photo:
    image: Image.Image  # reduced, for samples and previews
    full: Callable[[], Image.Image]
    key: Hashable
    name: str = "your"
    credit: str = ""
    tile: str = ""  # an upload's thumbnail


def choose(
    settings: Settings, name: str, label: str, default: str, help: str, resets: Sequence[str] = ()
) -> Photo:
    """The upload if the link asks for it, or else a sample. A new photo forgets `resets`.

    The sample also stands in for an upload that is missing or cannot be read.
    """
    help = f"{help} JPEG, PNG, HEIC, WebP and more."
    picker = Picker(f"{name}_file", f"{label} photo", help, resets)
    file = settings.file(picker)
    sample = settings.read(Choice(name, f"{label} sample", "", SAMPLES), default, CUSTOM)
    if file and wants_upload(settings, name):
        try:
            return uploaded(settings, name)
        except sc.InputError as refusal:
            settings.errors.append(f"{refusal} The sample photo stands in for it.")
    image, credit = samples.photo(sample), f"{SAMPLES[sample]}: {samples.PHOTOS[sample]}"
    return Photo(image, lambda: image, sample, SAMPLES[sample], credit)


def wants_upload(settings: Settings, name: str) -> bool:
    """An upload is kept while a sample is tried, so the link says which of them is in use."""
    return settings.texts.get(f"{name}_file", "").startswith(("upload", "lesson:"))


def uploaded(settings: Settings, name: str) -> Photo:
    return settings.read_file(f"{name}_file", (), partial(_read, settings.files[f"{name}_file"]))


def _read(file: File) -> Photo:
    read = partial(sc.read_image, file.data, name=file.name)
    image = read(max_side=WORKING_SIDE)
    return Photo(image, read, file.key, tile=tile(image))


def tile(image: Image.Image) -> str:
    return as_uri(ImageOps.fit(image, TILE, centering=(0.5, 0.2)), 70)


def encode(image: Image.Image, format: str) -> bytes:
    """Pixels only: nothing of the upload's metadata, so not where it was taken."""
    image.info.clear()
    if format == "JPEG" and image.mode == "RGBA":
        flat = Image.new("RGB", image.size, "white")
        flat.paste(image, mask=image)
        image = flat
    buffer = io.BytesIO()
    options = {"quality": 93, "subsampling": 0} if format == "JPEG" else {"compress_level": 2}
    image.save(buffer, format, **options)
    return buffer.getvalue()
