"""The Playground's controls, its run, its scene and its downloads."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import Self

import numpy as np
import pandas as pd

import sinkcore as sc
from sinkcore.arrays import Array
from sinkcore.examples import Example
from sinkcore.interfaces import Kind, Method
from sinkcore.methods.plain import PlainScaling, kernel
from sinkcore.transport.named import NamedProblem, named
from sinkcore.transport.rates import Rates, observed_rate, rates
from sinkui.features.playground import rates as rate_views
from sinkui.features.playground import tabs
from sinkui.features.playground.table_forms import (
    PlanByHand,
    TableToEdit,
    by_hand_or_edited,
    require_a_plan,
)
from sinkui.features.transport import problems
from sinkui.features.transport.chosen import Chosen, ExactPlans, keywords, units_of
from sinkui.features.transport.drawing import Drawing
from sinkui.features.transport.typed_table import TypedTable
from sinkui.features.transport.views import plan, snapshots, units
from sinkui.features.transport.views.move import MoveView
from sinkui.live.building.controls import Role
from sinkui.live.building.settings import MORE, Settings
from sinkui.live.maps.plan import PICTURES, PLAN_MEASURES, MapOptions, Mappable
from sinkui.live.runs.grid import MAIN_AND_TWO, PanelGrid
from sinkui.live.runs.keys import Source
from sinkui.live.runs.run import Keep, Run
from sinkui.live.runs.scene import Scene
from sinkui.live.runs.spec import HISTORY, Download, Job, Shown, Work, display_option
from sinkui.live.runs.track import Track
from sinkui.specs import solver
from sinkui.specs.snippets import method_call
from sinkui.views import gaps, heat

RELAXED_SIDES: dict[Kind, tuple[str, ...]] = {
    "balanced": (),
    "semi-relaxed": ("tau_a",),
    "unbalanced": ("tau_a", "tau_b"),
}
WIDE_TABLE, WIDE_FROM = PanelGrid('"a b" "a c"', "3fr 1fr", "1fr 1fr"), 8  # columns


@dataclass(frozen=True)
class SinkhornRates(Job[Rates]):
    label = "Finding the rates…"

    example: Source[Example]
    eps: float

    def compute(self, work: Work) -> Rates:
        example = self.example.value
        return rates(sc.Transport(example.cost, example.a, example.b, self.eps), work.progress)


def has_rates(kind: Kind, method: type[Method]) -> bool:
    """Whether the theory of rates applies: to Sinkhorn's own iterates on a balanced problem."""
    return kind == "balanced" and method in (sc.Sinkhorn, PlainScaling)


@dataclass(frozen=True)
class Playground(Mappable):
    title = "Playground"
    map_options = MapOptions(
        PLAN_MEASURES | {PICTURES: "The plans"}, values={"eps": solver.log_stops(-4, 0)[:-1]}
    )

    example: Source[Example]
    kind: Kind
    method: Method
    eps: float
    tau: float | None
    tol: float
    max_iter: int
    half_steps: bool = False
    edited: Drawing | TypedTable | None = display_option(None)  # the example, if it is
    show_rates: bool = display_option(False)  # only if it `has_rates`
    chosen: Chosen = field(kw_only=True, compare=False)  # what else is known of the example

    @classmethod
    def from_settings(cls, settings: Settings, problem: str) -> Self:
        """Read the controls of a run on `problem`, a key of `problems.PROBLEMS`."""
        with settings.group("data"):
            chosen = problems.choose(settings, problem)
        help = "Semi-relaxed lets the row sums miss their target, at a price; unbalanced, both."
        kinds: dict[str, str] = {kind: kind.capitalize() for kind in RELAXED_SIDES}
        if chosen.totals == "keep":
            del kinds["balanced"]
        slug = settings.choice("kind", "Problem type", kinds, help=help)
        kind = next(kind for kind in RELAXED_SIDES if kind == slug)
        algorithm = solver.algorithm(settings, kind, "sinkhorn")
        usual = 0.1 if problem == "4x4" else 0.005
        eps = solver.eps(settings, usual, note=chosen.eps_note)
        tau = solver.tau(settings, 0.1) if RELAXED_SIDES[kind] else None
        help = "Show the plan after the rows are fixed, and again after the columns."
        half_steps = algorithm is sc.Sinkhorn and settings.switch("half", "Half steps", False, help)
        help = "Draw Sinkhorn's predicted linear rate and Birkhoff's bound over the marginal gap."
        show_rates = has_rates(kind, algorithm) and settings.switch(
            "rates", "Rate and bound", False, help
        )
        with settings.group(MORE):
            method = solver.configure(settings, algorithm)
        with settings.group("more.limits"):
            limits = solver.tolerance(settings, 1e-6), solver.iteration_limit(settings, 10_000)
        tabs.declare(settings)
        spec = cls(
            *(chosen.example, kind, method, eps, tau, *limits, half_steps),
            edited=chosen.edited,
            show_rates=show_rates,
            chosen=chosen,
        )
        if problem == "table":
            require_a_plan(chosen, **spec.options)
        return spec

    @property
    def credit(self) -> str:
        return self.chosen.credit

    @property
    def named(self) -> NamedProblem:
        return named(self.example.value)

    @property
    def entries(self) -> int:
        return self.example.value.cost.size

    @property
    def options(self) -> dict[str, float]:
        """The keywords of its `Transport`."""
        return {"eps": self.eps} | dict.fromkeys(RELAXED_SIDES[self.kind], self.tau or 0.0)

    @property
    def code(self) -> str:
        """Python that repeats this run. A named problem's plan is printed in its own units."""
        limits = f"tol={self.tol!r}, max_iter={self.max_iter}"
        is_named = isinstance(self.example.value, NamedProblem)
        return (
            f"import sinkcore as sc\n\n{self.chosen.code}\n"
            f"problem = sc.Transport(example.cost, example.a, example.b{keywords(self.options)})\n"
            f"solution = sc.solve(problem, {method_call(self.method)}, {limits})\n"
            "print(solution)"
        ) + "\nprint(example.plan_table(solution.plan))" * is_named

    def problem(self) -> sc.Transport:
        return self.named.transport(**self.options)

    def map_problem(self, work: Work) -> sc.Transport:
        return self.problem()

    @property
    def map_units(self) -> dict[str, float]:
        return units_of(self.named)

    def map_picture(self, state: sc.State, work: Work) -> str:
        return heat.picture(heat.shades(state.plan))

    def track(self, problem: sc.Transport) -> Track:
        return Track(problem, self.method, self.tol, self.max_iter, half_steps=self.half_steps)

    def compute(self, work: Work) -> Run:
        problem = self.problem()
        move = MoveView.of(self.example.value)
        pricer = partial(units.plan_cost, self.named)
        snapshot = partial(snapshots.snapshot, mover=move.draw if move else None, pricer=pricer)
        return Run([self.track(problem)], gap_of=problem, keep=Keep(snapshot, final_state=True))

    def scene(self, run: Run, work: Work) -> Scene:
        example, exact = self.example.value, work.get(ExactPlans(self.example))
        zeros, theory = None, []
        if isinstance(self.method, PlainScaling):
            zeros = kernel(example.cost, self.eps) == 0
        if self.show_rates:
            found = work.get(SinkhornRates(self.example, self.eps))
            theory = rate_views.lines(found, self.tol, self.max_iter)
        plans = plan.PlanViews(example, run, tabs.TABS, exact, self.edited, zeros)
        margins = gaps.marginal_gap(run, self.kind != "balanced", theory)
        panels = [plans.views, [gaps.duality_gap(run)], [margins]]
        log_x = False if self.show_rates else None  # a linear rate is then a straight line
        wide = isinstance(self.edited, TypedTable) and len(self.edited.targets) >= WIDE_FROM
        return Scene(panels, WIDE_TABLE if wide else MAIN_AND_TWO, plans.draw, log_x, plans.probe)

    def downloads(self) -> list[Download]:
        problem = self.named

        def as_table(amounts: Array) -> pd.DataFrame:
            table = problem.plan_table(amounts)
            return table if problem.sources else table.iloc[:, 1:]

        def plan_table(shown: Shown) -> pd.DataFrame:
            return as_table(self.plan_shown(shown))

        def exact_table(shown: Shown) -> pd.DataFrame:
            for exact in shown.work.get(ExactPlans(self.example)):
                return as_table(exact)
            raise sc.InputError("No plan meets all the sums, so there is no exact one.")

        def routes(shown: Shown) -> pd.DataFrame:
            return problem.routes(self.plan_shown(shown))

        def prices(shown: Shown) -> pd.DataFrame:
            return problem.prices(shown.snapshot.f, shown.snapshot.g)

        in_use = f"A row for each route in use, with its amount and its {problem.noun}."
        tables = {
            "Plan": (plan_table, "The amount on every route, a row for each source."),
            "Routes": (routes, in_use),
            "Prices": (
                prices,
                "The potentials, in your units: shadow prices, up to a shift and ε.",
            ),
        }
        own = [
            Download(f"{name} as CSV", f"{name.lower()}.csv", make, help, of_iterate=True)
            for name, (make, help) in tables.items()
        ]
        help = "The linear program's, with no entropy."
        exact = Download("Exact plan as CSV", "exact-plan.csv", exact_table, help, needs_run=False)
        return [*own, exact, HISTORY]

    def plan_shown(self, shown: Shown) -> Array:
        if shown.frame is None:
            return last_state(shown.run).build_plan()
        return shown.work.get(PlanAt(self.run_key(), shown.run.snapshots[shown.frame][0]))

    def summary(self, run: Run, exact_plans: list[Array]) -> pd.DataFrame:
        """The finished run's status, costs and gaps, as one row."""
        problem, state, given = self.problem(), last_state(run), self.named
        final, optimum, gap = state.build_plan(), math.nan, math.nan
        for exact in exact_plans:
            optimum, gap = units.plan_cost(given, exact), sc.ot_distance_gap(problem, final, exact)
        unit, mass = given.scale * given.mass, float(final.sum()) * given.mass
        costs = {
            "Profit" if given.profit else "Transport cost ⟨C, P⟩": units.plan_cost(given, final),
            "Exact optimum": optimum,
            "OT distance gap, rounded": unit * gap,
            "Certified gap": unit * sc.certified_gap(problem, state),
        }
        row: dict[str, object] = {"At the end": run.tracks[0].status, **costs, "Mass moved": mass}
        if isinstance(self.example.value, NamedProblem):
            for name, cost in costs.items():
                row[name] = units.total(given, cost, 3 if "gap" in name else 5)
            row["Mass moved"] = units.amount(given, mass, 5)
            row[f"ε, as a {given.noun}"] = units.cost(given, self.eps * given.scale, 3)
        if self.show_rates:
            columns = run.tracks[0].columns
            whole = np.array(columns["iteration"]) % 1 == 0
            rate = observed_rate(np.array(columns["marginal_gap"])[whole])
            row["Observed rate"] = rate_views.spell(rate) if state.status != "diverged" else "–"
        return pd.DataFrame([row])


@dataclass(frozen=True)
class PlanAt(Job[Array]):
    """The whole plan at one row of a run. A snapshot may hold only its largest entries."""

    spec: Playground
    row: int

    def compute(self, work: Work) -> Array:
        track = self.spec.track(self.spec.problem())
        while len(track) <= self.row and not track.done:
            track.step()
            work.progress(len(track) / (self.row + 1))
        assert track.state is not None
        return track.state.build_plan()


def build(settings: Settings) -> Playground | PlanByHand | TableToEdit:
    options, help = {"hand": "Fill in a plan by hand"} | problems.PROBLEMS, "What is moved where."
    with settings.group("problem"):
        problem = settings.choice(
            "problem",
            "Problem",
            options,
            "bumps",
            help=help,
            resets=problems.OF_PROBLEM,
            role=Role.SUBJECT,
        )
    if problem == "hand":
        with settings.group("data"):
            return by_hand_or_edited(settings)
    return Playground.from_settings(settings, problem)


def last_state(run: Run) -> sc.State:
    if (state := run.tracks[0].state) is None:
        raise sc.InputError(run.tracks[0].message)
    return state
