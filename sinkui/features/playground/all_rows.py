"""The run on every row of two long tables, after its settings were found on a sample of them.

It holds the cost and two kernels, and never a second copy of either. So it has no exact plan, no
Landscape and no map, and its snapshots are drawn as they are taken.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

import sinkcore as sc
from sinkcore.arrays import Array, bounded_exp, spread
from sinkcore.interfaces import Method
from sinkcore.io.problems import clouds
from sinkcore.transport.classes import Classes
from sinkcore.transport.distances import distances, principal_plane
from sinkcore.transport.named import Totals
from sinkcore.transport.state import TransportState
from sinkui.common.figures import Frame
from sinkui.features.playground import carried
from sinkui.features.transport.points import Points
from sinkui.features.transport.views import labels
from sinkui.features.transport.views.clouds import CloudsView, plane_note
from sinkui.features.transport.views.snapshots import PRINCIPAL_AXES
from sinkui.live.runs.grid import MAIN_AND_TWO
from sinkui.live.runs.run import Keep, Run
from sinkui.live.runs.scene import Scene
from sinkui.live.runs.spec import HISTORY, Download, Job, Shown, Spec, Work
from sinkui.live.runs.track import Track
from sinkui.views import gaps

MOST_PAIRS, MOST_COORDINATES = 25_000_000, 1_000
DRAWN = 500  # points of each side
BLOCK_ROWS = 250
# The others hold several matrices of the plan's size, or take a pass for each row that they fix.
METHODS = sc.Sinkhorn, sc.AccSinkhorn, sc.OverrelaxedSinkhorn, sc.Auto
REFERENCE_TOL = 1e-3  # a duality gap goes as the residual squared, so this measures most of it


class Snapshot(NamedTuple):
    f: Array
    g: Array
    eps: float
    frame: Frame


def refusal(sizes: tuple[int, int], coordinates: int, method: Method) -> str:
    """Why the app cannot solve all rows; empty if it can."""
    if sizes[0] * sizes[1] > MOST_PAIRS or coordinates > MOST_COORDINATES:
        return (
            f"All rows are {sizes[0]:,} × {sizes[1]:,} in {coordinates:,} dimensions, and the app "
            f"solves up to 5,000 × 5,000 rows in {MOST_COORDINATES:,} dimensions."
        )
    if not isinstance(method, METHODS):
        able = ", ".join(each.label for each in METHODS)
        return f"{method.label} needs too much memory or time for all rows. Choose one of {able}."
    return ""


@dataclass(frozen=True)
class Picture(Job["Picture.Made"]):
    """Some points of each side, in the plane in which they are drawn."""

    class Made(NamedTuple):
        clouds: CloudsView
        rows: np.ndarray  # those of the source that are drawn
        columns: np.ndarray
        y: Array  # all of the target, since a line may end at any point
        classes: Classes | None

    label = "Finding the principal plane…"

    points: Points

    def compute(self, work: Work) -> "Picture.Made":
        sides, cost = self.points.clouds(), self.points.cost
        x, y, _ = self.points.places(sides)
        names, classes = clouds.side_labels(sides[0], sides[1], *cost), clouds.classes_of(*sides)
        note = f"up to {DRAWN} points a side are drawn"
        if (coordinates := x.shape[1]) > 2:
            x, y, share = principal_plane(x, y)
            names = replace(names, axes=PRINCIPAL_AXES)
            note += f"; {plane_note(share, coordinates)}"
        elif coordinates == 1:
            x, y = np.c_[x, np.ones(len(x))], np.c_[y, np.zeros(len(y))]
            names = replace(names, axes=(*names.axes, "Source above, target below"), cost_unit="")
        i, j = (np.arange(n) if n <= DRAWN else spread(n, DRAWN) for n in (len(x), len(y)))
        few = classes and Classes(classes.names, classes.source[i], classes.target[j])
        return self.Made(CloudsView(x[i], y[j], names, classes=few, note=note), i, j, y, classes)


@dataclass(frozen=True)
class AllRows(Spec):
    title, label = "Playground", "Measuring the costs…"

    points: Points
    sizes: tuple[int, int]
    scale: float  # the sample's, so that ε and τ keep their values in the cost's own units
    totals: Totals | None
    method: Method
    options: tuple[tuple[str, float], ...]  # the keywords of its `Transport`
    tol: float
    max_iter: int
    code: Callable[[str], str] = field(kw_only=True, compare=False)  # for a library

    @property
    def entries(self) -> int:
        return self.sizes[0] * self.sizes[1]

    def compute(self, work: Work) -> Run:
        picture, problem = work.get(Picture(self.points)), self._problem(work)
        track = Track(problem, self.method, self.tol, self.max_iter)
        keep = Keep(lambda state: _snapshot(state, picture), first=1, growth=6)
        run = Run([track], gap_of=problem, gap_tol=REFERENCE_TOL, gap_after=np.inf, keep=keep)
        # Auto is itself the solve that finds the optimum, so that would double the wait for it.
        if not isinstance(self.method, sc.Auto):
            run.find_optimum(lambda: work.progress(1.0))
        return run

    def _problem(self, work: Work) -> sc.Transport:
        sides = self.points.clouds()
        x, y, power = self.points.places(sides)
        cost = distances(x, y, power, work.progress)
        cost /= self.scale
        a, b = (np.ones(len(s.points)) if s.amounts is None else s.amounts for s in sides)
        masses = (min(a.sum(), b.sum()),) * 2 if self.totals == "keep" else (a.sum(), b.sum())
        return sc.Transport(cost, a / masses[0], b / masses[1], **dict(self.options))

    def scene(self, run: Run, work: Work) -> Scene:
        picture = work.get(Picture(self.points))
        plan = picture.clouds.view("plan", "Plan") | {"tab": "plan", "captioned": True}
        del plan["probe"]
        tabs = [plan]
        if matrix := labels.LabelsView.of(picture.classes):
            tabs.append(matrix.view() | {"tab": "labels", "captioned": True})
        curves = [gaps.duality_gap(run)], [gaps.marginal_gap(run, len(self.options) > 1)]
        return Scene([tabs, *curves], MAIN_AND_TWO, lambda shot, last: shot.frame)

    def downloads(self) -> list[Download]:
        def blocks(shown: Shown) -> Iterator[tuple[slice, Array]]:
            (f, g, eps, _), sides = shown.snapshot, self.points.clouds()
            x, y, power = self.points.places(sides)
            for start in range(0, len(x), 4 * BLOCK_ROWS):
                rows = slice(start, start + 4 * BLOCK_ROWS)
                cost = distances(x[rows], y, power) / self.scale
                yield rows, bounded_exp((f[rows, None] + g - cost) / eps)

        def prices(shown: Shown) -> pd.DataFrame:
            source, target = self.points.clouds()
            sides = ["Source"] * len(source.names) + ["Target"] * len(target.names)
            price = np.r_[shown.snapshot.f, shown.snapshot.g] * self.scale
            return pd.DataFrame(
                {"Side": sides, "Name": source.names + target.names, "Price": price}
            )

        help = "The potentials, in the cost's units."
        return [
            *carried.downloads(self.points, blocks, of_sample=False),
            Download("Prices as CSV", "prices.csv", prices, help, of_iterate=True),
            HISTORY,
        ]


def _snapshot(state: TransportState, picture: Picture.Made) -> Snapshot:
    support, drawn = state.support, picture.clouds
    cost, (n, m) = support.full_cost, support.full_cost.shape
    sent, received = np.zeros(n), np.zeros(m)
    sent[support.rows], received[support.columns] = state.row_sums, state.column_sums

    def plan_rows(rows: slice | np.ndarray) -> Array:
        if "plan" in vars(state):  # the last one has been built already
            return np.asarray(state.plan[rows])
        # Single precision is plenty for a picture, and its exponential takes half the time.
        exponent = (state.f[rows, None] - cost[rows] + state.g).astype(np.float32)
        exponent /= state.eps
        block: Array = np.exp(np.clip(exponent, -80, 80, out=exponent), out=exponent)
        return block

    some = plan_rows(picture.rows)
    sides = (
        mass[k] * len(mass) / len(k)
        for mass, k in ((sent, picture.rows), (received, picture.columns))
    )
    lines = drawn.x, picture.y[some.argmax(axis=1)], some.max(axis=1) * n
    frame = {"plan": drawn.draw_lines(*lines, list(sides))}
    words = f"All {n:,} × {m:,} rows. A line goes to the point that gets most of a source's mass"
    if (classes := picture.classes) and (matrix := labels.LabelsView.of(classes)):
        blocks = (slice(start, start + BLOCK_ROWS) for start in range(0, n, BLOCK_ROWS))
        scores = classes.scores_of(
            np.sum([classes.received(plan_rows(k), k) for k in blocks], axis=0)
        )
        frame["labels"], words = (
            matrix.draw(scores),
            f"Of all {n:,} × {m:,} rows: {labels.caption(scores, classes)}",
        )
    return Snapshot(state.f, state.g, state.eps, {**frame, "caption": words})
