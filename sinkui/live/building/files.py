"""A file that a spec is built from, such as an upload."""

import copy
import hashlib
import threading
import zlib
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from cachetools import LRUCache

from sinkcore import InputError
from sinkcore.io.image_formats import is_picture
from sinkcore.io.image_metadata import without_metadata
from sinkcore.lazy import cached_property

T = TypeVar("T")

# Held while decoding or exporting a whole file, which can take hundreds of megabytes.
WHOLE_FILE = threading.Lock()


@dataclass(frozen=True)
class ExampleFile:
    """An upload's example: a sentence on its shape, and a small file that works."""

    shape: str
    file_name: str
    text: str
    is_table: bool = True


@dataclass(frozen=True)
class Picker:
    """A place for a file. While it holds one, the link says `upload` or `lesson:SLUG` for it."""

    name: str
    label: str
    help: str
    resets: Sequence[str] = ()  # as a control's, when the file is replaced
    keeps_earlier: bool = False  # a replaced file stays with the session, to be chosen again
    example: ExampleFile | None = None  # shown while the page waits for a file


@dataclass(eq=False)
class File:
    """A named file. A picture loses its metadata here, so nothing made from it can carry any."""

    name: str
    data: bytes
    key: Hashable  # an upload's is a `Private`
    verbatim: bool = False  # a teacher offers it for download as it is
    _results: LRUCache[Hashable, Any] = field(default_factory=lambda: LRUCache(2))
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def __post_init__(self) -> None:
        self.hash_as_given, self._refusal = "", ""
        if is_picture(self.data) and not self.verbatim:
            self.hash_as_given = hashlib.sha256(self.data).hexdigest()[:8]  # links know it so
            try:
                with WHOLE_FILE:
                    self.data = without_metadata(self.data, self.name)
            except InputError as refusal:
                self.data, self._refusal = b"", str(refusal)

    @cached_property
    def checksum(self) -> str:
        return f"{zlib.crc32(self.data):x}"

    def is_read(self, options: Hashable) -> bool:
        return options in self._results

    def forget(self, options: Hashable) -> None:
        """Free what was read with these options."""
        with self._lock:
            self._results.pop(options, None)

    def read(self, options: Hashable, reader: Callable[[], T]) -> T:
        """Call `reader` once for these options. Its refusal is remembered too."""
        if self._refusal:
            raise InputError(self._refusal)
        with self._lock:  # a page's script and its previews read the same file
            if options not in self._results:
                with WHOLE_FILE:
                    try:
                        self._results[options] = reader()
                    except InputError as error:
                        # A copy has no traceback, which would keep all of the reader's memory.
                        self._results[options] = copy.copy(error)
            result = self._results[options]
        if isinstance(result, InputError):
            raise copy.copy(result)
        value: T = result
        return value


class Waiting(InputError):
    """Raised when nothing is wrong, but a spec needs something more from the user."""

    def __init__(self, message: str, advice: str = "") -> None:
        super().__init__(message)
        self.advice = advice  # our own Markdown, shown below the examples
