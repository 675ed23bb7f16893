"""Strip a picture's file of what it says of its place, time, camera and author.

Unless the file must become a PNG, its compressed pixels, color profile and orientation are kept as
they are. Parts are kept by a list of those that are needed, so an unknown one is dropped.
"""

import io
import re
import struct
import zlib
from collections.abc import Callable
from contextlib import suppress

from PIL import ExifTags, Image

from sinkcore.io import image_boxes
from sinkcore.io.image_formats import format_of
from sinkcore.io.images import orientation_of, read_image

_JPEG_MARKER = re.compile(rb"\xff([^\x00\x01\xd0-\xd8\xff])")  # those others have no length
_START_OF_SCAN, _END_OF_IMAGE, _FIRST_EXTRA = 0xDA, 0xD9, 0xE0
_JPEG_COLORS = {0xE2: b"ICC_PROFILE\0", 0xEE: b"Adobe"}
_PNG_CHUNKS = b"IHDR PLTE IDAT IEND tRNS iCCP sRGB cICP gAMA cHRM sBIT pHYs acTL fcTL fdAT".split()
_WEBP_CHUNKS = b"VP8X", b"VP8 ", b"VP8L", b"ALPH", b"ICCP", b"ANIM", b"ANMF"
_WEBP_HAS_XMP, _WEBP_HAS_EXIF = 4, 8
_EXIF = b"Exif\0\0"


def without_metadata(data: bytes, name: str) -> bytes:
    """Strip a picture's metadata. A TIFF, a GIF or an irregular file becomes a PNG.

    Raises an InputError about `name` if the file cannot be read.
    """
    if strip := _STRIPPERS.get(format_of(data) or ""):
        with suppress(ValueError, LookupError, struct.error):
            return strip(data)
    read_image(data, name=name).save(file := io.BytesIO(), "PNG", compress_level=1)
    return file.getvalue()


def _upright_exif(data: bytes) -> bytes:
    """Exif with the file's orientation alone; or nothing, if it is upright."""
    if (orientation := orientation_of(data)) == 1:
        return b""
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    return exif.tobytes()


def _jpeg(data: bytes) -> bytes:
    """Strip a JPEG's metadata, and the pictures and videos that phones append to it."""

    def segment(marker: int, content: bytes) -> bytes:
        return struct.pack(">BBH", 0xFF, marker, len(content) + 2) + content

    kept, jfif, at, in_scan = [], b"", 2, False
    while found := _JPEG_MARKER.search(data, at):
        kept.append(data[at : found.start()] * in_scan)
        if (marker := found[1][0]) == _END_OF_IMAGE:
            break
        at = found.end() + struct.unpack_from(">H", data, found.end())[0]
        content, in_scan = data[found.end() + 2 : at], marker == _START_OF_SCAN
        if marker == _FIRST_EXTRA and content.startswith(b"JFIF\0"):
            jfif = segment(marker, content[:12] + b"\0\0")  # with no thumbnail
        elif marker < _FIRST_EXTRA or (
            marker in _JPEG_COLORS and content.startswith(_JPEG_COLORS[marker])
        ):
            kept.append(data[found.start() : at])
    else:
        raise ValueError("The picture has no end.")
    exif = _upright_exif(data)
    return b"".join([data[:2], jfif, exif and segment(0xE1, exif), *kept, b"\xff\xd9"])


def _png(data: bytes) -> bytes:
    kept, at, kind = [data[:8]], 8, b""
    while kind != b"IEND":
        size, kind = struct.unpack_from(">I4s", data, at)
        if kind in _PNG_CHUNKS:
            kept.append(data[at : at + size + 12])
        at += size + 12
    # Pillow decodes a whole PNG to look for its Exif.
    if sum(map(len, kept)) < len(data) and (exif := _upright_exif(data).removeprefix(_EXIF)):
        chunk = b"eXIf" + exif
        kept.insert(2, len(exif).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4))
    return b"".join(kept)


def _webp(data: bytes) -> bytes:
    chunks, at, end = [], 12, 8 + struct.unpack_from("<I", data, 4)[0]
    while at < end:
        kind, size = struct.unpack_from("<4sI", data, at)
        if kind in _WEBP_CHUNKS:
            chunks.append(data[at : at + 8 + size + size % 2])
        at += 8 + size + size % 2
    if end > len(data):
        raise ValueError("The picture has no end.")
    if (first := chunks[0]).startswith(b"VP8X"):
        flags = first[8] & ~(_WEBP_HAS_XMP | _WEBP_HAS_EXIF)
        if exif := _upright_exif(data).removeprefix(_EXIF):
            chunks.append(struct.pack("<4sI", b"EXIF", len(exif)) + exif)
            flags |= _WEBP_HAS_EXIF
        chunks[0] = first[:8] + bytes([flags]) + first[9:]
    return struct.pack("<4sI4s", b"RIFF", 4 + sum(map(len, chunks)), b"WEBP") + b"".join(chunks)


def _boxed(data: bytes) -> bytes:
    bare = image_boxes.with_pictures_only(data)
    if orientation_of(bare) != orientation_of(data):
        raise ValueError("Only the metadata had the orientation.")
    return bare


_STRIPPERS: dict[str, Callable[[bytes], bytes]] = {
    "JPEG": _jpeg,
    "PNG": _png,
    "WEBP": _webp,
    "HEIF": _boxed,
    "AVIF": _boxed,
    "BMP": bytes,  # it has no place for any
}
