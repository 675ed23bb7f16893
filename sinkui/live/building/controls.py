"""Controls: each names one setting of a link, and says which values it may have.

Links and browsers both give values as text, and `Control.read` is the one check on it.
"""

import json
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any, ClassVar, cast

import numpy as np

from sinkui.common.text import number
from sinkui.live.protocol import ControlMessage

# A small ε is slow, so a range of stops goes only this far below the current value.
MOST_STOPS_BELOW = 4
SWEEP_VALUES, SWEEP_BELOW, SWEEP_ABOVE = 24, 5, 100  # how many; and by what factors it goes
MOST_OPTIONS = 12  # a longer menu is not computed beforehand


class Role(StrEnum):
    """A control's purpose, where shared code treats that in a way of its own."""

    PLAIN = ""
    ENTROPY = "entropy"  # a saved page or a lesson keeps it adjustable, unless told otherwise
    ALGORITHM = "algorithm"  # a saved page can keep it, even if it is folded away
    LIMIT = "limit"  # of the iterations: a map has its own, so it is no axis
    SIZE = "size"  # of the problem: along such an axis, a map's cells differ in size
    SUBJECT = "subject"  # chooses the problem or the view, each of which has its own pins
    DATA = "data"  # chooses other data for the same view
    PLACE = "place"  # where the picture is drawn: a saved page always states it
    TAB = "tab"  # the picture shows its value, so no caption does


@dataclass(frozen=True)
class Control(ABC):
    name: str  # in the link
    label: str
    help: str
    # A change forgets the settings whose names start with one of these: their defaults follow it.
    resets: Sequence[str] = field(default=(), kw_only=True)
    role: Role = field(default=Role.PLAIN, kw_only=True)
    label_is_users: bool = field(default=False, kw_only=True)  # and so never read as Markdown

    ordered: ClassVar[bool] = False  # its values can be sorted
    # What the user made by hand, if that is its value. Such a value is long, so links lose its end.
    handiwork: ClassVar[str] = ""
    owned_by: ClassVar[str] = ""  # the setting that says what its value was made for, if any

    @abstractmethod
    def read(self, text: str) -> Any:
        """The value, or None if it is not one of this control's."""

    @property
    def allowed(self) -> str:
        """The values that a link may give it, in words."""
        return "only what the page itself writes into its link"

    def write(self, value: Any) -> str:
        """The value as it stands in a link."""
        return str(value)

    def spell(self, value: Any) -> str:
        """The value as people read it; empty if it has no short form, as a drawing has not."""
        return ""

    def values_around(self, value: Any, count: int) -> list[Any]:
        """Some `count` values to compute beforehand, in order and with `value` among them.

        Empty if the control cannot be reduced to a few values.
        """
        return []

    def sweep(self, value: Any) -> list[Any]:
        """The values through which a moving figure takes it; none unless it is a slider."""
        return []

    @property
    def is_data(self) -> bool:
        """Whether it says what the view is of, so that a text about one value misses another."""
        return self.role in (Role.SUBJECT, Role.DATA) or bool(self.handiwork and not self.owned_by)

    def subject(self, value: Any) -> str:
        """This control's part in naming what a run is of. Pins stay with their subject."""
        return self.write(value) if self.role is Role.SUBJECT else ""

    def describe(self, value: Any) -> ControlMessage:
        """The control and its value, for the player."""
        own = {each.name: getattr(self, each.name) for each in fields(self)}
        return cast(ControlMessage, own | {"kind": type(self).__name__, "text": self.write(value)})


@dataclass(frozen=True)
class Choice(Control):
    options: Mapping[str, str]  # labels, by their values in a link
    buttons: bool = False  # in a row, and not in a menu
    hide_label: bool = False

    def read(self, text: str) -> str | None:
        return text if text in self.options else None

    @property
    def allowed(self) -> str:
        return _some_of(self.options)

    def spell(self, value: str) -> str:
        return self.options[value]

    def values_around(self, value: str, count: int) -> list[str]:
        return list(self.options) if len(self.options) <= MOST_OPTIONS else []

    def describe(self, value: str) -> ControlMessage:
        message = super().describe(value)
        message["options"] = list(self.options.items())  # JavaScript would reorder numeric keys
        return message


@dataclass(frozen=True)
class PlayerChoice(Choice):
    """A choice that the player carries out by itself, such as a panel's tab."""

    def spell(self, value: str) -> str:
        return ""

    def values_around(self, value: str, count: int) -> list[str]:
        return []


@dataclass(frozen=True)
class ReplayOrResult(PlayerChoice):
    """The choice between playing a run from its start and showing its end."""


@dataclass(frozen=True)
class Several(Control):
    options: Mapping[str, str]
    most: int | None = None

    def read(self, text: str) -> list[str] | None:
        values = list(dict.fromkeys(split_list(text)))
        fits = set(values) <= set(self.options) and len(values) <= (self.most or len(values))
        return values if fits else None

    @property
    def allowed(self) -> str:
        return f"{f'up to {self.most}' if self.most else 'any'} of {_some_of(self.options)}"

    def write(self, value: Sequence[str]) -> str:
        return join_list(value)

    def spell(self, value: Sequence[str]) -> str:
        return ", ".join(self.options[each] for each in value) or "none"


def _some_of(options: Mapping[str, str], most: int = 30) -> str:
    return ", ".join([*list(options)[:most], *["…"] * (len(options) > most)])


def join_list(values: Sequence[str]) -> str:
    """A list as a link's text: with commas, or as JSON if a value would make that ambiguous."""
    plain = not any("," in value or value.startswith("[") for value in values)
    return ",".join(values) if plain and values else json.dumps(list(values))


def split_list(joined: str) -> list[str]:
    try:
        return list(map(str, json.loads(joined))) if joined.startswith("[") else joined.split(",")
    except (ValueError, RecursionError):
        return [joined]


@dataclass(frozen=True)
class Switch(Control):
    ordered = True

    def read(self, text: str) -> bool | None:
        return {"1": True, "0": False}.get(text)

    @property
    def allowed(self) -> str:
        return "0 or 1"

    def write(self, value: bool) -> str:
        return str(int(value))

    def spell(self, value: bool) -> str:
        return "on" if value else "off"

    def values_around(self, value: bool, count: int) -> list[bool]:
        return [False, True]

    def describe(self, value: bool) -> ControlMessage:
        options = [(self.write(each), self.spell(each)) for each in (False, True)]
        return {**super().describe(value), "kind": "Choice", "options": options}


@dataclass(frozen=True)
class Text(Control):
    """A few words that are typed, such as a unit."""

    longest: int = 20

    def read(self, text: str) -> str | None:
        return text.strip() if len(text) <= self.longest and text.isprintable() else None

    @property
    def allowed(self) -> str:
        return f"up to {self.longest} characters"


@dataclass(frozen=True)
class Slider(Control):
    """A slider: logarithmic with `stops`, or linear with a `step`. A link may lie between."""

    low: float
    high: float
    stops: tuple[float, ...] = ()
    step: float = 0.0
    whole: bool = False  # only whole numbers
    autoplay: tuple[float, float] | None = None  # if it needs no new run: the range to play through
    # What to compute beforehand, where `stops` would lead to runs that take minutes.
    quick_stops: tuple[float, ...] = ()
    term: str = field(default="", kw_only=True)  # the papers' name for it, if the label is not
    # If its value is a share: of how much, and in what unit. The player then shows both.
    unit: tuple[float, str] | None = field(default=None, kw_only=True)
    ordered = True

    @property
    def symbol(self) -> str:
        """The end of a label such as "Blur ε"; or all of one that has no symbol."""
        last_word = self.label.split()[-1]
        return last_word if len(last_word) <= 2 else self.label

    def read(self, text: str) -> float | None:
        try:
            value = float(text)
        except ValueError:
            return None
        fits = self.low <= value <= self.high and (value.is_integer() or not self.whole)
        return value + 0.0 if fits else None  # never −0

    @property
    def allowed(self) -> str:
        kind = "whole numbers" if self.whole else "numbers"
        return f"{kind} from {self.low:.12g} to {self.high:.12g}"

    def write(self, value: float) -> str:
        return repr(value).removesuffix(".0")

    def spell(self, value: float) -> str:
        """The value with every digit, since a year or a typed ε must not be rounded."""
        short = float(f"{value:.3g}") == value and not self.autoplay
        return number(value) if short else f"{value:.12g}"

    def values_around(self, value: float, count: int) -> list[float]:
        low, high = self.autoplay or (self.low, self.high)
        if not self.stops:
            steps = np.rint(np.linspace(low, high, count - 1) / self.step)
            return sorted({value, *(float(f"{k * self.step:.15g}") + 0.0 for k in steps)})
        quick = self.quick_stops and value >= self.quick_stops[0]
        offered = self.quick_stops if quick else self.stops
        stops = sorted({value, *(float(stop) for stop in offered if low <= stop <= high)})
        if self.autoplay:
            return sorted({value, *stops[:: math.ceil(len(stops) / count)], stops[-1]})
        first = max(stops.index(value) - min(MOST_STOPS_BELOW, count // 3), 0)
        return stops[min(first, max(len(stops) - count, 0)) :][:count]

    def sweep(self, value: float) -> list[float]:
        if self.autoplay or not self.stops:
            return self.values_around(value, SWEEP_VALUES)
        low, high = max(self.low, value / SWEEP_BELOW), min(self.high, value * SWEEP_ABOVE)
        return sorted({float(f"{v:.2g}") for v in np.geomspace(low, high, SWEEP_VALUES)})


@dataclass(frozen=True)
class Offer:
    """A parameter that this run does not have, and the settings that lead to one that has it."""

    name: str
    label: str
    help: str
    changes: Mapping[str, str]

    def describe(self) -> ControlMessage:
        """The player's button, which stands where the parameter's slider will."""
        named = {"name": self.name, "label": self.label, "help": self.help, "role": "", "text": ""}
        return cast(ControlMessage, named | {"kind": "Offer", "changes": dict(self.changes)})


@dataclass(frozen=True)
class Seed(Slider):
    """A whole number that is typed, since neighboring values have nothing in common."""

    def values_around(self, value: float, count: int) -> list[float]:
        return []
