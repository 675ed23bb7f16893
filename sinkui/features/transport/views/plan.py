"""A transport run as a panel of tabs: their frames, the caption, and what a pointer finds."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from sinkcore.arrays import Array, Mask, bounded_exp
from sinkcore.examples import Example
from sinkcore.transport.named import named
from sinkcore.transport.problem import Transport
from sinkui.common.figures import Frame, View, ViewChange
from sinkui.features.transport.drawing import Drawing
from sinkui.features.transport.typed_table import TypedTable
from sinkui.features.transport.views import labels, units
from sinkui.features.transport.views.clouds import CloudsView
from sinkui.features.transport.views.matrix import MatrixView, cost_label
from sinkui.features.transport.views.move import MoveView
from sinkui.features.transport.views.snapshots import Reduced, Snapshot, in_plane, reduced
from sinkui.features.transport.views.table import table_frame, table_view
from sinkui.live.protocol import Readout
from sinkui.live.runs.run import Run
from sinkui.views.readout import destinations

FAR_FROM_FEASIBLE = 0.01  # of the mass: such a plan's cost is no measure of its quality


class Tab(NamedTuple):
    view: View
    draw: Callable[[Snapshot, Reduced], ViewChange] | None = None  # unless it stands still
    beneath: "Tab | None" = None  # a panel of its own, shown only with this tab


@dataclass
class PlanViews:
    """A run's plans, as the tabs of one panel."""

    given: Example
    run: Run
    # By its name in a link, what makes each tab. That gives None if it has nothing to show.
    tabs: Mapping[str, Callable[["PlanViews"], Tab | None]]
    exact_plans: list[Array] | None = None  # if given, each frame's caption gives its cost
    edited: Drawing | TypedTable | None = None  # the example, if it is being edited
    zeros: Mask | None = None  # the pairs at which the method's kernel is zero
    problem: Transport | None = None  # scaled as the example is, for the tabs that need ε or τ

    def __post_init__(self) -> None:
        whole = named(self.given)
        self.example = example = in_plane(whole)
        self._pricer = None if self.exact_plans is None else partial(units.plan_cost, example)
        self.optima = [units.plan_cost(example, exact) for exact in self.exact_plans or ()]
        self.move, self._stills = MoveView.of(example), dict[str, Array]()
        x, y, color = example.x, example.y, self.run.tracks[0].color
        self.clouds, drawing = None, self.edited if isinstance(self.edited, Drawing) else None
        if x is not None and y is not None and x.shape[1] > 1:
            self.clouds = CloudsView.of(whole, editing=drawing is not None)
        self.matrix = MatrixView(example, color, drawing, self.zeros)
        self._for_stills = self.clouds or MatrixView(example, color, drawing)
        made = {name: tab for name, make in self.tabs.items() if (tab := make(self))}
        under = {name: tab.beneath for name, tab in made.items() if tab.beneath}
        self._draw = {t.view["id"]: t.draw for t in (*made.values(), *under.values()) if t.draw}
        self.beneath = {name: tab.view for name, tab in under.items()}
        self.views = [tab.view | {"tab": name} for name, tab in made.items()]
        for view in self.views if self._pricer else ():
            view["captioned"] = True

    def draw(self, shot: Snapshot, last: bool) -> Frame:
        with np.errstate(over="ignore"):  # a huge cost over ε is as good as infinite
            plan = shot.plan or reduced(
                bounded_exp((shot.f[:, None] + shot.g - self.example.cost) / shot.eps),
                self.move.draw if self.move and "move" in self._draw else None,
                self._pricer,
                self.example.classes,
            )
        frame = {id: draw(shot, plan) for id, draw in self._draw.items()}
        if plan.cost is None:
            return frame
        of_labels = labels.caption(plan.labels, self.example.classes)
        return frame | {"caption": of_labels or self._caption(plan.cost, plan)}

    def _caption(self, cost: float, plan: Reduced) -> str:
        missed = abs(plan.rows - self.example.a).sum() + abs(plan.columns - self.example.b).sum()
        brief = partial(units.total, self.example, brief=True)
        caption = f"Run's {self.example.noun} {units.total(self.example, cost)}"
        sign, worse, better = (
            (-1, "below", "above") if self.example.profit else (1, "above", "below")
        )
        for optimum in self.optima:
            excess = sign * (cost - optimum)
            if excess >= 0 and missed > FAR_FROM_FEASIBLE:
                return f"{caption}, but its sums are off. The exact optimum is {brief(optimum)}"
            if brief(cost) == brief(optimum):
                return f"{caption}: the exact optimum"
            if math.isclose(cost, optimum, rel_tol=1e-5):  # the solver's tolerance shows in cents
                return f"{caption}: all but the exact optimum, {brief(optimum)}"
            if excess < 0:
                is_relaxed = self.problem and self.problem.kind != "balanced"
                why = "may miss" if is_relaxed else "are off"
                return f"{caption}: {better} the exact {brief(optimum)}, as its sums {why}"
            caption += f": {brief(excess, 3)} {worse} the exact optimum, {brief(optimum)}"
        return caption

    def probe(self, shot: Snapshot, view: str, row: int, column: int) -> Readout:
        example, cost = self.example, self.example.cost
        if not (0 <= row < cost.shape[0] and -1 <= column < cost.shape[1]):
            return {}
        if view == "cost":
            pair = f"From {example.source_name(row)} to {example.target_name(column)}"
            return {"lines": [f"{pair}: {cost_label(example, row, column)}"]}
        if view in self._stills:
            masses, total = self._stills[view][row], None
        elif shot.plan:  # only its largest entries were kept
            rows, columns = np.unravel_index(shot.plan.largest, cost.shape)
            masses, total = np.full(cost.shape[1], np.nan), shot.plan.rows[row]
            masses[columns[rows == row]] = shot.plan.masses[rows == row]
        else:
            with np.errstate(over="ignore"):
                masses, total = bounded_exp((shot.f[row] + shot.g - cost[row]) / shot.eps), None
        total = masses.sum() if total is None else total
        sender = example.sources[row] if example.sources else f"Source {row + 1}"
        found = destinations(
            f"{sender} sends {units.amount(example, total * example.mass)}",
            masses,
            total,
            column,
            example.target_name,
            lambda mass: units.amount(example, mass * example.mass),
        )
        if self.clouds and self.example.y is not None:
            found["ends"] = [self.example.y[j, :2].tolist() for j in found["columns"]]
        return found

    def still(self, id: str, title: str, plan: Array) -> View:
        """Another plan for the same example, which does not move."""
        self._stills[id] = plan
        view, frame = self._for_stills.view(id, title), self._for_stills.draw(reduced(plan))
        for index, change in frame["traces"].items():
            trace = view["data"][index]
            if "marker" in change:
                trace["marker"] |= change.pop("marker")
            trace |= change
        if "image" in frame:
            view["layout"]["images"][0]["source"] = frame["image"]
        return view


def plan_tab(plans: PlanViews) -> Tab:
    """The plan as a table, between two clouds, or else as a matrix."""
    if isinstance(edited := plans.edited, TypedTable):
        view = table_view(edited, plans.example)
        return Tab(view, lambda shot, plan: table_frame(plans.example, plan))
    main = plans.clouds or plans.matrix
    chart = main.view("plan" if plans.clouds else "matrix", "Plan")
    if edited:
        chart |= {"editor": edited.kind, "control": "drawing", "note": ""}
        chart["layout"]["dragmode"] = False  # a drag that just misses must not zoom
    return Tab(chart, lambda shot, plan: main.draw(plan))


def labels_tab(plans: PlanViews) -> Tab | None:
    if (matrix := labels.LabelsView.of(plans.example.classes)) is None:
        return None
    return Tab(matrix.view(), lambda shot, plan: matrix.draw(plan.labels) if plan.labels else {})


def move_tab(plans: PlanViews) -> Tab | None:
    return Tab(plans.move.view(), lambda shot, plan: plan.moving or {}) if plans.move else None
