"""Read a picture as upright 8-bit sRGB, without its metadata."""

import os
from pathlib import Path

from PIL import ExifTags, Image, TiffImagePlugin

from sinkcore.errors import InputError
from sinkcore.io.image_colors import strips, to_eight_bits, to_srgb
from sinkcore.io.image_depth import allocate, at_true_depth
from sinkcore.io.image_formats import format_of, open_image
from sinkcore.io.source import Source, file_name, read_bytes

MAX_PIXELS = 120_000_000
MAX_BYTES = 80_000_000
# Every row costs memory of its own, so a picture one pixel wide is dearer than its area says.
MAX_SIDE = 65_535

UPRIGHT_TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}


def read_image(
    source: Source, *, name: str | None = None, max_side: int | None = None
) -> Image.Image:
    """Read a JPEG, PNG, WebP, AVIF, HEIC, TIFF, BMP or GIF picture as upright 8-bit sRGB.

    The content decides the format. Color profiles are applied, and HDR is tone-mapped.

    Args:
        source: A path, bytes or a binary file, which is read from its start.
        name: The file's name in errors; by default its own.
        max_side: Reduce the picture until its long side has at most this many pixels.

    Returns:
        A Pillow image in mode RGB or RGBA, with no metadata.

    Raises:
        InputError: The file is unreadable, damaged, fully transparent, a camera's RAW file or in
            another format; is over 80 MB, 120 megapixels or 65,535 pixels a side; or is HEIC, and
            pillow-heif is not installed. The message names the file and the cause.
    """
    if max_side is not None and max_side < 1:
        raise InputError(f"max_side must be at least 1, not {max_side}.")
    name = name or file_name(source) or "The image"
    data = read_bytes(source, name, MAX_BYTES)
    if not data:
        raise InputError(f"{name} is empty.")
    if len(data) > MAX_BYTES:
        raise InputError(f"{name} is larger than the limit of {MAX_BYTES // 10**6} MB.")
    try:
        with open_image(data, name) as image:
            _check_size(image, name)
            if isinstance(image, TiffImagePlugin.TiffImageFile):
                allocate(image)
            return _normalize(image, name, max_side)
    except InputError:
        raise
    except Exception as error:  # Each decoder has its own exceptions for a bad file.
        raise InputError(f"{name} {_cause(error, data)}.") from error


def normalize_image(image: Image.Image) -> Image.Image:
    """Convert an image that is already open to upright 8-bit sRGB, as `read_image` does.

    Args:
        image: A Pillow image in any mode. It is left unchanged.

    Returns:
        An upright sRGB image in mode RGB or RGBA: `image` itself if it is plain RGB already.

    Raises:
        InputError: The image is empty, too large, fully transparent, damaged or closed.
    """
    name = Path(os.fsdecode(getattr(image, "filename", ""))).name or "The image"
    _check_size(image, name)
    is_plain = type(image) is Image.Image and image.mode == "RGB" and not image.info
    if is_plain and _upright_turn(image) is None:
        return image
    try:
        return _normalize(image, name, None)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{name} is truncated, damaged or already closed.") from error


def orientation_of(data: bytes) -> int:
    """The Exif orientation that `read_image` would apply to a file: 1 if none, or if it fails."""
    try:
        with open_image(data, "") as image:
            _check_size(image, "")
            turn = _upright_turn(image)
    except Exception:  # Each decoder has its own exceptions for a bad file.
        return 1
    return next((tag for tag, each in UPRIGHT_TURNS.items() if each == turn), 1)


def _cause(error: Exception, data: bytes) -> str:
    if isinstance(error, Image.DecompressionBombError | Image.DecompressionBombWarning):
        return f"is larger than the limit of {MAX_PIXELS // 10**6} megapixels"
    if isinstance(error, MemoryError):
        return "does not fit in memory"
    if kind := format_of(data):
        return f"is truncated or damaged, or is a kind of {kind} that cannot be read"
    return "is not a JPEG, PNG, WebP, AVIF, HEIC, TIFF, BMP or GIF image"


def _check_size(image: Image.Image, name: str) -> None:
    width, height = image.size
    if width * height == 0:
        raise InputError(f"{name} is empty.")
    if width * height > MAX_PIXELS or max(width, height) > MAX_SIDE:
        raise InputError(
            f"{name} is {width:,} × {height:,} pixels; the limits are "
            f"{MAX_PIXELS // 10**6} megapixels and {MAX_SIDE:,} pixels a side."
        )


def _normalize(image: Image.Image, name: str, max_side: int | None) -> Image.Image:
    image = at_true_depth(image, name)
    pixels = to_eight_bits(image) if max_side is None else _decode_reduced(image, max_side)
    # Asked after decoding: the TIFF and HEIF decoders turn the picture and clear the tag.
    if (turn := _upright_turn(image)) is not None:
        pixels = pixels.transpose(turn)
    pixels = to_srgb(pixels.copy() if pixels is image else pixels, image.info)
    if pixels.mode == "RGBA" and pixels.getbbox(alpha_only=True) is None:
        raise InputError(f"{name} is fully transparent.")
    pixels.info = {}
    return pixels


def _upright_turn(image: Image.Image) -> Image.Transpose | None:
    try:
        return UPRIGHT_TURNS.get(image.getexif().get(ExifTags.Base.Orientation, 1))
    except Exception:  # Broken EXIF says nothing about the pixels.
        return None


def _decode_reduced(image: Image.Image, max_side: int) -> Image.Image:
    if max(image.size) <= max_side:
        return to_eight_bits(image)
    draft = image.draft(None, _fit(image.size, max_side))
    pixels = to_eight_bits(image)
    # A draft's last row and column may be partial, so its true extent is a fraction.
    width, height = draft[1][2:] if draft else pixels.size
    size = _fit((width, height), max_side)
    # Average whole blocks down to about twice the size, then filter the rest of the way.
    factor = max(1, max(pixels.size) // (2 * max_side))
    if factor > 1:
        pixels = _average_blocks(pixels, factor)
    return pixels.resize(size, Image.Resampling.LANCZOS, (0, 0, width / factor, height / factor))


def _fit(size: tuple[float, float], long_side: int) -> tuple[int, int]:
    width, height = (max(1, round(side * long_side / max(size))) for side in size)
    return width, height


def _average_blocks(image: Image.Image, factor: int) -> Image.Image:
    """`Image.reduce` a strip at a time, since it copies all of an image that has alpha."""
    reduced = Image.new(image.mode, (-(-image.width // factor), -(-image.height // factor)))
    for top, strip in strips(image, factor):
        reduced.paste(strip.reduce(factor), (0, top // factor))
    return reduced
