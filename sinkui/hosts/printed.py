"""What a caller's function prints while the player runs it. No cell is then there to show it."""

import io
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any


class _OfThisThread(io.TextIOBase):
    """A stream that keeps this thread's output, and passes on that of a cell on another."""

    def __init__(self) -> None:
        self.texts, self._thread, self._usual = list[str](), threading.get_ident(), sys.stdout

    def write(self, text: str) -> int:
        if threading.get_ident() != self._thread:
            return self._usual.write(text)
        self.texts.append(text)
        return len(text)


@contextmanager
def captured() -> Iterator[list[str]]:
    stream: Any = _OfThisThread()
    with redirect_stdout(stream):
        yield stream.texts
