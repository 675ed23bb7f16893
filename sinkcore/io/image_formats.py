"""Open a picture by its content, changing nothing in Pillow for the rest of the process."""

import io
import re
from collections.abc import Callable

from PIL import (
    AvifImagePlugin,
    BmpImagePlugin,
    GifImagePlugin,
    Image,
    JpegImagePlugin,
    PngImagePlugin,
    WebPImagePlugin,
)
from PIL.ExifTags import IFD
from PIL.ExifTags import Base as Tag
from PIL.TiffImagePlugin import ImageFileDirectory_v2 as Directory
from PIL.TiffImagePlugin import TiffImageFile

from sinkcore.errors import InputError

# How the files of each format begin. AVIF and HEIF share a container.
SIGNATURES = {
    "JPEG": rb"\xff\xd8\xff",
    "PNG": rb"\x89PNG",
    "WEBP": rb"RIFF....WEBP",
    "AVIF": rb"....ftyp(avi[fs]|m[is]f1(....){1,6}avi[fs])",
    "HEIF": rb"....ftyp(he[iv].|m[is]f1)",
    "TIFF": rb"II[*+]\x00|MM\x00[*+]",
    "BMP": rb"BM....\x00\x00",
    "GIF": rb"GIF8[79]a",
}
# Image.open would warn from 89 megapixels, and that limit belongs to the whole process.
_OPENERS: dict[str, Callable[[io.BytesIO], Image.Image]] = {
    "JPEG": JpegImagePlugin.JpegImageFile,
    "PNG": PngImagePlugin.PngImageFile,
    "WEBP": WebPImagePlugin.WebPImageFile,
    "GIF": GifImagePlugin.GifImageFile,
    "BMP": BmpImagePlugin.BmpImageFile,
}
# Canon's three formats, then Fujifilm, Olympus, Panasonic, Sigma, Minolta and Phase One.
_RAW = re.compile(
    rb"II\*\0....CR\x02|....ftypcrx |II\x1a\0\0\0HEAPCCDR"
    rb"|FUJIFILMCCD-RAW|IIR[OS]|MMOR|IIU\0|FOVb|\0MRM|II\*\0....IIII",
    re.DOTALL,
)
_IS_RAW = "is a camera's RAW file; export it as a JPEG or TIFF first"
_SENSOR_DATA = 32803, 34892  # The photometric interpretations "color filter array", "linear raw".
_MOST_DIRECTORIES = 16
_SAMPLE_FORMATS = {1: "integer", 2: "signed integer", 3: "floating-point"}


def format_of(data: bytes) -> str | None:
    return next((kind for kind, start in SIGNATURES.items() if re.match(start, data, re.S)), None)


def is_picture(data: bytes) -> bool:
    """Whether the bytes begin as a picture's do, a camera's RAW file included."""
    return bool(format_of(data) or _RAW.match(data))


def open_image(data: bytes, name: str) -> Image.Image:
    """Open a picture by its content, without decoding it."""
    if _RAW.match(data):
        raise InputError(f"{name} {_IS_RAW}.")
    kind = format_of(data)
    if kind == "TIFF":
        return _open_tiff(data, name)
    if kind == "HEIF":
        return _open_heif(data, name)
    if kind == "AVIF":
        return _open_avif(data)
    if kind is None:  # Some programs fill the bytes that these two formats reserve.
        return Image.open(io.BytesIO(data), formats=["BMP", "TIFF"])
    image = _OPENERS[kind](io.BytesIO(data))
    if kind == "PNG":
        _add_color_tag(image, rb"\0\0\0\x04cICP(.)(.)", data[: data.find(b"IDAT")])
    return image


def _open_heif(data: bytes, name: str) -> Image.Image:
    try:
        from pillow_heif import HeifImageFile
    except ImportError:
        raise InputError(
            f"{name} is a HEIC photo, which needs the pillow-heif package. Install that, or "
            "export the photo as a JPEG."
        ) from None
    return HeifImageFile(io.BytesIO(data))  # type: ignore[no-untyped-call]


def _open_avif(data: bytes) -> Image.Image:
    try:
        image = AvifImagePlugin.AvifImageFile(io.BytesIO(data))
    except (SyntaxError, ValueError, RuntimeError):
        # Broken EXIF stops the decoder, which skips an item whose type it does not know.
        image = AvifImagePlugin.AvifImageFile(io.BytesIO(data.replace(b"Exif", b"skip", 1)))
    _add_color_tag(image, rb"colrnclx\0(.)\0(.)", data[: data.find(b"mdat")])
    return image


def _add_color_tag(image: Image.Image, pattern: bytes, head: bytes) -> None:
    """Copy a file's color tag, which Pillow does not report, to where pillow-heif puts it."""
    if tag := re.search(pattern, head, re.DOTALL):
        names = "color_primaries", "transfer_characteristics"
        image.info["nclx_profile"] = dict(zip(names, map(ord, tag.groups()), strict=True))


def _open_tiff(data: bytes, name: str) -> Image.Image:
    first, *others = _directories(data)
    # Most RAW files are TIFF files whose first picture is a thumbnail.
    has_sensor_data = any(
        d.get(Tag.PhotometricInterpretation) in _SENSOR_DATA for d in (first, *others)
    )
    hides_picture = _is_thumbnail(first) and Tag.SubIFDs in first
    if Tag.DNGVersion in first or has_sensor_data or (hides_picture and Tag.Make in first):
        raise InputError(f"{name} {_IS_RAW}.")
    try:
        image = TiffImageFile(io.BytesIO(data))
    except SyntaxError:
        if Tag.StripOffsets not in first and Tag.TileOffsets not in first:
            raise
        raise _unsupported(first, name) from None
    if _is_thumbnail(first):
        while _is_thumbnail(image.tag_v2) and image.tell() + 1 < min(
            image.n_frames, _MOST_DIRECTORIES
        ):
            image.seek(image.tell() + 1)
        if _is_thumbnail(image.tag_v2) and (hides_picture or Tag.Make in first):
            raise InputError(
                f"{name} shows only a thumbnail, as RAW files do; export it as a JPEG."
            )
    if _is_misread(image.tag_v2):
        raise _unsupported(image.tag_v2, name)
    image.getexif().pop(IFD.Interop, None)  # Pillow 11 fails to load if this pointer is stray.
    return image


def _directories(data: bytes) -> list[Directory]:
    """The first directories of a TIFF file: its pages, and those that hang below them."""
    header, file = data[: 16 if b"+" in data[2:4] else 8], io.BytesIO(data)
    offsets, found = [Directory(header).next], list[Directory]()
    while offsets and len(found) < _MOST_DIRECTORIES:
        file.seek(min(offsets.pop(0), len(data)))
        found.append(directory := Directory(header))
        directory.load(file)
        below = directory.get(Tag.SubIFDs, ())
        offsets += filter(None, [*(below if isinstance(below, tuple) else [below]), directory.next])
    return found


def _is_thumbnail(tags: Directory) -> bool:
    return bool(tags.get(Tag.NewSubfileType, 0) & 1)


def _samples(tags: Directory) -> tuple[int, int, int, bool]:
    """Channels, bits, sample format, and whether each channel is stored apart."""
    channels = tags.get(Tag.SamplesPerPixel, 1)
    planar = channels > 1 and tags.get(Tag.PlanarConfiguration) == 2
    bits = tags.get(Tag.BitsPerSample, (1,))[0]
    sample_format = tags.get(Tag.SampleFormat, (1,))[0]
    return channels, bits, sample_format, planar


def _is_misread(tags: Directory) -> bool:
    """Whether Pillow would open this kind of TIFF, but decode it wrongly."""
    channels, bits, sample_format, planar = _samples(tags)
    compressed = tags.get(Tag.Compression, 1) != 1
    if planar:
        return channels == 2 or (bits != 8 and not compressed)
    return compressed and tags.prefix == b"MM" and sample_format != 1 and bits > 8


def _unsupported(tags: Directory, name: str) -> InputError:
    channels, bits, sample_format, planar = _samples(tags)
    layout = "planar" if planar else "big-endian" if tags.prefix == b"MM" else "little-endian"
    return InputError(
        f"{name} is a {layout} TIFF with {channels} channel(s) of {bits}-bit "
        f"{_SAMPLE_FORMATS.get(sample_format, 'complex')} values, which cannot be read. "
        "Save it as a PNG, or as an 8-bit TIFF."
    )
