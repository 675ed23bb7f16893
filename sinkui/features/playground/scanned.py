"""The table of a `scan` as a parameter map, beside the run of the cell that is chosen."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

import sinkcore as sc
from sinkcore.driver import RELATIVE_TOL
from sinkcore.interfaces import Method, Problem
from sinkcore.methods.function import as_method
from sinkcore.scanning import ORIGIN, Origin
from sinkui.features.playground.watched import TAU_LABELS, Watched, scaled
from sinkui.live.building.controls import Choice, Slider
from sinkui.live.building.settings import PLAYER, Settings
from sinkui.live.maps import plan as map_plan
from sinkui.live.maps.cells import describe_cell, noise
from sinkui.live.maps.plan import AXES, MEASURE, MapChoice, MapPlan, Premapped, SliderAxis
from sinkui.live.protocol import MapAbout, MapSlice
from sinkui.live.runs.grid import PAIR
from sinkui.live.runs.keys import Source
from sinkui.live.runs.run import Run
from sinkui.live.runs.scene import Scene
from sinkui.live.runs.spec import HISTORY, Download, Work, display_option
from sinkui.specs.solver import PARAMETERS
from sinkui.specs.watched import CallersTrack, TransportCall, private
from sinkui.views import gaps

_LABELS = TAU_LABELS | {"m0": "m₀", "omega": "ω"}
_LABELS |= {name: label for name, (label, _) in PARAMETERS.items()}


@dataclass(frozen=True)
class Stops(Choice):
    """A choice that the player draws as a slider, which stops only at the options."""


@dataclass(frozen=True)
class _Scale(Slider):
    def write(self, value: float) -> str:
        return super().write(value).replace("inf", "Infinity")  # as JavaScript reads it

    def spell(self, value: float) -> str:
        return super().spell(float(f"{value:.3g}")) if math.isfinite(value) else f"{value:g}"


class _Table:
    """A scan's table. The first two parameters with several numbers are the map's axes."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.origin = origin = _origin_of(table)
        self.rows = [{str(name): v for name, v in row.items()} for row in table.to_dict("records")]
        self.axes, self.options = list[SliderAxis](), dict[str, dict[str, Any]]()
        texts = {}
        for name, given in origin.values.items():
            # The caller's own objects: in a column, pandas turns 4 beside 0.5 into 4.0.
            found = [_among(given, row[name], name) for row in self.rows]
            if len(self.axes) < 2 and (axis := _axis(name, found)):
                self.axes.append(axis)
                found.sort()
                texts[name] = [axis.slider.write(float(row[name])) for row in self.rows]
                self.options[name] = {axis.slider.write(float(v)): v for v in found}
            else:
                texts[name] = [str(value) for value in found]
                self.options[name] = dict(zip(texts[name], found, strict=True))
        if not self.axes:
            raise sc.InputError("A map needs a scan over several numbers, as in eps=[0.1, 0.01].")
        self.texts = [
            dict(zip(texts, row, strict=True)) for row in zip(*texts.values(), strict=True)
        ]
        self.measures = {
            name: f"Speed-up over {as_method(origin.baseline).label}"
            if name == "speed_up"
            else label
            for name, label in map_plan.PLAN_MEASURES.items()
            if name in table and table[name].notna().any()
        }
        effort = table.iterations.where(table.status == "converged", math.inf)
        self.best = self.texts[int(effort.to_numpy().argmin())]
        self.limit = int(max(self.options.get("max_iter", {"": origin.max_iter}).values()))
        problem = origin.problem
        self.example = scaled(problem, None) if isinstance(problem, sc.Transport) else None

    def noise(self, row: dict[str, Any]) -> dict[str, float]:
        """A cell's likely errors. The tolerance stands in for a residual that was dropped."""
        problem = self.origin.problem
        tol = row.get("tol", self.origin.tol)
        bound = RELATIVE_TOL * problem.mass if pd.isna(tol) else tol
        return noise(problem, {"residual": bound} | row)


def _origin_of(table: pd.DataFrame) -> Origin:
    if not isinstance(origin := table.attrs.get(ORIGIN), Origin):
        raise sc.InputError(
            "This table is not from one call of scan in this kernel, so its runs cannot be played. "
            "To watch a table of costs, pass Transport(table, a, b, eps)."
        )
    if missing := [name for name in (*origin.values, "status", "iterations") if name not in table]:
        raise sc.InputError(f"Keep the scan's column “{missing[0]}”: the map needs it.")
    if table.empty:
        raise sc.InputError("This table has no rows.")
    return origin


def _among(given: list[Any], value: Any, name: str) -> Any:
    for each in given:
        if each == value or (each is None and pd.isna(value)):
            return each
    raise sc.InputError(f"The table has {name} = {value}, which the scan did not try.")


def _axis(name: str, found: list[Any]) -> SliderAxis | None:
    if not all(isinstance(value, Real) and not isinstance(value, bool) for value in found):
        return None
    if len(values := sorted(set(map(float, found)))) < 2:
        return None
    finite = np.array([value for value in values if math.isfinite(value)])
    is_log = finite[0] > 0 and finite[-1] > 10 * finite[0]
    ends, stops = (float(finite[0]), float(finite[-1])), tuple(finite) if is_log else ()
    return SliderAxis(_Scale(name, _LABELS.get(name, name), "", *ends, stops), tuple(values), False)


@dataclass(frozen=True)
class Scanned(Premapped):
    title = "Scan"

    table: Source[_Table]
    cell: tuple[tuple[str, str], ...]  # each parameter's text
    measure: str = display_option("")

    @property
    def map(self) -> MapPlan:
        table = self.table.value
        return MapPlan(tuple(table.axes), self.measure, table.limit, 0, ())

    def whole_map(self) -> MapSlice:
        table = self.table.value
        places = {axis.name: {t: k for k, t in enumerate(axis.texts)} for axis in table.axes}
        held = {name: text for name, text in self.cell if name not in places}
        cells = [
            describe_cell(
                [indices[texts[name]] for name, indices in places.items()],
                {name: row[name] for name in ("status", "residual", *table.measures) if name in row}
                | {"noise": table.noise(row)},
            )
            for row, texts in zip(table.rows, table.texts, strict=True)
            if held.items() <= texts.items()
        ]
        about = MapAbout(
            axes=[axis.describe() for axis in table.axes],
            parameters=[(axis.name, axis.slider.label) for axis in table.axes],
            measures=list(table.measures.items()),
            measure=self.measure,
            limit=table.limit,
            limits=[(table.limit, str(table.limit))],
            seconds=0,
            method=as_method(table.origin.method).label,
            fixed=True,
        )
        return MapSlice(id=f"scan {held}", about=about, cells=cells, complete=True, problem="")

    def compute(self, work: Work) -> Run:
        if transport := self._transport():
            return transport.compute(work)
        problem, method, tol, max_iter = self._arguments()
        track = CallersTrack(problem, method, tol, max_iter, highest=math.inf)
        return Run([track], gap_of=problem, gap_after=math.inf)

    def scene(self, run: Run, work: Work) -> Scene:
        if transport := self._transport():
            return transport.scene(run, work)
        return Scene([[gaps.marginal_gap(run)], [gaps.duality_gap(run)]], PAIR)

    def downloads(self) -> list[Download]:
        return [HISTORY]

    def _arguments(self) -> tuple[Problem, Method, float | None, int]:
        table = self.table.value
        values = {name: table.options[name][text] for name, text in self.cell}
        problem, method, tol, max_iter = table.origin.arguments(values)
        return problem, as_method(method), tol, int(max_iter)

    def _transport(self) -> Watched | None:
        if (example := self.table.value.example) is None:
            return None
        problem, method, tol, max_iter = self._arguments()
        assert isinstance(problem, sc.Transport)
        return Watched(private(TransportCall(problem, [method], tol, max_iter)), example, ())


def builder(frame: pd.DataFrame) -> Callable[[Settings], Scanned]:
    source = private(table := _Table(frame))
    scales = {axis.name: axis.slider for axis in table.axes}

    def build(settings: Settings) -> Scanned:
        cell = dict(table.best)
        for name, options in table.options.items():
            if scale := scales.get(name):
                words = {text: scale.spell(float(text)) for text in options}
                control: Choice = Stops(name, scale.label, "", words)
            else:
                control = Choice(
                    name, _LABELS.get(name, name), "", {text: text for text in options}
                )
            if len(options) > 1:
                cell[name] = settings.read(control, cell[name], PLAYER)
        axes, measures = ",".join(scales), tuple(table.measures)
        settings.read(MapChoice(AXES, "Map", "", (axes,)), axes, PLAYER)
        measure = settings.read(MapChoice(MEASURE, "Measure", "", measures), measures[0], PLAYER)
        return Scanned(source, tuple(cell.items()), measure=measure)

    return build
