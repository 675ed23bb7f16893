"""A barycenter of shapes, the sheet of all their blends, and a cloud's flow to a target."""

import io
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import pandas as pd

import sinkcore as sc
from sinkcore.arrays import Array
from sinkcore.interfaces import Method
from sinkcore.shapes import blends, flow, gallery, strokes
from sinkcore.shapes.problem import BarycenterProblem
from sinkcore.shapes.state import BarycenterState
from sinkui.features.shapes import choices, flow_view, view
from sinkui.features.shapes.choices import Strokes
from sinkui.features.shapes.view import Shape
from sinkui.live.building.controls import Choice, Role
from sinkui.live.building.settings import MORE, PLAYER, Settings
from sinkui.live.runs.keys import Source
from sinkui.live.runs.run import Keep, Run
from sinkui.live.runs.scene import Scene
from sinkui.live.runs.spec import HISTORY, Download, Job, Shown, Spec, Work
from sinkui.live.runs.track import Step, Track
from sinkui.specs import solver
from sinkui.specs.snippets import method_call
from sinkui.views import gaps

MOST_ITERATIONS, MOST_FLOW_STEPS = 10_000, 3_000
DEFAULTS = {
    "pictures": ("star", "ring", "heart", "cross"),
    "histograms": ("left-bell", "two-bells", "block", "ramp"),
}
SIDE_NOTE = "; the side of the picture is 1"
# A gap goes as the residual squared, so a solve this much tighter measures it to a thousandth.
# Debiased, it goes as the residual, and the tighter solve is slow.
TIGHTER = {False: 30, True: 3}
# Seconds of a run before that solve starts: a moving hand does not pay for it, and a slow one
# must not hold up the picture.
HEAD_START = {False: 0.3, True: math.inf}
ENTRIES_A_POINT = 12  # a run takes the memory of so many entries of a plan, for each shape
FINE_EPS = 0.005  # a flow hardly feels detail finer than its square root
SHEET_SIDES = {2: 7, 3: 5, 4: 5}
SHEET_TOL = 1e-3


@dataclass(frozen=True)
class Shapes(Job[list[Shape]]):
    given: tuple[Source[Shape] | None, ...]  # None for one that is drawn
    histograms: bool
    drawing: Strokes

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        kinds = {name: name.capitalize() for name in DEFAULTS}
        menu = Choice(
            "data", "Data", "", kinds, True, True, resets=("count", "at"), role=Role.SUBJECT
        )
        data = settings.read(menu, "pictures")
        histograms, counts = data == "histograms", {"2": "2", "3": "3", "4": "4"}
        usual = "2" if histograms else "4"
        count = settings.choice("count", "How many", counts, usual, resets=["at"], buttons=True)
        # Each kind has its own settings, so that a look at the other loses no choice.
        prefix = "histogram" if histograms else "shape"
        given = tuple(
            choices.choose_or_draw(
                settings, f"{prefix}_{letter.lower()}", letter, default, histograms
            )
            for letter, default in zip(view.LETTERS, DEFAULTS[data][: int(count)], strict=False)
        )
        return cls(given, histograms, choices.drawing(settings) if None in given else ())

    def compute(self, work: Work) -> list[Shape]:
        return [each.value if each else self._drawn(k) for k, each in enumerate(self.given)]

    def _drawn(self, index: int) -> Shape:
        board = view.board(index, self.histograms)
        own = [stroke for owner, stroke in self.drawing if owner == board]
        ink = strokes.histogram(own) if self.histograms else strokes.shape(own)
        return Shape(f"drawing {view.LETTERS[index]}", ink, drawn=True)


def _problem(inputs: list[Shape], weights: Array, eps: float, debias: bool) -> BarycenterProblem:
    """The barycenter problem, without the shapes of no weight, which would only take time."""
    used = [shape.density for shape, weight in zip(inputs, weights, strict=True) if weight]
    return BarycenterProblem(used, weights[weights > 0], eps, debias)


def _density(state: BarycenterState) -> Array:
    return state.density


@dataclass(frozen=True)
class Blend(Spec):
    title = "Barycenter"
    patience = 0.09  # some twenty iterations, which look much like the last

    shapes: Shapes
    at: tuple[int, int]  # among the shapes' corners, in hundredths
    eps: float
    debias: bool
    method: Method
    tol: float
    max_iter: int

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        chosen = Shapes.from_settings(settings)
        help = "Undo the blur that the entropy adds. It shows best near ε = 0.002."
        if debias := settings.switch("debias", "Debias", False, help):
            settings.caption("Like any sharpening, it leaves ripples.")
        algorithm = solver.algorithm(settings, "barycenter", "acc-sinkhorn")
        eps = solver.eps(settings, 5e-4, -4, -1, SIDE_NOTE)
        with settings.group(MORE):
            method = solver.configure(settings, algorithm, live=False)
            tol = solver.tolerance(settings, 1e-3, -6)
            max_iter = solver.iteration_limit(settings, 3_000, MOST_ITERATIONS)
        at = choices.point(settings, len(chosen.given))
        return cls(chosen, at, eps, debias, method, tol, max_iter)

    @property
    def weights(self) -> Array:
        x, y = self.at
        return blends.weights_at(len(self.shapes.given), x / 100, y / 100).round(9)

    @property
    def entries(self) -> int:
        points = gallery.SIDE if self.shapes.histograms else gallery.SIDE**2
        return ENTRIES_A_POINT * len(self.shapes.given) * points

    def compute(self, work: Work) -> Run:
        problem = _problem(work.get(self.shapes), self.weights, self.eps, self.debias)
        return Run(
            [Track(problem, self.method, self.tol, self.max_iter, highest=MOST_ITERATIONS)],
            gap_of=problem,
            gap_tol=self.tol / TIGHTER[self.debias],
            gap_after=HEAD_START[self.debias],
            keep=Keep(_density, first=24, growth=1.12),
        )

    def scene(self, run: Run, work: Work) -> Scene:
        curves = gaps.duality_gap(run), gaps.marginal_gap(run, debiased=self.debias)
        return view.scene(work.get(self.shapes), self.weights, curves)

    @property
    def code(self) -> str | None:
        """Python that repeats this run; None unless all the shapes are built in."""
        names = [shape and shape.key for shape in self.shapes.given]
        if not all(isinstance(name, str) for name in names):
            return None
        make = "histogram" if self.shapes.histograms else "shape"
        options = f"debias={self.debias}, method={method_call(self.method)}, tol={self.tol!r}"
        return (
            "import sinkcore as sc\nfrom sinkcore.shapes import gallery\n\n"
            f"densities = [gallery.{make}(name) for name in {names}]\n"
            f"found = sc.barycenter(densities, {self.weights.tolist()}, {self.eps!r}, {options})\n"
            "print(found.solution)"
        )

    @property
    def sheet(self) -> "AllBlends":
        return AllBlends(self.shapes, self.eps, self.debias)

    def downloads(self) -> list[Download]:
        def table(shown: Shown) -> pd.DataFrame:
            return pd.DataFrame(shown.snapshot)

        def sheet(shown: Shown) -> bytes:
            return shown.work.get(self.sheet)

        help = "The barycenters for an even grid of weights."
        return [
            Download("Barycenter as CSV", "barycenter.csv", table, of_iterate=True),
            Download("All blends as PNG", "blends.png", sheet, help, needs_run=False),
            HISTORY,
        ]


@dataclass(frozen=True)
class AllBlends(Job[bytes]):
    """The barycenters for an even lattice of weights, as a PNG."""

    label = "Blending…"

    shapes: Shapes
    eps: float
    debias: bool

    def compute(self, work: Work) -> bytes:
        inputs = work.get(self.shapes)
        count, side = len(inputs), SHEET_SIDES[len(inputs)]
        points, found = blends.lattice(count, side), []
        for done, point in enumerate(points):
            problem = _problem(inputs, blends.weights_at(count, *point), self.eps, self.debias)
            for state in sc.iterate(problem, tol=SHEET_TOL, max_iter=1_000):  # noqa: B007
                work.progress(done / len(points))
            assert isinstance(state, BarycenterState)
            found.append(state.density)
        file = io.BytesIO()
        view.sheet(count, side, found).save(file, "PNG")
        return file.getvalue()


@dataclass(frozen=True)
class Scattered(Job[Array]):
    shape: Source[Shape]
    count: int
    seed: int

    def compute(self, work: Work) -> Array:
        return flow.scatter(self.shape.value.density, self.count, self.seed)


@dataclass(frozen=True)
class Flow(Spec):
    title = "Gradient flow"
    patience = 0.25

    start: Scattered
    target: Scattered
    eps: float
    eta: float
    max_iter: int

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        start = choices.choose(settings, "start", "Start", "left-disc")
        target = choices.choose(settings, "target", "Target", "ring")
        eps = solver.eps(settings, 0.08, -3, 0, SIDE_NOTE)
        help = "The share of its pull by which a point moves in one iteration."
        stops = 0.02, 0.05, 0.1, 0.2, 0.5, 1, 1.5
        eta = settings.read(solver.parameter("eta", help, stops), 0.3, PLAYER)
        with settings.group(MORE):
            counts = 25, 50, 100, 200, 400
            count = settings.size("points", "Points", counts, 200, "In each cloud.")
            max_iter = solver.iteration_limit(settings, 1_000, MOST_FLOW_STEPS)
            seed = settings.seed()
        return cls(
            Scattered(start, count, seed), Scattered(target, count, seed + 1), eps, eta, max_iter
        )

    @property
    def entries(self) -> int:
        return 2 * self.start.count**2

    def compute(self, work: Work) -> Run:
        steps = self._steps(work.get(self.start), work.get(self.target))
        color = flow_view.LOSSES["entropic"][1]  # a pin keeps that flow's curves
        track = Track.of(steps, "Gradient flow", color, self.max_iter)
        return Run([track], keep=Keep(flow_view.snapshot, first=100, growth=1.02))

    def _steps(self, start: Array, target: Array) -> Iterator[Step]:
        flows, seconds = flow.flows(start, target, self.eps, self.eta), 0.0
        for iteration in range(1, self.max_iter + 1):
            began = time.perf_counter()
            step = next(flows)
            seconds += time.perf_counter() - began
            row = {"iteration": iteration, "seconds": seconds, **flow_view.row(step)}
            yield Step(row, step, *self._verdict(step, iteration))

    def _verdict(self, step: flow.FlowStep, iteration: int) -> tuple[sc.Status, str]:
        if step.pull <= flow.REST:
            sizes = (
                f"At rest, with {step.entropic.spread:.0%} of the target's spread by the entropic "
                f"cost and {step.debiased.spread:.0%} by the divergence."
            )
            advice = " Lower ε to match its finer detail too." if self.eps > FINE_EPS else ""
            return sc.Status.CONVERGED, sizes + advice
        if iteration == self.max_iter:
            more = ", or raise the iteration limit" if iteration < MOST_FLOW_STEPS else ""
            advice = f"Bring η nearer to 1{more}."
            return sc.Status.OUT_OF_ITERATIONS, f"Out of iterations, and still moving. {advice}"
        return sc.Status.RUNNING, ""

    def scene(self, run: Run, work: Work) -> Scene:
        return flow_view.scene(work.get(self.target), self.max_iter, self.large)

    def downloads(self) -> list[Download]:
        return [HISTORY]


def build(settings: Settings) -> Blend | Flow:
    views: dict[str, tuple[str, type[Blend | Flow]]]
    views = {"barycenter": ("Barycenter", Blend), "flow": ("Flow", Flow)}
    with settings.group("view"):
        chosen = settings.view("View", views, resets=["eps", "max_iter"])
    return chosen.from_settings(settings)
