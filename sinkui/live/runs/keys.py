"""The parts of cache keys that stand for data, and what makes a key private."""

import dataclasses
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Private:
    """Stands for something of one person's in a key, and keeps what that key names unshared."""

    id: str


@dataclass(frozen=True)
class Source(Generic[T]):
    """Data too large to compare, under a key that names it. An upload's key holds a `Private`."""

    key: Hashable
    value: T = field(compare=False, repr=False)


def is_private(key: object) -> bool:
    if isinstance(key, tuple):
        return any(map(is_private, key))
    if dataclasses.is_dataclass(key) and not isinstance(key, Private):
        return any(is_private(getattr(key, f.name)) for f in dataclasses.fields(key) if f.compare)
    return isinstance(key, Private)
