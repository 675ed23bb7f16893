"""The tabs that show a transport plan, and what goes with it."""

import math
from functools import partial

import numpy as np

from sinkcore.arrays import Array, Mask, bounded_exp
from sinkcore.examples import Example
from sinkcore.transport.named import named, with_unit
from sinkui.common import figures as fig
from sinkui.common import text
from sinkui.common.figures import Json
from sinkui.features.transport.drawing import Drawing
from sinkui.features.transport.typed_table import TypedTable
from sinkui.features.transport.views import units
from sinkui.features.transport.views.clouds import CloudsView
from sinkui.features.transport.views.matrix import MatrixView, cost_label, name_ticks, named_axes
from sinkui.features.transport.views.move import MoveView
from sinkui.features.transport.views.snapshots import Reduced, Snapshot, reduced, snapshot
from sinkui.features.transport.views.table import table_frame, table_view
from sinkui.live.protocol import Readout
from sinkui.live.runs.run import Run
from sinkui.views import heat
from sinkui.views.readout import destinations

__all__ = ["TABS", "PlanViews", "snapshot"]

FAR_FROM_FEASIBLE = 0.01  # of the mass: such a plan's cost is no measure of its quality
# By their names in links.
TABS = {
    "plan": "Plan",
    "move": "Move",
    "matrix": "Matrix",
    "cost": "Cost",
    "exact": "Exact plan",
    "potentials": "Potentials",
}


class PlanViews:
    """The plan; and, if `exact_plans` is given, those and the potentials, as tabs of one panel.

    With `exact_plans`, each frame's caption gives its cost. `edited` is the example, if it is being
    edited. `move` adds its tab, and `zeros` marks the pairs at which the method's kernel is zero.
    """

    def __init__(
        self,
        example: Example,
        run: Run,
        exact_plans: list[Array] | None = None,
        edited: Drawing | TypedTable | None = None,
        *,
        move: MoveView | None = None,
        zeros: Mask | None = None,
    ) -> None:
        example, drawing = named(example), edited if isinstance(edited, Drawing) else None
        self._typed = isinstance(edited, TypedTable)
        self._pricer = None if exact_plans is None else partial(units.plan_cost, example)
        self._optima = [units.plan_cost(example, exact) for exact in exact_plans or ()]
        self.example, self.forbidden = example, np.isinf(example.cost)
        self._priced = example.priced()
        self._move, self._stills = move, dict[str, Array]()
        x, y, color = example.x, example.y, run.tracks[0].color
        self.clouds = None
        if x is not None and y is not None and x.shape[1] > 1:
            self.clouds = CloudsView(x, y, drawing is not None, example)
        self._matrix = MatrixView(example, color, drawing, zeros)
        self._for_stills = self.clouds or MatrixView(example, color, drawing)

        main = self.clouds or self._matrix
        tabs = {"plan": main.view("plan" if self.clouds else "matrix", TABS["plan"])}
        if isinstance(edited, TypedTable):
            tabs["plan"] = table_view(edited, example)
        if drawing:
            tabs["plan"] |= {"editor": drawing.kind, "control": "drawing", "note": ""}
            tabs["plan"]["layout"]["dragmode"] = False  # a drag that just misses must not zoom
        if move:
            tabs["move"] = move.view()
        if exact_plans is not None:
            if self.clouds or self._typed:
                tabs["matrix"] = self._matrix.view("matrix", TABS["matrix"])
            tabs["cost"] = self._cost()
            for exact in exact_plans:
                note = {"note": "no entropy, no relaxation"}
                tabs["exact"] = self.still("exact", TABS["exact"], exact) | note
            tabs["potentials"] = self._potentials(run)
        captioned = {"captioned": True} if self._pricer else {}
        self.views = [view | {"tab": tab} | captioned for tab, view in tabs.items()]

    def draw(self, shot: Snapshot, last: bool) -> Json:
        with np.errstate(over="ignore"):  # a huge cost over ε is as good as infinite
            plan = shot.plan or reduced(
                bounded_exp((shot.f[:, None] + shot.g - self.example.cost) / shot.eps),
                self._move.draw if self._move else None,
                self._pricer,
            )
        frame, shown = dict[str, object](), {view["id"] for view in self.views}
        if "matrix" in shown:
            frame["matrix"] = self._matrix.draw(plan)
        if self.clouds:
            frame["plan"] = self.clouds.draw(plan)
        if self._typed:
            frame["plan"] = table_frame(self.example, plan)
        if plan.cost is not None:
            frame["caption"] = self._caption(plan.cost, plan)
        if plan.moving:
            frame["move"] = plan.moving
        if "potentials" in shown:
            f, g = self._weighted(shot)
            frame["potentials"] = {"traces": {0: {"y": fig.packed(f)}, 1: {"y": fig.packed(g)}}}
        return frame

    def _caption(self, cost: float, plan: Reduced) -> str:
        missed = abs(plan.rows - self.example.a).sum() + abs(plan.columns - self.example.b).sum()
        brief = partial(units.total, self.example, brief=True)
        caption = f"Run's {self.example.noun} {units.total(self.example, cost)}"
        sign, worse, better = (
            (-1, "below", "above") if self.example.profit else (1, "above", "below")
        )
        for optimum in self._optima:
            excess = sign * (cost - optimum)
            if excess >= 0 and missed > FAR_FROM_FEASIBLE:
                return f"{caption}, but its sums are off. The exact optimum is {brief(optimum)}"
            if brief(cost) == brief(optimum):
                return f"{caption}: the exact optimum"
            if math.isclose(cost, optimum, rel_tol=1e-5):  # the solver's tolerance shows in cents
                return f"{caption}: all but the exact optimum, {brief(optimum)}"
            if excess < 0:
                return f"{caption}: {better} the exact {brief(optimum)}, as its sums are off"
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

    def _cost(self) -> Json:
        cost, axes = self.example.cost, named_axes(self.example)
        title, note = self.example.noun.title(), f"stronger color, higher {self.example.noun}"
        view = heat.chart("cost", title, cost.shape, [], *axes, note=note)
        finite = np.where(self.forbidden, 0.0, cost)
        above = -finite if self.example.profit else finite - finite.min()
        if self.example.profit:  # a prohibitive loss must not make all the others look alike
            above = (above - max(above.min(), -1)) / 2
        shades = heat.shades(np.clip(above, 0, 1) ** 2)  # huge costs as 1
        marked = heat.marked_cells(self.forbidden)
        view["layout"]["images"][0]["source"] = heat.picture(shades, marked, fig.OLIVE)
        return view

    def still(self, id: str, title: str, plan: Array) -> Json:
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

    def _weighted(self, shot: Snapshot) -> tuple[Array, Array]:
        """The potentials that mean something, in the cost's units."""
        (rows, columns), scale = self._priced, self.example.signed_scale
        return np.where(rows, shot.f * scale, np.nan), np.where(columns, shot.g * scale, np.nan)

    def _potentials(self, run: Run) -> Json:
        example, labels = self.example, self.example.labels
        sides = [side for _, shot in run.snapshots for side in self._weighted(shot)]
        seen = np.concatenate(sides or [np.zeros(1)])
        seen = seen[np.isfinite(seen)]
        if not run.done:  # the largest cost bounds how far they can go
            seen = np.r_[seen, -example.scale, example.scale]
        n, m = example.cost.shape
        data = [
            fig.line(np.arange(1, n + 1), [], "f, of the rows", fig.SKY),
            fig.line(np.arange(1, m + 1), [], "g, of the columns", fig.ORANGE),
        ]
        x = fig.axis("Index i or j", range=[0.5, max(n, m) + 0.5])
        if example.sources or example.targets:  # names have no order for a line to follow
            sources, targets = example.names()
            for trace, names, start in zip(data, (sources, targets), (1, n + 1), strict=True):
                trace |= {
                    "x": fig.packed(start + np.arange(len(names))),
                    "mode": "markers",
                    "marker": {"color": trace["line"]["color"], "size": 11 if n + m < 40 else 6},
                    "hovertext": [text.plotly(name) for name in names],
                    "hovertemplate": "%{hovertext}: %{y:,.4~r}<extra></extra>",
                }
            x = fig.axis("", range=[0.5, n + m + 0.5], **name_ticks(sources + targets))
        title = (
            with_unit("Potential, or price", labels.cost_unit) if labels.cost_unit else "Potential"
        )
        y = fig.axis(text.plotly(title), range=fig.padded(seen))
        return fig.chart("potentials", TABS["potentials"], data, x, y)
