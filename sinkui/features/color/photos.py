"""A photo: the user's upload, or one of the samples."""

import io
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import partial

from PIL import Image, ImageCms, ImageOps

import sinkcore as sc
from sinkcore.color.brush import Stroke
from sinkui import samples
from sinkui.features.color.strokes import BrushControl
from sinkui.features.color.view import as_uri
from sinkui.live.building.controls import Choice, Role
from sinkui.live.building.files import File, Picker
from sinkui.live.building.settings import CUSTOM, PLAYER, Settings

WORKING_SIDE = 1600
TILE = 120, 80
BRUSH = BrushControl("keep", "Keep colors", "")
PAINTED_ON = BRUSH.owned_by  # in the link: the `mark` of the photo that its strokes belong to
ANY_UPLOAD = "upload"  # in place of a mark, for a link of version 2, which has none
SAMPLES = {name: name.title() for name in samples.PHOTOS}


@dataclass(frozen=True)
class Photo:
    image: Image.Image  # reduced, for samples and previews
    full: Callable[[], Image.Image]
    key: Hashable
    mark: str = ""  # the same in every session: a sample's name, or a short hash of an upload
    name: str = "your"
    credit: str = ""

    @property
    def is_upload(self) -> bool:
        return self.mark not in SAMPLES


def choose(settings: Settings, name: str, label: str, default: str, help: str) -> Photo:
    """The upload if the link asks for it, or else a sample.

    The sample also stands in for an upload that is missing or cannot be read.
    """
    help = f"{help} JPEG, PNG, HEIC, WebP and more."
    picker = Picker(f"{name}_file", f"{label} photo", help, keeps_earlier=True)
    file = settings.file(picker)
    own = None
    if file and wants_upload(settings, name):
        try:
            own = uploaded(settings, name)
        except sc.InputError as refusal:
            settings.errors.append(f"{refusal} The sample photo stands in for it.")
    # A saved page lists its settings in words, and must not name a sample that it does not show.
    options = dict.fromkeys(SAMPLES, "none") if own else SAMPLES
    sample = settings.read(
        Choice(name, f"{label} sample", "", options, role=Role.DATA), default, CUSTOM
    )
    if own:
        return own
    image, credit = samples.photo(sample), f"{SAMPLES[sample]}: {samples.PHOTOS[sample]}"
    return Photo(image, lambda: image, sample, sample, SAMPLES[sample], credit)


def strokes_on(photo: Photo, settings: Settings, name: str) -> tuple[Stroke, ...]:
    """The link's strokes, unless they were painted on another photo than this one, `name`."""
    if painted_on(settings.texts, photo, name) != photo.mark:
        settings.texts.pop(BRUSH.name, None)
    settings.texts[PAINTED_ON] = photo.mark
    return settings.read(BRUSH, (), PLAYER)


def painted_on(texts: Mapping[str, str], photo: Photo, name: str) -> str:
    """The mark of the photo that a link's strokes belong to, while `photo` is shown."""
    stands_in = f"{name}_file" in texts and not photo.is_upload
    return texts.get(PAINTED_ON, ANY_UPLOAD if stands_in else photo.mark)


def wants_upload(settings: Settings, name: str) -> bool:
    """Whether the link uses the upload. The file is kept while a sample is tried."""
    return settings.texts.get(f"{name}_file", "").startswith(("upload", "lesson:"))


def uploaded(settings: Settings, name: str) -> Photo:
    return settings.read_file(f"{name}_file", (), partial(_read, settings.files[f"{name}_file"]))


def _read(file: File) -> Photo:
    read = partial(sc.read_image, file.data, name=file.name)
    image = read(max_side=WORKING_SIDE)
    return Photo(image, read, file.key, file.hash_as_given)


def tile(image: Image.Image) -> str:
    return as_uri(ImageOps.fit(image, TILE, centering=(0.5, 0.2)), 70)


def encode(image: Image.Image, format: str) -> bytes:
    """A photo's file, tagged as sRGB and with none of the upload's metadata, such as its place."""
    image.info.clear()
    if format == "JPEG" and image.mode == "RGBA":
        flat = Image.new("RGB", image.size, "white")
        flat.paste(image, mask=image)
        image = flat
    buffer = io.BytesIO()
    options = {"quality": 93, "subsampling": 0} if format == "JPEG" else {"compress_level": 2}
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    image.save(buffer, format, icc_profile=srgb, **options)
    return buffer.getvalue()
