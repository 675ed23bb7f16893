"""Kinds of warnings. A plain string is a doubt, which can change the numbers and stays in sight."""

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


class Remark(str):
    """A warning that casts no doubt on what was read. A page folds several into one line."""


class Suggestion(Notice, Remark):
    """A remark with a button."""
