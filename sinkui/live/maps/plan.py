"""What a parameter map shows: its axes, its measure and its limits, all read from a link."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from sinkcore import State
from sinkcore.interfaces import Method, Problem
from sinkui.live.building.controls import Control, Role, Seed, Slider
from sinkui.live.building.settings import PLAYER, Declared, Settings
from sinkui.live.protocol import MapAxis, MapSlice
from sinkui.live.runs.spec import Spec, Work

# In links. The last stands before a parameter's name.
AXES, MEASURE, LIMIT, ZOOM = "scan", "scan_by", "scan_limit", "zoom."
ON, OFF, PICTURES = "on", "off", "pictures"
MEASURES = {
    "iterations": "Iterations",
    "work": "Work",
    "speed_up": "Speed-up over Sinkhorn",
    "marginal_gap": "Marginal gap",
}
PLAN_MEASURES = MEASURES | {
    "cost_gap": "Cost above the optimum",
    "cost": "Transport cost",
    "mass": "Mass moved",
}
PROFIT = "profit"  # takes the place of the cost, if the user's numbers are profits
_OF_PROFITS = {"cost": (PROFIT, "Profit"), "cost_gap": ("cost_gap", "Profit below the optimum")}
SIDES = {25_000: 12, 250_000: 10, 5_000_000: 8}  # the most cells along an axis, by a cell's entries
MOST_ENTRIES = max(SIDES)
LIMITS = 200, 500, 2_000, 5_000, 10_000  # of a cell's iterations
_MANTISSAS = (1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)


@dataclass(frozen=True)
class MapOptions:
    """The measures and axes that a view's maps offer, and how they open."""

    measures: Mapping[str, str]  # the first is the usual one
    # The usual axes are the first two of these that the view has.
    axes: Sequence[str] = "eps", "mu0", "eta", "omega", "tau", "heat", "tol"
    values: Mapping[str, Sequence[float]] = field(default_factory=dict)  # or a slider's whole range
    only: Sequence[str] = ()  # the sliders that can be axes, if some have no part in the run
    limit: int = 2_000  # one of LIMITS
    pictures_a_side: int = 8


class Mappable(Spec):
    """A spec of one method's run, whose sliders can be the axes of a map."""

    method: Method
    tol: float
    max_iter: int

    map_options: ClassVar[MapOptions]

    @abstractmethod
    def map_problem(self, work: Work) -> Problem:
        """The problem that this spec's run solves."""

    @property
    def map_units(self) -> Mapping[str, float]:
        """Factors for some measures, if the problem is a scaled copy of the user's."""
        return {}

    @property
    def map_measures(self) -> Mapping[str, str]:
        renamed = _OF_PROFITS if PROFIT in self.map_units else {}
        return dict(renamed.get(each[0], each) for each in self.map_options.measures.items())

    def map_own_measures(self, state: State) -> Mapping[str, float]:
        """Those of its `map_measures` that `sinkcore.scan` does not have."""
        return {}

    def map_picture(self, state: State, work: Work) -> str:
        """A small picture of the last state, as a data URI, if `PICTURES` is among the measures."""
        raise NotImplementedError


@dataclass(frozen=True)
class MapSwitch(Control):
    """The names of one or two parameters; "on" for the usual two; or "off"."""

    @property
    def allowed(self) -> str:
        return "the names of one or two parameters, as in eps,mu0"

    def read(self, text: str) -> tuple[str, ...] | None:
        names = tuple(dict.fromkeys(name.strip() for name in text.split(",")))
        return () if text in (OFF, "", "0") else names if len(names) <= 2 else None

    def write(self, value: Sequence[str]) -> str:
        return ",".join(value) or OFF


@dataclass(frozen=True)
class MapChoice(Control):
    """A menu of the map's own."""

    names: tuple[str, ...]

    @property
    def allowed(self) -> str:
        return ", ".join(self.names)

    def read(self, text: str) -> str | None:
        return text if text in self.names else None


@dataclass(frozen=True)
class MapZoom(Control):
    """The two ends of an axis, or all its values; or "off"."""

    low: float
    high: float

    @property
    def allowed(self) -> str:
        return f"two or more numbers from {self.low:g} to {self.high:g}, with commas between"

    def read(self, text: str) -> tuple[float, ...] | None:
        try:
            values = tuple(sorted({float(part) for part in text.split(",")}))
        except ValueError:
            return () if text == OFF else None
        inside = all(self.low <= value <= self.high for value in values)
        return values if inside and len(values) > 1 else None

    def write(self, value: Sequence[float]) -> str:
        return ",".join(repr(end).removesuffix(".0") for end in value) or OFF


@dataclass(frozen=True)
class SliderAxis:
    slider: Slider
    values: tuple[float, ...]
    zoomed: bool

    @property
    def name(self) -> str:
        return self.slider.name

    @property
    def texts(self) -> list[str]:
        return [self.slider.write(value) for value in self.values]

    def describe(self) -> MapAxis:
        slider = self.slider
        return MapAxis(
            name=slider.name,
            label=slider.label,
            symbol=slider.symbol,
            texts=self.texts,
            words=[slider.spell(value) for value in self.values],
            low=slider.low,
            high=slider.high,
            log=bool(slider.stops),
            whole=slider.whole,
            zoomed=self.zoomed,
        )


@dataclass(frozen=True)
class MapPlan:
    axes: tuple[SliderAxis, ...]
    measure: str
    limit: int  # of a cell's iterations; at most the view's own
    entries: int  # of its largest cell
    parameters: tuple[tuple[str, str], ...]  # the names and labels of all that can be axes

    @property
    def size(self) -> int:
        return math.prod(len(axis.values) for axis in self.axes)


class Premapped(Spec):
    """A spec that brings its map, computed beforehand, and declares that map's settings itself."""

    @property
    @abstractmethod
    def map(self) -> MapPlan: ...

    @abstractmethod
    def whole_map(self) -> MapSlice: ...


def _parameters(declared: Mapping[str, Declared], only: Sequence[str]) -> dict[str, Slider]:
    """The sliders that can be axes. One that plays by itself needs no new run."""
    return {
        name: control
        for name, (control, _, _) in declared.items()
        if isinstance(control, Slider) and not isinstance(control, Seed)
        if not control.autoplay and control.role is not Role.LIMIT and (name in only or not only)
    }


def read(settings: Settings, spec: Mappable) -> MapPlan | None:
    """Declare the map's settings, after the spec's own. None if the map is closed."""
    options = spec.map_options
    sliders = _parameters(settings.declared, options.only)
    help = "Run the algorithm at many values of one or two parameters, and click into the result."
    switch = MapSwitch(AXES, "Map", help)
    wanted: tuple[str, ...] = switch.read(settings.texts.get(AXES, OFF)) or ()
    settings.texts[AXES] = switch.write(_available(wanted, options.axes, sliders))
    if not (names := settings.read(switch, tuple[str, ...](), PLAYER)):
        return None
    measures, limits = tuple(spec.map_measures), tuple(map(str, LIMITS))
    measure = settings.read(MapChoice(MEASURE, "Measure", "", measures), measures[0], PLAYER)
    limit = int(settings.read(MapChoice(LIMIT, "Limit", "", limits), str(options.limit), PLAYER))

    # A click must not change the grid, so an axis of sizes counts as the largest.
    resizes = any(sliders[name].role is Role.SIZE for name in names)
    entries = MOST_ENTRIES if resizes else spec.entries
    side = next(SIDES[most] for most in SIDES if min(entries, MOST_ENTRIES) <= most)
    side = min(side, options.pictures_a_side) if measure == PICTURES else side
    axes = []
    for name in names:
        slider = sliders[name]
        # Its slider stands beside the map, even if it is also in the sidebar.
        settings.declared[name] = settings.declared[name]._replace(group=PLAYER)
        control = MapZoom(ZOOM + name, "Zoom", "", slider.low, slider.high)
        ends = settings.read(control, tuple[float, ...](), PLAYER)
        values = ends or options.values.get(name) or (slider.low, slider.high)
        if not 2 < len(values) <= side or (slider.whole and any(value % 1 for value in values)):
            values = grid(slider, values[0], values[-1], side)
        axes.append(SliderAxis(slider, tuple(map(float, values)), bool(ends)))
    labels = tuple((name, slider.label) for name, slider in sliders.items())
    return MapPlan(tuple(axes), measure, min(limit, spec.max_iter), entries, labels)


def _available(
    wanted: Sequence[str], usual: Sequence[str], sliders: Mapping[str, Slider]
) -> list[str]:
    """The wanted axes, with usual ones for any that the view lacks, as after a new algorithm."""
    if len(wanted) == 1 and wanted[0] in ("1", ON):
        wanted = "", ""
    elif not any(name in sliders or name in usual for name in wanted):
        return []
    spare = (name for name in usual if name in sliders and name not in wanted)
    names = (name if name in sliders else next(spare, "") for name in wanted)
    return [name for name in names if name]


def grid(slider: Slider, low: float, high: float, count: int) -> list[float]:
    """Up to `count` values from `low` to `high`, evenly spread and as round as they can be."""
    rounder: list[Sequence[float]] = [slider.stops]
    if slider.stops and not slider.whole:
        decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        rounder += [[float(f"{m}e{e}") for e in decades for m in each] for each in _MANTISSAS]
    even = (np.geomspace if slider.stops else np.linspace)(low, high, count)
    for stops in rounder:
        inside = [float(stop) for stop in stops if low <= stop <= high]
        if 0.6 * count <= len(inside) <= count and inside[0] <= even[1] and inside[-1] >= even[-2]:
            return inside
    if slider.whole:
        return sorted({min(max(float(round(v)), slider.low), slider.high) for v in even})
    # As few digits as leave each value within a fifth of a step of its place.
    for digits in range(1, 18):
        values = np.array([float(f"{value:.{digits}g}") for value in even])
        if (abs(values - even) <= 0.2 * np.gradient(even)).all():
            break
    return sorted(set(np.clip(values, slider.low, slider.high).tolist()))
