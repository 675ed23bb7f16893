"""Blank the metadata in the container of HEIC and AVIF (ISO/IEC 14496-12).

Nothing moves, since the container finds its parts by their offsets in the file.
"""

import io
import struct
from collections.abc import Iterator
from typing import NamedTuple

_PICTURES = b"hvc1", b"av01", b"grid", b"iovl", b"iden", b"tmap"
_STRUCTURE = b"hdlr", b"dinf", b"pitm", b"iloc", b"iinf", b"iref", b"iprp", b"grpl", b"idat"


class _Box(NamedTuple):
    kind: bytes
    start: int
    content: int  # where its header ends
    end: int


def with_pictures_only(data: bytes) -> bytes:
    """Blank all but the pictures. Raises ValueError, LookupError or struct.error if it cannot."""
    top = list(_boxes(data, 0, len(data)))
    if any(box.kind == b"moov" for box in top):
        raise ValueError("A sequence has its pictures in tracks.")
    meta = {box.kind: box for box in top}[b"meta"]
    inner = list(_boxes(data, meta.content + 4, meta.end))
    parts, result = {box.kind: box for box in inner}, bytearray(data)
    for box in [*top, *inner]:
        if box.kind in (b"mdat", b"idat") or box.kind not in (b"ftyp", b"meta", *_STRUCTURE):
            result[box.content : box.end] = bytes(box.end - box.content)
        if box.kind not in (b"ftyp", b"meta", b"mdat", *_STRUCTURE):
            result[box.start + 4 : box.start + 8] = b"free"
    pictures = set()
    for item, at, end in _items(data, parts[b"iinf"]):
        if data[at : at + 4] in _PICTURES:
            pictures.add(item)
        else:
            result[at:end] = b"skip".ljust(end - at, b"\0")  # readers pass over an unknown type
    for item, start, end in _extents(data, parts):
        if item in pictures:
            result[start:end] = data[start:end]
    return bytes(result[: top[-1].end])


def _boxes(data: bytes, at: int, end: int) -> Iterator[_Box]:
    while at + 8 <= end:
        (size, kind), content = struct.unpack_from(">I4s", data, at), at + 8
        if size == 1:
            size, content = struct.unpack_from(">Q", data, content)[0], at + 16
        size = size or end - at
        if not content <= at + size <= end:
            raise ValueError("A box does not fit in its parent.")
        yield _Box(kind, at, content, at + size)
        at += size


def _items(data: bytes, listing: _Box) -> Iterator[tuple[int, int, int]]:
    """Each item's number, where its type stands, and where its entry ends."""
    for entry in _boxes(data, listing.content + (8 if data[listing.content] else 6), listing.end):
        at, width = entry.content + 4, {2: 2, 3: 4}[data[entry.content]]
        yield int.from_bytes(data[at : at + width]), at + width + 2, entry.end


def _extents(data: bytes, parts: dict[bytes, _Box]) -> Iterator[tuple[int, int, int]]:
    """Each item's number, with the start and the end of each of its pieces."""
    fields = io.BytesIO(data[parts[b"iloc"].content : parts[b"iloc"].end])

    def read(size: int) -> int:
        return int.from_bytes(struct.unpack(f"{size}s", fields.read(size))[0])

    version = read(4) >> 24
    (offset_size, length_size), (base_size, index_size) = divmod(read(1), 16), divmod(read(1), 16)
    for _ in range(read(wide := 4 if version == 2 else 2)):
        item, method = read(wide), read(2) % 16 if version else 0
        read(2)  # the file that it is in
        base = read(base_size) + (parts[{1: b"idat"}[method]].content if method else 0)
        for _ in range(read(2)):
            read(index_size if version else 0)
            start, length = base + read(offset_size), read(length_size)
            if not 0 < length <= len(data) - start:
                raise ValueError("An item does not fit in the file.")
            yield item, start, start + length
