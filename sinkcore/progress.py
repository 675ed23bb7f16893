"""Progress callbacks for long jobs."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")

# Called often, with the fraction done. The caller may block in it, or raise to cancel.
Progress = Callable[[float], object]


def quietly(done: float) -> None:
    """A `Progress` that does nothing."""


def parts(items: Sequence[T], progress: Progress) -> Iterator[tuple[T, Progress]]:
    """Each item, with a `Progress` for its equal share of the whole."""
    for index, item in enumerate(items):

        def share(done: float, index: int = index) -> object:
            return progress((index + done) / len(items))

        yield item, share
