"""Turn the pixel values of an image, of any depth and color space, into 8-bit sRGB."""

import io
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, ImageCms, PngImagePlugin, TiffImagePlugin

from sinkcore.arrays import Array, Mask
from sinkcore.io.image_depth import FULL_WHITE, white_level
from sinkcore.io.image_hdr import HDR_TRANSFERS, compress_highlights, to_light

STRIP_PIXELS = 262_144

# Chromaticities of red, green and blue. All three spaces have the white point D65.
SRGB_PRIMARIES = ((0.640, 0.330), (0.300, 0.600), (0.150, 0.060))
NCLX_PRIMARIES = {
    9: ((0.708, 0.292), (0.170, 0.797), (0.131, 0.046)),  # BT.2020
    12: ((0.680, 0.320), (0.265, 0.690), (0.150, 0.060)),  # Display P3
}
D65 = (0.3127, 0.3290)
_HDR_PROFILE = re.compile(rb"cicp\0\0\0\0(.)([\x10\x12])\0", re.DOTALL)


def strips(image: Image.Image, multiple: int = 1) -> Iterator[tuple[int, Image.Image]]:
    """Each strip's top row and pixels, so that no temporary is as large as the image."""
    rows = multiple * max(1, STRIP_PIXELS // (image.width * multiple))
    for top in range(0, image.height, rows):
        yield top, image.crop((0, top, image.width, min(top + rows, image.height)))


def to_eight_bits(image: Image.Image) -> Image.Image:
    """Decode to L, LA, RGB, RGBA or CMYK; the image itself if it is one of these already."""
    alpha = _color_key_alpha(image)
    image.load()
    if image.mode.startswith(("I", "F")):
        pixels = _scale_grey(image)
    elif image.mode in ("L", "LA", "RGB", "RGBA", "CMYK"):
        pixels = image
    elif image.mode in ("1", "La"):
        pixels = image.convert("L" if image.mode == "1" else "LA")
    else:
        pixels = image.convert("RGBA" if image.has_transparency_data else "RGB")
    if alpha is not None:
        pixels = pixels.copy() if pixels is image else pixels
        pixels.putalpha(alpha)
    return pixels


def to_srgb(pixels: Image.Image, info: Mapping[Any, Any]) -> Image.Image:
    """Convert to sRGB, as RGB or RGBA, from the space that `info` names. May overwrite `pixels`."""
    pixels.info = {}
    profile, tag = info.get("icc_profile"), info.get("nclx_profile", {})
    code, transfer = tag.get("color_primaries"), tag.get("transfer_characteristics")
    # An HDR profile states the same two codes, and they say more than its stand-in curves.
    if isinstance(profile, bytes) and (found := _HDR_PROFILE.search(profile)):
        code, transfer = map(ord, found.groups())
    if profile and transfer not in HDR_TRANSFERS:
        # A profile that is broken, or meant for other channels, is no reason to refuse.
        with suppress(ImageCms.PyCMSError, OSError, TypeError, ValueError):
            return _apply_profile(pixels, ImageCms.ImageCmsProfile(io.BytesIO(profile)))
    pixels = _as_rgb(pixels)
    if code in NCLX_PRIMARIES or transfer in HDR_TRANSFERS:
        _convert_tagged(pixels, NCLX_PRIMARIES.get(code, SRGB_PRIMARIES), transfer)
    return pixels


def _color_key_alpha(image: Image.Image) -> Image.Image | None:
    """Alpha for an image that names one color as transparent. Call it before decoding."""
    key = image.info.get("transparency")
    if key is None or not (image.mode in ("1", "L", "RGB") or image.mode.startswith("I")):
        return None
    # Pillow brings PNG samples to 8 bits, but leaves the key at the depth of the file.
    key = np.asarray(key)
    if isinstance(image, PngImagePlugin.PngImageFile) and image.tile and image.fp:
        packing = str(image.tile[0].args)
        if packing == "RGB;16B":
            image.fp.seek(0)
            low_bytes = PngImagePlugin.PngImageFile(io.BytesIO(image.fp.read()))
            low_bytes.tile = [low_bytes.tile[0]._replace(args="RGB;16L")]
            differs = _differs(low_bytes, key & 255)
            del low_bytes
            return Image.fromarray(differs | _differs(image, key >> 8)).convert("L")
        if packing in ("L;2", "L;4"):
            key = key * (85 if packing == "L;2" else 17)
    if image.mode == "RGB" and key.max() > 255:
        key = key >> 8
    return Image.fromarray(_differs(image, key > 0 if image.mode == "1" else key)).convert("L")


def _differs(image: Image.Image, color: NDArray[Any]) -> Mask:
    samples = (np.atleast_3d(np.asarray(strip)) for _, strip in strips(image))
    return np.concatenate([(block != color).any(axis=2) for block in samples])


def _scale_grey(image: Image.Image) -> Image.Image:
    """Scale deep grey to 8 bits. Pillow's own conversion would clip it at 255."""
    tiff_tags = getattr(image, "tag_v2", {})
    if image.mode.startswith("I;16"):
        black, white = 0.0, _white_of_grey(image)
    else:
        black, white = _guess_range(image)
    if tiff_tags.get(ExifTags.Base.PhotometricInterpretation) == 0:  # Zero is white.
        black, white = white, black
    grey = Image.new("L", image.size)
    for top, strip in strips(image):
        levels = np.clip((_values(strip, image) - black) / (white - black), 0, 1)
        grey.paste(Image.fromarray(np.rint(255 * np.nan_to_num(levels)).astype(np.uint8)), (0, top))
    return grey


def _white_of_grey(image: Image.Image) -> float:
    if not isinstance(image, TiffImagePlugin.TiffImageFile):
        return FULL_WHITE
    if image.tag_v2.get(ExifTags.Base.BitsPerSample) == (12,):
        return 4095
    brightest = max(int(np.asarray(strip).max()) for _, strip in strips(image))
    return white_level(image.tag_v2, brightest)


def _values(strip: Image.Image, image: Image.Image) -> Array:
    """A strip's values as floats, undoing Pillow's signed reading of unsigned 32-bit TIFFs."""
    values, tags = np.asarray(strip), getattr(image, "tag_v2", None)
    unsigned = image.mode == "I" and tags and tags.get(ExifTags.Base.SampleFormat, (1,)) == (1,)
    return (values.view(np.uint32) if unsigned else values).astype(float)


def _guess_range(image: Image.Image) -> tuple[float, float]:
    """Black and white for floats and 32-bit integers, whose files do not state them."""
    low = high = 0.0
    for _, strip in strips(image):
        values = _values(strip, image)
        finite = values[np.isfinite(values)]
        low, high = min(low, float(finite.min(initial=0))), max(high, float(finite.max(initial=0)))
    if low == 0:
        if high <= 1:
            return 0.0, 1.0
        for white in (255.0, 65535.0):
            if white / 16 < high <= white:
                return 0.0, white
    return low, high


def _as_rgb(pixels: Image.Image) -> Image.Image:
    mode = "RGBA" if pixels.mode.endswith("A") else "RGB"
    return pixels if pixels.mode == mode else pixels.convert(mode)


def _apply_profile(pixels: Image.Image, profile: ImageCms.ImageCmsProfile) -> Image.Image:
    srgb = ImageCms.createProfile("sRGB")
    if pixels.mode == "CMYK":
        return ImageCms.buildTransform(profile, srgb, "CMYK", "RGB").apply(pixels)
    if profile.profile.xcolor_space.strip() == "GRAY":
        # A table of all 256 levels: the optimized transform is coarse in the shadows.
        exact = ImageCms.buildTransform(profile, srgb, "L", "RGB", flags=ImageCms.Flags.NOOPTIMIZE)
        ramp = exact.apply(Image.frombytes("L", (256, 1), bytes(range(256))))
        curve = list(ramp.getchannel("G").tobytes())
        tables = (range(256) if band == "A" else curve for band in pixels.getbands())
        return _as_rgb(pixels.point([level for table in tables for level in table]))
    pixels = _as_rgb(pixels)
    return ImageCms.buildTransform(profile, srgb, pixels.mode, pixels.mode).apply_in_place(pixels)


def _convert_tagged(
    pixels: Image.Image, primaries: tuple[tuple[float, float], ...], transfer: int | None
) -> None:
    """Convert in place to sRGB, whose tone curve is taken for any that is not HDR."""
    to_xyz = _rgb_to_xyz(primaries)
    matrix = np.linalg.solve(_rgb_to_xyz(SRGB_PRIMARIES), to_xyz).T.astype(np.float32)
    levels = np.arange(256) / 255
    curve = np.where(levels <= 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)
    # Both directions are table look-ups, with linear light on a 16-bit scale.
    to_level = np.rint(np.interp(np.arange(65536) / 65535, curve, np.arange(256))).astype(np.uint8)
    for top, strip in strips(pixels):
        values = np.array(strip)
        if transfer in HDR_TRANSFERS:
            light = compress_highlights(to_light(values[..., :3], transfer, to_xyz[1]) @ matrix)
        else:
            light = curve.astype(np.float32)[values[..., :3]] @ matrix
        values[..., :3] = to_level[(65535 * light).clip(0, 65535).astype(np.uint16)]
        pixels.paste(Image.fromarray(values), (0, top))


def _rgb_to_xyz(primaries: tuple[tuple[float, float], ...]) -> Array:
    xyz = np.array([(x / y, 1, (1 - x - y) / y) for x, y in (*primaries, D65)]).T
    matrix: Array = xyz[:, :3] * np.linalg.solve(xyz[:, :3], xyz[:, 3])
    return matrix
