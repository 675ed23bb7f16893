"""The Playground's controls, its run, its scene and its downloads."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import pandas as pd

import sinkcore as sc
from sinkcore.arrays import Array
from sinkcore.examples import Example
from sinkcore.interfaces import Kind, Method
from sinkcore.methods.plain import PlainScaling, kernel
from sinkcore.transport.named import NamedProblem, named
from sinkui.features.playground import all_rows, carried, steps, tabs
from sinkui.features.playground.all_rows import AllRows
from sinkui.features.playground.landscape import LandscapeTab
from sinkui.features.playground.table_forms import (
    PlanByHand,
    TableToEdit,
    by_hand_or_edited,
    require_a_plan,
)
from sinkui.features.transport import peer_code, problems
from sinkui.features.transport.chosen import Chosen, ExactPlans, units_of
from sinkui.features.transport.drawing import Drawing
from sinkui.features.transport.typed_table import TypedTable
from sinkui.features.transport.uploaded_clouds import Sampled
from sinkui.features.transport.views import labels, snapshots, units
from sinkui.features.transport.views.plan import PlanViews
from sinkui.features.transport.views.table import is_table
from sinkui.live.building.controls import Role, Switch
from sinkui.live.building.notices import Notice
from sinkui.live.building.settings import CUSTOM, MORE, Settings
from sinkui.live.maps.plan import PICTURES, PLAN_MEASURES, MapOptions, Mappable
from sinkui.live.runs.grid import MAIN_AND_TWO, PanelGrid
from sinkui.live.runs.keys import Source
from sinkui.live.runs.run import Keep, Run
from sinkui.live.runs.scene import Scene
from sinkui.live.runs.spec import HISTORY, Download, Job, Shown, Work, display_option
from sinkui.live.runs.track import Track
from sinkui.live.runs.trail import Trail
from sinkui.specs import solver
from sinkui.specs.snippets import keywords, method_call
from sinkui.views import gaps, heat

RELAXED_SIDES: dict[Kind, tuple[str, ...]] = {
    "balanced": (),
    "semi-relaxed": ("tau_a",),
    "unbalanced": ("tau_a", "tau_b"),
}
WIDE_TABLE, WIDE_FROM = PanelGrid('"a b" "a c"', "3fr 1fr", "1fr 1fr"), 8  # columns
WIDE_LETTERS = 60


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
    landscape: bool = display_option(False)  # whether that tab is open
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
        eps = solver.eps(settings, usual, note=chosen.eps_note, unit=chosen.own_units)
        tau = solver.tau(settings, 0.1, unit=chosen.own_units) if RELAXED_SIDES[kind] else None
        help = "Show the plan after the rows are fixed, and again after the columns. A table also "
        help += "shows the factor by which each is about to be multiplied."
        half_steps = algorithm is sc.Sinkhorn and settings.switch("half", "Half steps", False, help)
        with settings.group(MORE):
            method = solver.configure(settings, algorithm)
        help = "Switch to a semi-relaxed problem, whose rows may miss their sums at the price τ."
        solver.offer(settings, "tau", help, kind="semi-relaxed")
        solver.offer_friction(settings)
        with settings.group("more.limits"):
            limits = solver.tolerance(settings, 1e-6), solver.iteration_limit(settings, 10_000)
        spec = cls(
            *(chosen.example, kind, method, eps, tau, *limits, half_steps),
            edited=chosen.edited,
            landscape=tabs.declare(settings),
            chosen=chosen,
        )
        settings.read(peer_code.LIBRARY, "sinkcore", CUSTOM)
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

    def code(self, library: str = "sinkcore") -> str:
        """Python that repeats this run. A named problem's plan is printed in its own units."""
        if library != "sinkcore":
            return peer_code.code(
                library, self.chosen.code, self.named, self.method, **self.options
            )
        limits = f"tol={self.tol!r}, max_iter={self.max_iter}"
        is_named = isinstance(self.example.value, NamedProblem)
        return (
            f"import sinkcore as sc\n\n{self.chosen.code}\n"
            f"problem = sc.Transport(example.cost, example.a, example.b{keywords(self.options)})\n"
            f"solution = sc.solve(problem, {method_call(self.method)}, {limits})\n"
            "plan = solution.plan\n"
            "print(solution)"
        ) + (
            "\nprint(example.classes.scores(plan).within)  # the share that keeps its label"
            if self._has_labels
            else "\nprint(example.plan_table(solution.plan))" * is_named
        )

    @property
    def _has_labels(self) -> bool:
        return labels.LabelsView.of(self.named.classes) is not None

    def problem(self) -> sc.Transport:
        return self.named.transport(**self.options)

    def map_problem(self, work: Work) -> sc.Transport:
        return self.problem()

    @property
    def map_units(self) -> dict[str, float]:
        return units_of(self.named)

    @property
    def map_measures(self) -> Mapping[str, str]:
        return {**(labels.MEASURES if self._has_labels else {}), **super().map_measures}

    def map_own_measures(self, state: sc.State) -> Mapping[str, float]:
        classes = self.named.classes
        return labels.measures(classes.scores(state.plan)) if classes and self._has_labels else {}

    def map_picture(self, state: sc.State, work: Work) -> str:
        return heat.picture(heat.shades(state.plan))

    def track(self, problem: sc.Transport) -> Track:
        stepped = self.half_steps and is_table(self.example.value)
        start = steps.unscaled(problem, self.named) if stepped else None
        limits = self.tol, self.max_iter
        return Track(problem, self.method, *limits, half_steps=self.half_steps, start=start)

    def compute(self, work: Work) -> Run:
        problem = self.problem()
        track = self.track(problem)
        track.trail = Trail(self.example.key)
        return Run(
            [track], gap_of=problem, keep=Keep(snapshots.Summarizer(self.named), final_state=True)
        )

    def scene(self, run: Run, work: Work) -> Scene:
        example, exact = self.example.value, work.get(ExactPlans(self.example))
        tab = self._landscape_tab()
        zeros = (
            kernel(example.cost, self.eps) == 0 if isinstance(self.method, PlainScaling) else None
        )
        plans = PlanViews(example, run, tabs.TABS, exact, self.edited, zeros, tab.problem.value)
        margins = gaps.marginal_gap(run, self.kind != "balanced")
        columns = example.cost.shape[1] + 5 * self.half_steps  # their factors need the room
        is_wide = columns >= WIDE_FROM or _letters_across(self.named) >= WIDE_LETTERS
        grid = WIDE_TABLE if is_table(example) and is_wide else MAIN_AND_TWO
        scene = tabs.scene(plans, gaps.duality_gap(run), [margins], grid)
        return tab.add_to(scene, self, run, work, self.landscape)

    def _landscape_tab(self) -> LandscapeTab:
        problem = Source((self.example.key, *self.options.items()), self.problem())
        return LandscapeTab(problem, self.named, self.method, self.named.signed_scale)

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
        if points := self.chosen.points:
            own[:0] = carried.downloads(
                points,
                lambda shown: [(slice(None), self.plan_shown(shown))],
                of_sample=self.chosen.sizes != self.named.cost.shape,
            )
        return [
            *own,
            exact,
            HISTORY,
            *([self._landscape_tab().download()] if self.landscape else []),
        ]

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


def build(settings: Settings) -> Playground | AllRows | PlanByHand | TableToEdit:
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
    return _with_all_rows(settings, Playground.from_settings(settings, problem))


def _with_all_rows(settings: Settings, sample: Playground) -> Playground | AllRows:
    """The run on every row, if the link asks for that and the tables were sampled."""
    chosen, problem = sample.chosen, sample.named
    sampled = next((words for words in settings.warnings if isinstance(words, Sampled)), None)
    if sampled is None or chosen.points is None or problem.x is None:
        return sample
    settings.warnings.remove(sampled)
    if not settings.read(Switch("all_rows", "Solve all rows", ""), False, CUSTOM):
        settings.warnings.append(Notice(sampled, "Solve all rows", {"all_rows": "1"}))
        return sample
    points = chosen.points.with_all_rows()
    reading = points.code(scale=problem.scale)
    reading += f"\nexample = example.with_totals({chosen.totals!r})" * bool(chosen.totals)
    sample = replace(sample, chosen=replace(chosen, code=reading))
    if refusal := all_rows.refusal(chosen.sizes, problem.x.shape[1], sample.method):
        words = f"{refusal} This is still the sample, but “Python that repeats this run” has all."
        settings.warnings.append(Notice(words, "Keep to the sample", {"all_rows": "0"}))
        return sample
    run = sample.method, tuple(sample.options.items()), sample.tol, sample.max_iter
    return AllRows(points, chosen.sizes, problem.scale, chosen.totals, *run, code=sample.code)


def _letters_across(problem: NamedProblem) -> int:
    """About the width of the problem's table, whose names wrap between words."""
    digits = len(units.plain(problem.mass)) + 2
    words = (
        max(map(len, name.split()), default=0) for name in (*problem.sources[:1], *problem.targets)
    )
    return digits + sum(max(digits, word) for word in words)


def last_state(run: Run) -> sc.State:
    if (state := run.tracks[0].state) is None:
        raise sc.InputError(run.tracks[0].message)
    return state
