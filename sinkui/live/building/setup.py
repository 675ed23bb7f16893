"""A spec together with what it was built from, so that it can be built again at other settings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from sinkcore import InputError
from sinkui.live.building.controls import Offer, PlayerChoice, ReplayOrResult, Role, Slider
from sinkui.live.building.files import File
from sinkui.live.building.notices import Remark
from sinkui.live.building.settings import PLAYER, Declared, Settings
from sinkui.live.maps import plan as map_plan
from sinkui.live.runs.spec import Job, Spec, Work

J = TypeVar("J", bound=Job[Any], covariant=True)
K = TypeVar("K", bound=Job[Any])

SHOW = ReplayOrResult(
    "show",
    "Show",
    "Replay plays each run from its first iteration. Result goes to its end, and follows a slider "
    "while you hold it.",
    {"replay": "Replay", "result": "Result"},
)
PARTS = "gaps", "sidebar", "formulas"  # that a link's `hide` can leave out
VERSION, LINK_VERSION = "v", 4  # the setting that holds a link's version, and today's


def version_of(texts: Mapping[str, str]) -> int:
    """A link's version; 0 if it names none."""
    text = texts.get(VERSION, "")
    return int(text) if text.isdecimal() and len(text) < 3 else 0


def hidden_parts(texts: Mapping[str, str]) -> list[str]:
    """The words of a link's `hide`, known or not."""
    return [word for part in texts.get("hide", "").split(",") if (word := part.strip().lower())]


def _ignored(texts: Mapping[str, str]) -> str:
    pairs = (f"{name}={text[:20]}{'…' * (len(text) > 20)}" for name, text in texts.items())
    usual = "value stands in for it" if len(texts) == 1 else "values stand in for them"
    return f"This view cannot take the link's {', '.join(pairs)}. The usual {usual}."


@dataclass(frozen=True)
class Setup(Generic[J]):
    spec: J  # or a plain job, for a view with no run
    build: Callable[[Settings], J]
    texts: Mapping[str, str]
    files: Mapping[str, File]
    declared: Mapping[str, Declared]
    warnings: tuple[str, ...]
    errors: tuple[str, ...]
    map: map_plan.MapPlan | None = None  # if a parameter map is open
    offers: tuple[Offer, ...] = ()
    display: Mapping[str, Any] = field(default_factory=dict)  # display options that a host has set

    @staticmethod
    def of(build: Callable[[Settings], K], settings: Settings) -> "Setup[K]":
        """Build a spec from `settings`, and add the settings that every spec has."""
        spec, hidden = build(settings), hidden_parts(settings.texts)
        if unknown := [word for word in hidden if word not in PARTS]:
            words = f"The link asks to hide “{unknown[0]}”. The parts are {', '.join(PARTS)}."
            settings.warnings.append(Remark(words))
        if version_of(settings.texts) > LINK_VERSION:
            settings.warnings.append(
                "This link is from a later version of Sinkhorn Lab, so its run may differ here."
            )
        plan = map_plan.read(settings, spec) if isinstance(spec, map_plan.Mappable) else None
        plan = spec.map if isinstance(spec, map_plan.Premapped) else plan
        if isinstance(spec, Spec):
            settings.read(SHOW, "replay", PLAYER)
            spec = replace(spec, hide_gaps="gaps" in hidden, beside_map=bool(plan))
        if settings.ignored:
            settings.warnings.append(_ignored(settings.ignored))
        read = dict(settings.texts), dict(settings.files), dict(settings.declared)
        notes = tuple(settings.warnings), tuple(settings.errors)
        return Setup(spec, build, *read, *notes, plan, tuple(settings.offers))

    def with_display(self, **options: Any) -> "Setup[J]":
        """This setup with some display options of its spec set, such as `large`."""
        display = {**self.display, **options}
        return replace(self, spec=replace(self.spec, **options), display=display)

    def with_settings(self, changes: Mapping[str, str], work: Work) -> "Setup[J]":
        """This setup built again, as from its link with these changes.

        Raises:
            InputError: A name is not one of its controls', or a value not one of that control's.
        """
        for name, text in changes.items():
            if name not in self.declared:
                known = ", ".join(self.declared)
                raise InputError(f"There is no setting “{name}” here. There are: {known}.")
            if self.declared[name].control.read(text) is None:
                raise InputError("That value is out of range.")
        settings = Settings({**self.texts, **changes}, self.files, work)
        return Setup.of(self.build, settings).with_display(**self.display)

    def named(self, role: Role) -> list[str]:
        """The names of its controls that have this role."""
        return [name for name, each in self.declared.items() if each.control.role is role]

    @property
    def in_player(self) -> list[Declared]:
        return [each for each in self.declared.values() if each.group == PLAYER]

    @property
    def player_choices(self) -> dict[str, str]:
        return {
            name: each.text
            for name, each in self.declared.items()
            if isinstance(each.control, PlayerChoice)
        }

    @property
    def parameters(self) -> dict[str, str]:
        """The sliders that make a new run, such as "ε = 0.01"."""
        return {
            control.name: f"{control.symbol} = {control.spell(value)}"
            for control, value, _ in self.in_player
            if isinstance(control, Slider) and not control.autoplay
        }
