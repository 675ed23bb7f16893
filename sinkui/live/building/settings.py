"""What a spec is built from: a link's settings and named files.

A spec declares a control by reading it here. This class only records it; a page's subclass also
draws it. Names and values are a promise: old links must keep working.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from sinkui.live.building.controls import (
    Choice,
    Control,
    Offer,
    PlayerChoice,
    Role,
    Seed,
    Several,
    Slider,
    Switch,
    join_list,
    split_list,
)
from sinkui.live.building.files import File, Picker
from sinkui.live.protocol import ControlMessage
from sinkui.live.runs.spec import Job, Work

T = TypeVar("T")

# The groups of controls. A spec may name others, which its page places; those that start with
# MORE are folded away. A page draws the controls of CUSTOM in a way of its own.
PLAYER, MAIN, MORE, CUSTOM = "player", "main", "more", "custom"
ALGORITHM = "algorithm"  # the top of every sidebar
# The link's list of the settings whose values were guessed from a file, and not chosen by the user.
GUESSED = "guessed"


def guessed(texts: Mapping[str, str]) -> list[str]:
    return list(filter(None, texts.get(GUESSED, "").split(",")))


def set_guessed(texts: dict[str, str], name: str, is_guess: bool) -> None:
    """Put a setting on the link's list of guesses, or take it off."""
    if names := sorted(set(guessed(texts)) - {name} | ({name} if is_guess else set())):
        texts[GUESSED] = ",".join(names)
    else:
        texts.pop(GUESSED, None)


class Declared(NamedTuple):
    control: Control
    value: Any
    group: str

    @property
    def text(self) -> str:
        return self.control.write(self.value)

    def describe(self) -> ControlMessage:
        """The control for the player, with the values through which a moving figure sweeps it."""
        control, message = self.control, self.control.describe(self.value)
        message["sweep"] = [control.write(value) for value in control.sweep(self.value)]
        return message


class MenuRow(NamedTuple):
    """A menu that is no setting itself, but shows and changes others."""

    label: str  # the user's text
    options: Mapping[str, str]
    value: str
    changes: Callable[[str], Mapping[str, str]]  # the settings that an option stands for
    resets: Sequence[str] = ()


class Settings:
    def __init__(
        self,
        texts: dict[str, str],
        files: Mapping[str, File] | None = None,
        work: Work | None = None,
    ) -> None:
        """
        Args:
            texts: The link's settings. Each one that is read is written back with its value, so
                that afterwards they list every default too.
            files: The files, by the names of their pickers.
            work: What computes the jobs on which the controls depend.
        """
        self.texts, self.files, self.work = texts, dict(files or {}), work or Work()
        self.declared: dict[str, Declared] = {}
        self.pickers: dict[str, Picker] = {}
        self.offers: list[Offer] = []
        self.warnings: list[str] = []
        self.errors: list[str] = []  # of inputs for which something else stands in
        self.guessing: list[str] = []  # how the names start whose defaults come from a file
        self.ignored: dict[str, str] | None = None  # gets the link's bad values, if it is a dict
        self._group = MAIN

    @contextmanager
    def group(self, name: str) -> Iterator[None]:
        """Put the controls and pickers that are read inside into this group."""
        outer, self._group = self._group, name
        try:
            yield
        finally:
            self._group = outer

    @contextmanager
    def folded(self, title: str) -> Iterator[None]:
        """Fold the controls that are read inside away, under this title."""
        with self.group(MORE):
            yield

    def read(self, control: Control, default: T, group: str | None = None) -> T:
        """Declare a control. Returns the link's value, or `default` if that is missing or bad."""
        value: T | None = self.linked(control)
        value = default if value is None else value
        self.declared[control.name] = Declared(control, value, group or self._group)
        self.texts[control.name] = control.write(value)
        if control.name.startswith(tuple(self.guessing)):
            set_guessed(self.texts, control.name, value == default)
        return value

    def forget(self, starts: Sequence[str]) -> None:
        """Reset the settings whose names start with one of `starts`, before they are read."""
        for name in [name for name in self.texts if name.startswith(tuple(starts))]:
            del self.texts[name]

    def forget_guesses(self, starts: Sequence[str]) -> None:
        """Reset those settings only if they were guessed, and keep what the user has chosen."""
        self.forget([name for name in guessed(self.texts) if name.startswith(tuple(starts))])

    def linked(self, control: Control) -> Any:
        """The link's value, or None, without declaring the control."""
        text = self.texts.get(control.name)
        value = None if text is None else control.read(text)
        if text and value is None and control.handiwork:
            self.warnings.append(
                f"The {control.handiwork} in this link cannot be read, and is left out. "
                "Mail and chat programs can cut a long link short: copy the whole of it."
            )
        elif text and value is None and self.ignored is not None:
            self.ignored[control.name] = text
        return value

    def file(self, picker: Picker) -> File | None:
        """Declare a place for a file. Returns the file that is in it."""
        self.pickers[picker.name] = picker
        return self.files.get(picker.name)

    def read_file(self, name: str, options: Hashable, reader: Callable[[], T]) -> T:
        """Read the file in the picker `name` with `reader`, once for these `options`."""
        return self.files[name].read(options, reader)

    def compute(self, job: Job[T]) -> T:
        return self.work.get(job)

    def caption(self, words: str) -> None:
        """A line of plain text to show below the last control."""

    def menus(self, title: str, rows: Sequence[MenuRow]) -> None:
        """A small table of menus, to show below the last control."""

    def choice(
        self,
        name: str,
        label: str,
        options: Mapping[str, str],
        default: str | None = None,
        *,
        help: str = "",
        resets: Sequence[str] = (),
        buttons: bool = False,
        hide_label: bool = False,
        role: Role = Role.PLAIN,
    ) -> str:
        """Read a menu. `options` maps link values to labels, and the first is the usual default."""
        usual = default if default is not None and default in options else next(iter(options))
        control = Choice(name, label, help, options, buttons, hide_label, resets=resets, role=role)
        return self.read(control, usual)

    def view(self, label: str, views: Mapping[str, tuple[str, T]], resets: Sequence[str]) -> T:
        """A row of buttons for a page's `views`: by link value, a label and what to return."""
        labels = {name: words for name, (words, _) in views.items()}
        control = Choice("view", label, "", labels, True, True, resets=resets, role=Role.SUBJECT)
        return views[self.read(control, next(iter(views)))][1]

    def player_choice(self, name: str, options: Sequence[str]) -> str:
        """Keep in the link what a panel shows, such as its tab. The first option is the default."""
        control = PlayerChoice(name, name, "", {option: option for option in options})
        return self.read(control, options[0], PLAYER)

    def several(
        self,
        name: str,
        label: str,
        options: Mapping[str, str],
        default: Sequence[str],
        help: str,
        *,
        most: int | None = None,
        resets: Sequence[str] = (),
    ) -> list[str]:
        control = Several(name, label, help, options, most, resets=resets)
        return self.read(control, list(dict.fromkeys(default)))

    def drop_from(self, name: str, unwanted: Sequence[str]) -> None:
        """Take `unwanted` values out of a `several` setting, before it is read."""
        if name in self.texts:
            kept = [value for value in split_list(self.texts[name]) if value not in unwanted]
            self.texts[name] = join_list(kept)

    def switch(
        self, name: str, label: str, default: bool, help: str, resets: Sequence[str] = ()
    ) -> bool:
        return self.read(Switch(name, label, help, resets=resets), default)

    def scale(
        self,
        name: str,
        label: str,
        stops: Sequence[float],
        default: float,
        help: str,
        group: str | None = None,
        role: Role = Role.PLAIN,
    ) -> float:
        """A slider over `stops`. If `default` is an int, it takes only whole numbers."""
        ends, whole = (min(stops), max(stops)), isinstance(default, int)
        control = Slider(name, label, help, *ends, tuple(stops), whole=whole, role=role)
        return self.read(control, float(default), group)

    def size(self, name: str, label: str, stops: Sequence[int], default: int, help: str) -> int:
        """A slider for the size of the problem."""
        return int(self.scale(name, label, stops, default, help, role=Role.SIZE))

    def seed(self, help: str = "Another seed draws another random problem.") -> int:
        return int(self.read(Seed("seed", "Seed", help, 0, 999_999, whole=True), 0.0))
