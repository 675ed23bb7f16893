"""The error that the engine raises for input that it cannot use, and lists for its messages."""

from collections.abc import Sequence


class InputError(ValueError):
    """Input that cannot be used. It is a `ValueError`, and its message names the cause."""


def listed(names: Sequence[object], most: int = 6) -> str:
    """The first names, for a message, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(str, names[:most])) + more
