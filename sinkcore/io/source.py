"""The one way in which the readers open what they are given."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, cast

from sinkcore.errors import InputError

Source = str | os.PathLike[str] | bytes | IO[bytes]


def file_name(source: Source) -> str:
    """A source's file name, for messages; empty if it has none."""
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return Path(path).name[:200] if isinstance(path, str | os.PathLike) else ""


class _Reader(io.RawIOBase):
    """Gives `readline` to an object that has only `read`."""

    def __init__(self, source: IO[bytes]) -> None:
        self._source = source

    def read(self, size: int = -1) -> bytes:
        return self._source.read(size)


@contextmanager
def open_source(source: Source, name: str) -> Iterator[IO[bytes]]:
    """Open a source as a binary file at its start. A failure is an InputError about `name`."""
    try:
        if isinstance(source, str | os.PathLike):
            with Path(source).open("rb") as file:
                yield file
        elif isinstance(source, bytes | bytearray | memoryview):
            yield io.BytesIO(source)
        elif hasattr(source, "read") and not isinstance(source.read(0), str):
            with suppress(AttributeError, OSError):  # A pipe cannot be rewound.
                source.seek(0)  # An upload is read again whenever an option changes.
            yield source if hasattr(source, "readline") else cast(IO[bytes], _Reader(source))
        else:
            raise InputError(f"{name} must be a path, bytes or a file opened in binary mode.")
    except InputError:
        raise
    except (OSError, EOFError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error).rstrip(".")
        raise InputError(f"{name} cannot be read: {cause}.") from error


def read_bytes(source: Source, name: str, limit: int) -> bytes:
    """Read a source, but at most `limit` + 1 bytes, by which the caller knows it is too large."""
    pieces, wanted = [], limit + 1
    with open_source(source, name) as file:
        # A pipe or a socket may hand over less than was asked for.
        while wanted > 0 and (piece := file.read(wanted)):
            pieces.append(piece)
            wanted -= len(piece)
    return b"".join(pieces)
