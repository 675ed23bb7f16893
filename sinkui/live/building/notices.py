"""A warning that comes with a change of setting to mend it."""

from collections.abc import Mapping, Sequence
from typing import Self


class Notice(str):
    """A warning with a remedy. A page puts a button beside it; other hosts show only words."""

    label: str
    changes: Mapping[str, str]
    resets: Sequence[str]

    def __new__(
        cls, words: str, label: str, changes: Mapping[str, str], resets: Sequence[str] = ()
    ) -> Self:
        """The button has this `label`, and forgets the settings `resets` as it makes `changes`."""
        notice = super().__new__(cls, words)
        notice.label, notice.changes, notice.resets = label, changes, resets
        return notice
