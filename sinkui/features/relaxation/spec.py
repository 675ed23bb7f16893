"""The experiments of Fukunaga and Kasai (arXiv:2205.13846), and two of our own."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
import pandas as pd

import sinkcore as sc
from sinkcore.examples import Example
from sinkcore.experiments import relaxation as paper
from sinkcore.interfaces import Method
from sinkcore.transport.named import Labels, named
from sinkui.common import figures as fig
from sinkui.common import text
from sinkui.features.relaxation import view
from sinkui.features.transport import problems
from sinkui.features.transport.views import snapshots
from sinkui.live.building.controls import Role
from sinkui.live.building.settings import MORE, Settings
from sinkui.live.runs.grid import PAIR
from sinkui.live.runs.keys import Source
from sinkui.live.runs.run import Keep, Run
from sinkui.live.runs.scene import Scene
from sinkui.live.runs.spec import Job, Spec, Work, display_option
from sinkui.live.runs.track import Track
from sinkui.specs import solver

COLUMN_MASSES = 0.5, 0.8, 1.0, 1.25, 2.0
SWEPT_SIDE = 200
ETA = " (the paper writes η)"


def _size_and_seed(settings: Settings, default: int, most: int) -> tuple[int, int]:
    stops = [n for n in (5, 10, 20, 50, 100, 200, 500) if n <= most]
    size = settings.size("size", "Size n", stops, default, "Points on each side.")
    with settings.group(MORE):
        return size, settings.seed()


@dataclass(frozen=True)
class Theory(Job[paper.Theorems]):
    label = "Finding the optimum to measure against…"

    size: int
    seed: int
    mass: float  # of the columns
    eps: float
    tau: float

    def problem(self) -> sc.Transport:
        cost, a, b = paper.random_data(self.size, self.seed)
        return sc.Transport(cost, a, self.mass * b, self.eps, tau_a=self.tau)

    def compute(self, work: Work) -> paper.Theorems:
        return paper.Theorems(self.problem(), work.progress)


class _CutShort(sc.Sinkhorn):
    advice = "Raise the iteration limit, under More settings, or lower τ, to see it converge."
    advice_at_limit = "Lower τ, to see it converge."


@dataclass(frozen=True)
class AgainstTheorems(Spec):
    title = "Relaxation bounds"

    theory: Theory
    rival: bool
    max_iter: int
    full: bool = display_option(True)

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        eps, tau = solver.eps(settings, 1e-2, -3, 1, ETA), solver.tau(settings, 1e6, -2, 7)
        help = (
            "The bounds with their decaying term, where they fit the axes. The paper draws limits."
        )
        full = settings.switch("full", "Full bounds", True, help)
        help = "Race it beside SR-Sinkhorn. The theorems are not about it."
        rival = settings.switch("rival", "Acc-Sinkhorn (our extension)", False, help)
        with settings.group(MORE):
            help = "The rows have mass 1. Two of the theorems need the columns to have it too."
            mass = settings.scale("mass", "Mass of the columns", COLUMN_MASSES, 1.0, help)
            max_iter = solver.iteration_limit(settings, 1_000)
        theory = Theory(*_size_and_seed(settings, 50, 200), mass, eps, tau)
        return cls(theory, rival, max_iter, full=full)

    def compute(self, work: Work) -> Run:
        problem, theorems = self.theory.problem(), work.get(self.theory)
        measure = view.OnScale(theorems)
        tracks = [Track(problem, _CutShort(), 1e-11, self.max_iter, measure=measure)]
        if self.rival:
            tracks.append(
                Track(problem, sc.AccSinkhorn(), 1e-11, self.max_iter, measure=theorems.gaps)
            )
        return Run(tracks, gap_of=problem)

    def scene(self, run: Run, work: Work) -> Scene:
        return view.bounds_scene(run, work.get(self.theory), self.full)


@dataclass(frozen=True)
class Outlier(Spec):
    title = "Why relax"

    size: int
    seed: int
    eps: float
    tau: float

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        tau, eps = solver.tau(settings, 0.1), solver.eps(settings, 0.001, -4, 0, ETA)
        return cls(*_size_and_seed(settings, 20, 200), eps, tau)

    def example(self) -> Example:
        return sc.examples.make("stray", self.size, self.seed)

    def compute(self, work: Work) -> Run:
        problem = sc.Transport(self.example().cost, eps=self.eps, tau_a=self.tau)
        track = Track(
            problem, sc.Sinkhorn(), 1e-6, 30_000, measure=paper.outlier_served, highest=30_000
        )
        return Run([track], keep=Keep(snapshots.snapshot))

    def scene(self, run: Run, work: Work) -> Scene:
        example = self.example()
        balanced = sc.solve(sc.Transport(example.cost, eps=self.eps)).plan
        return view.outlier_scene(run, example, self.tau, balanced)


@dataclass(frozen=True)
class Accelerated(Spec):
    title = "Accelerated SR-Sinkhorn"

    size: int
    seed: int
    methods: tuple[Method, ...]
    eps: float
    tau: float

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        eps, tau = solver.eps(settings, 1e-3, -4, 0, ETA), solver.tau(settings, 1.0)
        with settings.group(MORE):
            methods = sc.Sinkhorn(), solver.configure(settings, sc.AccSinkhorn)
        return cls(*_size_and_seed(settings, 200, 500), methods, eps, tau)

    def compute(self, work: Work) -> Run:
        problem = sc.Transport(*paper.random_data(self.size, self.seed), self.eps, tau_a=self.tau)
        return Run(
            [Track(problem, method, 1e-6, 100_000) for method in self.methods], gap_of=problem
        )

    def scene(self, run: Run, work: Work) -> Scene:
        return view.accelerated_scene(run)


@dataclass(frozen=True)
class ThreeRelaxations(Spec):
    title = "Three relaxations"

    size: int
    seed: int
    eps: float
    tau: float
    max_iter: int

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        eps, tau = solver.eps(settings, 0.1, -2, 1, ETA), solver.tau(settings, 0.1, -2, 3)
        with settings.group(MORE):
            max_iter = solver.iteration_limit(settings, 100, 3_000)
        return cls(*_size_and_seed(settings, 500, 500), eps, tau, max_iter)

    @property
    def entries(self) -> int:
        return self.size**2

    def compute(self, work: Work) -> Run:
        problems, tracks = paper.three_relaxations(self.size, self.eps, self.tau, self.seed), []
        styles = ("solid", fig.BLUE), ("dash", fig.ORANGE), ("dot", fig.PINK)
        for problem, (dash, color) in zip(problems, styles, strict=True):
            measure = partial(paper.cost_and_margins, problem)
            limits = 1e-13, self.max_iter
            track = Track(problem, sc.Sinkhorn(), *limits, measure=measure, highest=3_000)
            track.dash, track.color = dash, color  # one algorithm, which would have one style
            tracks.append(track)
        return Run(tracks)

    def scene(self, run: Run, work: Work) -> Scene:
        return view.three_scene(run)


@dataclass(frozen=True)
class IterationCounts(Job[pd.DataFrame]):
    label = "Counting iterations…"

    size: int
    seed: int
    repeat: bool  # ten problems at one τ, not one at three

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        help = "Means and standard deviations at τ = 5, as in the paper's Figure A.2."
        repeat = settings.switch("repeat", "Ten problems", False, help)
        return cls(*_size_and_seed(settings, 100, 100), repeat)

    def compute(self, work: Work) -> pd.DataFrame:
        taus, problems = ((5,), 10) if self.repeat else ((1, 10, 100), 1)
        seeds = range(self.seed, self.seed + problems)
        return paper.iteration_counts(self.size, taus, seeds, paper.ACCURACIES, work.progress)

    def still(self, result: pd.DataFrame) -> Scene:
        return Scene([[chart] for chart in view.count_charts(result)], PAIR)


@dataclass(frozen=True)
class TauSweep(Job[pd.DataFrame]):
    label = "Sweeping τ…"

    size: int
    seed: int
    eps: float
    iterations: int
    own: Source[Example] | None = None  # in place of the paper's problem of that size

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        menu = {"paper": "The paper's: random", problems.PLAYGROUND: problems.OWN_LABEL}
        data = settings.choice(
            "data", "Problem", menu, resets=("problem", "size", "seed"), role=Role.DATA
        )
        chosen = problems.from_the_playground(settings) if data == problems.PLAYGROUND else None
        note = ETA + (text.markdown(chosen.eps_note) if chosen else "")
        eps = solver.eps(settings, 0.05, -3, 0, note, live=False)
        with settings.group(MORE):
            iterations = solver.iteration_limit(settings, 1_000, 3_000)
        if chosen is None:
            return cls(*_size_and_seed(settings, 50, 100), eps, iterations)
        cost = chosen.example.value.cost
        if np.isinf(cost).any():
            raise sc.InputError(
                "FISTA and BCFW cannot forbid a route. Give such routes a high cost instead."
            )
        if cost.size > SWEPT_SIDE**2:
            raise sc.InputError(
                f"The sweep takes up to {SWEPT_SIDE} × {SWEPT_SIDE} routes, and this problem has "
                f"{len(cost)} × {cost.shape[1]}. Choose fewer points, under More settings."
            )
        return cls(0, 0, eps, iterations, chosen.example)

    @property
    def labels(self) -> Labels:
        return named(self.own.value).labels if self.own else Labels()

    @property
    def profit(self) -> bool:
        return bool(self.own and named(self.own.value).profit)

    def still(self, result: pd.DataFrame) -> Scene:
        charts = view.sweep_charts(result, self.labels, self.profit)
        return Scene([[chart] for chart in charts], PAIR)

    def compute(self, work: Work) -> pd.DataFrame:
        if self.own is None:
            return paper.tau_sweep(self.size, self.eps, self.seed, self.iterations, work.progress)
        given = named(self.own.value)
        table = paper.tau_sweep_of(given.transport(self.eps), 0, self.iterations, work.progress)
        table[["row_gap", "deviation", "cost"]] *= given.mass
        return table.assign(cost=table.cost * given.signed_scale)


Experiment = AgainstTheorems | Outlier | Accelerated | IterationCounts | ThreeRelaxations | TauSweep
VIEWS: dict[str, tuple[str, type[Experiment]]] = {
    "outlier": ("Why relax", Outlier),
    "bounds": ("Theorems", AgainstTheorems),
    "counts": ("Iterations", IterationCounts),
    "three": ("Three kinds", ThreeRelaxations),
    "sweep": ("Sweep of τ", TauSweep),
    "accelerated": ("Accelerated", Accelerated),
}


def build(settings: Settings) -> Experiment:
    texts = settings.texts
    if texts.get("view") not in VIEWS and texts.get("show") != "replay":
        # Its first iterations serve the far points more than fully, which is not its point.
        texts["show"] = "result"
    own = "eps", "tau", "size", "max_iter", "tol", "problem"
    with settings.group("view"):
        experiment = settings.view("Experiment", VIEWS, resets=own)
    return experiment.from_settings(settings)
