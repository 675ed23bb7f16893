"""TIFF files that use fewer bits than they declare, as those of scientific cameras do."""

import io

import numpy as np
from PIL import Image, ImagePalette
from PIL.ExifTags import Base as Tag
from PIL.TiffImagePlugin import ImageFileDirectory_v2 as Directory
from PIL.TiffImagePlugin import TiffImageFile

from sinkcore.errors import InputError

# Read as 16 bits, these would be all but black. From 13 bits on, it may be just a dark photo.
SHALLOW_WHITES = 255, 1023, 4095
FULL_WHITE = 65535


def white_level(tags: Directory, brightest: int) -> int:
    """The value that means white in a 16-bit TIFF whose largest value is `brightest`."""
    stated = int(np.max(tags.get(Tag.MaxSampleValue, 0)))
    # Some programs state the largest value in the picture, and not the largest possible.
    if stated >= max(brightest, SHALLOW_WHITES[0]) and stated & (stated + 1) == 0:
        return stated
    return next((white for white in SHALLOW_WHITES if brightest <= white), FULL_WHITE)


def at_true_depth(image: Image.Image, name: str) -> Image.Image:
    """A color TIFF scaled by the bits that it uses; any other image as it is."""
    if not isinstance(image, TiffImageFile):
        return image
    if image.mode in ("P", "PA"):
        return _with_color_map(image)
    is_deep = image.tag_v2.get(Tag.BitsPerSample, (1,))[0] == 16
    # Pillow keeps only each value's high byte, so the rest needs the file, not yet decoded.
    if is_deep and image.mode in ("RGB", "RGBA", "CMYK") and image.tile and image.fp:
        image.fp.seek(0)
        return _with_low_bytes(image, image.fp.read(), name)
    return image


def _with_color_map(image: TiffImageFile) -> Image.Image:
    levels = image.tag_v2[Tag.ColorMap]
    white = white_level(Directory(), max(levels))
    if white == FULL_WHITE:
        return image
    mended = image.copy()
    scaled = bytes(round(255 * level / white) for level in levels)
    mended.putpalette(ImagePalette.raw("RGB;L", scaled))
    return mended


def _with_low_bytes(image: TiffImageFile, data: bytes, name: str) -> Image.Image:
    packing = str(image.tile[0].args[0])  # type: ignore[index]
    highest = np.array(image.getextrema())[:, 1].tolist()
    brightest = max(highest[:3] if image.mode == "RGBA" else highest)
    if white_level(image.tag_v2, brightest << 8) == FULL_WHITE:
        return image
    if image.tag_v2.get(Tag.PlanarConfiguration) == 2 or packing.startswith("RGBa"):
        raise InputError(
            f"{name} is a planar or premultiplied 16-bit TIFF that uses only its lower bits, which "
            "cannot be read. Save it as an 8-bit TIFF."
        )
    values = np.asarray(image).astype(np.uint16) << 8
    values |= np.asarray(_low_bytes(image, data, packing))
    white = white_level(image.tag_v2, int(values[..., : 3 + (image.mode == "CMYK")].max()))
    levels = np.rint(255 * np.minimum(np.arange(FULL_WHITE + 1) / white, 1)).astype(np.uint8)
    mended = Image.frombytes(image.mode, image.size, levels[values].tobytes())
    if image.mode == "RGBA" and highest[3] << 8 > white:  # the alpha does use all 16 bits
        mended.putalpha(image.getchannel("A"))
    mended.info = image.info
    return mended


def _low_bytes(image: TiffImageFile, data: bytes, packing: str) -> Image.Image:
    """Decode a 16-bit page in the other byte order, which gives its low bytes."""
    is_little = packing.endswith("L") or (packing.endswith("N") and np.little_endian)
    swapped = packing[:-1] + ("B" if is_little else "L")
    twin = TiffImageFile(io.BytesIO(data))
    twin.seek(image.tell())
    twin.tile = [tile._replace(args=(swapped, *(tile.args or ())[1:])) for tile in twin.tile]
    allocate(twin)
    return twin


def allocate(tiff: TiffImageFile) -> None:
    """Allocate a TIFF's pixels, so that Pillow does not check its size against its lower limit."""
    stored = tiff.tag_v2[Tag.ImageWidth], tiff.tag_v2[Tag.ImageLength]
    tiff.im = Image.new(tiff.mode, stored, None).im
