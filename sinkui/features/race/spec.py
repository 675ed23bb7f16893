"""The experiments of Xu and Chen (arXiv:2605.30267)."""

from dataclasses import dataclass, field, fields, replace
from typing import Self

import pandas as pd

import sinkcore as sc
from sinkcore.experiments import acceleration
from sinkcore.experiments.trials import trial
from sinkcore.interfaces import Method
from sinkcore.progress import parts
from sinkcore.transport.named import NamedProblem, named
from sinkui.features.race import view
from sinkui.features.race.presets import PRESETS, Preset
from sinkui.features.transport import peer_code, problems
from sinkui.features.transport.chosen import units_of
from sinkui.features.transport.views import units
from sinkui.live.building.controls import Role
from sinkui.live.building.settings import ALGORITHM, CUSTOM, MORE, Settings
from sinkui.live.maps.plan import AXES, PLAN_MEASURES, MapOptions, Mappable
from sinkui.live.runs.grid import PAIR
from sinkui.live.runs.run import Run
from sinkui.live.runs.scene import Scene
from sinkui.live.runs.spec import Job, Spec, Work, display_option
from sinkui.live.runs.track import Track
from sinkui.specs import solver
from sinkui.specs.snippets import method_call
from sinkui.views import gaps

CLOCKS = {"work": "Work", "seconds": "Seconds", "iteration": "Iterations"}


def _methods(
    settings: Settings, omega: float = sc.OverrelaxedSinkhorn.omega, live: bool = False
) -> tuple[Method, ...]:
    """Read the algorithms and their knobs. Overrelaxation starts at this ω."""

    def configure(method: type[Method]) -> Method:
        if method is not sc.OverrelaxedSinkhorn:
            return solver.configure(settings, method, live=live)
        knob = fields(sc.OverrelaxedSinkhorn)[0].metadata["knob"]
        return sc.OverrelaxedSinkhorn(
            settings.scale("omega", knob.label, knob.stops, omega, knob.help)
        )

    labels, help = solver.labels_for("balanced"), "The paper's Table 1, and our Auto."
    default = ["sinkhorn", "acc-sinkhorn", "overrelaxed", "auto"]
    with settings.group(ALGORITHM):
        chosen = settings.several("methods", "Algorithms", labels, default, help)
    if not chosen:
        raise sc.InputError("Choose at least one algorithm.")
    with settings.group(MORE):
        known = solver.methods_for("balanced")
        return tuple(configure(method) for slug, method in known.items() if slug in chosen)


def _eps(settings: Settings, preset: Preset, note: str = "") -> float:
    return solver.eps(settings, preset.eps, *preset.decades, note=note + preset.eps_note)


def _clock(settings: Settings, label: str) -> str:
    help = (
        "Work counts passes over the kernel. It is fair to all, where one iteration can be "
        "two passes of Sinkhorn's or sixty of Auto's."
    )
    return settings.choice("clock", label, CLOCKS, help=help, buttons=True)


class _OnPreset:
    preset: Preset

    @property
    def credit(self) -> str:
        return self.preset.credit

    @property
    def entries(self) -> int:
        return self.preset.entries


@dataclass(frozen=True)
class Race(_OnPreset, Spec):
    title = "Race"

    preset: Preset
    seed: int
    methods: tuple[Method, ...]
    eps: float
    tol: float
    max_iter: int
    clock: str
    log_x: bool = display_option(True)

    @classmethod
    def from_settings(cls, settings: Settings, preset: Preset, seed: int) -> Self:
        eps, clock = _eps(settings, preset), _clock(settings, "Against")
        methods = _methods(settings, preset.omega, live=True)
        with settings.group(MORE):
            help = "Rates such as 1/k become straight lines."
            log_x = settings.switch("loglog", "Log-log axes", True, help)
            tol = solver.tolerance(settings, preset.tol, -9)
            max_iter = solver.iteration_limit(settings, 100_000)
        return cls(preset, seed, methods, eps, tol, max_iter, clock, log_x=log_x)

    @property
    def point(self) -> str:
        return (
            f"Each algorithm solves the same problem, {self.preset.task}, and **the first "
            "to bring its error down wins**. A small ε slows Sinkhorn down."
        )

    @property
    def entries(self) -> int:
        return self.preset.entries * len(self.methods)

    def code(self, library: str) -> str:
        """Python that repeats the race on the Playground's problem, or reaches its plan."""
        assert self.preset.own is not None
        if library != "sinkcore":
            problem = named(self.preset.own.value)
            return peer_code.code(library, self.preset.code, problem, sc.Sinkhorn(), eps=self.eps)
        limits = f"tol={self.tol!r}, max_iter={self.max_iter}"
        return (
            f"import sinkcore as sc\n\n{self.preset.code}\n"
            f"problem = sc.Transport(example.cost, example.a, example.b, eps={self.eps!r})\n"
            f"for method in [{', '.join(map(method_call, self.methods))}]:\n"
            f"    solution = sc.solve(problem, method, {limits})\n"
            "    print(method.label, solution)\n"
            "plan = solution.plan"
        )

    def compute(self, work: Work) -> Run:
        problem = self.preset.build(self.eps, self.seed)
        tracks = [Track(problem, method, self.tol, self.max_iter) for method in self.methods]
        return Run(tracks, gap_of=problem, clock=self.clock)

    def scene(self, run: Run, work: Work) -> Scene:
        return view.scene(run, self.log_x)


@dataclass(frozen=True)
class InsideAccSinkhorn(_OnPreset, Spec):
    title = "Inside Acc-Sinkhorn"
    label = "Finding the optimum to measure against…"

    preset: Preset
    seed: int
    method: sc.AccSinkhorn
    eps: float
    tol: float
    max_iter: int

    @classmethod
    def from_settings(cls, settings: Settings, preset: Preset, seed: int) -> Self:
        eps = _eps(settings, preset)
        method = solver.configure(settings, sc.AccSinkhorn)
        assert isinstance(method, sc.AccSinkhorn)
        help = "Halve the step α, up to eight times, while the stability conditions fail."
        backtrack = settings.switch("backtrack", "Backtrack on α", False, help)
        help = (
            "Algorithm 2 as printed keeps w when μ halves; we keep y = w/α, as its analysis does."
        )
        with settings.group(MORE):
            carry = method.homotopy and settings.switch(
                "carry", "Carry w over, as printed", False, help
            )
            tol = solver.tolerance(settings, preset.tol, -9)
            max_iter = solver.iteration_limit(settings, 10_000)
        method = replace(method, backtrack=backtrack, carry_w=carry)
        return cls(preset, seed, method, eps, tol, max_iter)

    @property
    def covered(self) -> bool:
        """Whether this is Algorithm 2, which Theorem 1 is about."""
        return self.method.homotopy and not self.method.backtrack

    def compute(self, work: Work) -> Run:
        problem = self.preset.build(self.eps, self.seed)
        measure = acceleration.Inside(trial(problem, None, 1e-9, work.progress, max_iter=3_000))
        track = Track(problem, self.method, self.tol, self.max_iter, measure=measure)
        return Run([track], gap_of=problem)

    def scene(self, run: Run, work: Work) -> Scene:
        return view.inside_scene(run, self.covered)


@dataclass(frozen=True)
class EpsSweep(Job[pd.DataFrame]):
    label = "Sweeping ε…"

    preset: Preset
    seed: int
    method: Method
    eps: float  # where the sweep ends
    tol: float

    def compute(self, work: Work) -> pd.DataFrame:
        preset = self.preset
        decades = (float(f"1e{k}") for k in range(preset.decades[0], preset.decades[1] + 1))
        values = [self.eps, *(value for value in decades if value > 1.5 * self.eps)]
        problem = preset.build(self.eps, self.seed)
        return acceleration.sweep_eps(problem, [self.method], values, self.tol, work.progress)


@dataclass(frozen=True)
class Sweeps(_OnPreset, Mappable):
    """Acc-Sinkhorn's run, beside a map of its two parameters."""

    title = "Sweeps"
    map_options = MapOptions(
        PLAN_MEASURES,
        axes=("mu0", "m0", "eps"),
        only=("mu0", "m0", "eps", "tol"),
        values={"mu0": (0.001, 0.003, 0.01, 0.05, 0.2, 0.5), "m0": (1, 2, 4, 8, 16, 32)},
        limit=5_000,
    )

    preset: Preset
    seed: int
    method: Method
    eps: float
    tol: float
    max_iter: int
    # For the sweep of ε: its algorithms, and which of their counts is drawn.
    methods: tuple[Method, ...] = field(default=(), kw_only=True, compare=False)
    clock: str = field(default="work", kw_only=True, compare=False)

    @classmethod
    def from_settings(cls, settings: Settings, preset: Preset, seed: int) -> Self:
        settings.texts.setdefault(AXES, "mu0,m0")
        methods, clock = _methods(settings), _clock(settings, "Count")
        eps = _eps(settings, preset, "; the sweep ends here")
        with settings.group(MORE):
            chosen = next((each for each in methods if isinstance(each, sc.AccSinkhorn)), None)
            method = chosen or solver.configure(settings, sc.AccSinkhorn, live=False)
            tol = solver.tolerance(settings, preset.tol, -9)
            max_iter = solver.iteration_limit(settings, 10_000)
        return cls(preset, seed, method, eps, tol, max_iter, methods=methods, clock=clock)

    @property
    def over_eps(self) -> list[EpsSweep]:
        """A job for each algorithm, so that a click on the map repeats only Acc-Sinkhorn's."""
        return [EpsSweep(self.preset, self.seed, each, self.eps, self.tol) for each in self.methods]

    def map_problem(self, work: Work) -> sc.Transport:
        return self.preset.build(self.eps, self.seed)

    @property
    def map_units(self) -> dict[str, float]:
        return units_of(named(self.preset.own.value)) if self.preset.own else {}

    def compute(self, work: Work) -> Run:
        problem = self.map_problem(work)
        return Run([Track(problem, self.method, self.tol, self.max_iter)], gap_of=problem)

    def scene(self, run: Run, work: Work) -> Scene:
        return Scene([[gaps.marginal_gap(run)], [gaps.duality_gap(run)]], PAIR)


@dataclass(frozen=True)
class ToAccuracy(Job[pd.DataFrame]):
    label = "Solving…"

    preset: Preset
    seed: int
    methods: tuple[Method, ...]
    share: float  # δ over the largest cost

    @classmethod
    def from_settings(cls, settings: Settings, preset: Preset, seed: int) -> Self:
        help = "How far the cost may be above the exact optimum, as a share of the largest cost."
        share = settings.scale("delta", "Accuracy δ", solver.log_stops(-4, -1), 0.01, help)
        return cls(preset, seed, _methods(settings), share)

    def compute(self, work: Work) -> pd.DataFrame:
        problem, rows = self.preset.build(1.0, self.seed), []
        delta = self.share * acceleration.largest_cost(problem)
        exact, given = acceleration.exact_cost(problem), self.preset.own and self.preset.own.value

        def total(cost: float, digits: int = 5) -> str:
            if not isinstance(given, NamedProblem):
                return f"{cost:.{digits}g}"
            return units.total(given, cost * given.scale * given.mass, digits)

        profit = isinstance(given, NamedProblem) and given.profit
        sign, noun = (-1, "profit") if profit else (1, "cost")

        for method, part in parts(self.methods, work.progress):
            found = acceleration.approximate(problem, delta, method, part)
            ending = "" if found.converged else ", stopped short"
            rows.append(
                {
                    "Algorithm": method.label_for("balanced"),
                    "δ": total(delta, 3) if given else delta,
                    "ε": found.eps,
                    "Tolerance": found.tol,
                    "Iterations": f"{found.iterations:,}{ending}",
                    "Seconds": found.seconds,
                    f"Rounded {noun}": total(sign * found.cost),
                    "Exact optimum": total(sign * exact),
                    "Error / δ": (found.cost - exact) / delta,
                    "Within δ": "yes" if found.cost - exact <= delta else "no",
                }
            )
        return pd.DataFrame(rows)


Experiment = Race | InsideAccSinkhorn | Sweeps | ToAccuracy
VIEWS: dict[str, tuple[str, type[Experiment]]] = {
    "race": ("Race", Race),
    "inside": ("Inside Acc-Sinkhorn", InsideAccSinkhorn),
    "sweeps": ("Sweeps", Sweeps),
    "accuracy": ("To accuracy δ", ToAccuracy),
}


def build(settings: Settings) -> Experiment:
    with settings.group("view"):
        experiment = settings.view("Experiment", VIEWS, resets=[AXES])
    labels = {name: preset.label for name, preset in PRESETS.items()} | {
        problems.PLAYGROUND: problems.OWN_LABEL
    }
    help = "The paper's problems, with its ε and tolerance; or your own, from the Playground."
    resets = "eps", "tol", "omega", "problem"
    name = settings.choice("preset", "Problem", labels, help=help, resets=resets, role=Role.DATA)
    if name == problems.PLAYGROUND:
        chosen = problems.from_the_playground(settings)
        preset = replace(
            Preset.of(chosen.example, chosen.eps_note, chosen.credit), code=chosen.code
        )
        settings.read(peer_code.LIBRARY, "sinkcore", CUSTOM)
    else:
        preset = PRESETS[name]
    with settings.group("more.seed"):
        seed = settings.seed() if preset.seeded else 0
    return experiment.from_settings(settings, preset, seed)
