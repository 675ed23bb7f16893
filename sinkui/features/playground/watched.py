"""A caller's transport problem, solved by one method or raced by several."""

import dataclasses
import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, cycle
from typing import Any

import pandas as pd

import sinkcore as sc
from sinkcore import validation
from sinkcore.arrays import Array
from sinkcore.interfaces import Kind, Method
from sinkcore.methods import METHODS
from sinkcore.methods.function import FunctionMethod
from sinkcore.transport.forbidden import ordinary_size
from sinkcore.transport.landscape import MOST_LINES
from sinkcore.transport.named import NamedProblem
from sinkui.common import figures as fig
from sinkui.common import text
from sinkui.features.playground import tabs
from sinkui.features.playground.landscape import LandscapeTab
from sinkui.features.transport.views import plan, snapshots
from sinkui.features.transport.views.snapshots import Snapshot
from sinkui.features.transport.views.table import is_table
from sinkui.live.building.settings import PLAYER, Settings
from sinkui.live.runs.grid import MAIN_AND_TWO
from sinkui.live.runs.keys import Source
from sinkui.live.runs.run import Keep, Run
from sinkui.live.runs.scene import Scene
from sinkui.live.runs.spec import Download, Shown, Spec, Work, display_option
from sinkui.live.runs.trail import Trail
from sinkui.specs import solver
from sinkui.specs.watched import CallersTrack, TransportCall, eps_slider, powers, private
from sinkui.views import gaps

DASHES = "solid", "dash", "dot", "dashdot"  # a right function's curve lies on the built-in one
TAU_LABELS = {"tau_a": "Row penalty τa", "tau_b": "Column penalty τb"}


def scaled(problem: sc.Transport, points: Any) -> NamedProblem:
    """The problem with the largest cost and the mass of 1 that the views expect."""
    scale = ordinary_size(problem.cost, problem.a, problem.b) or 1.0
    mass = 1.0 if math.isclose(problem.mass, 1) else problem.mass
    return NamedProblem(
        *(problem.cost / scale, problem.a / mass, problem.b / mass, *_points(problem, points)),
        unit_costs=problem.cost,
        supply=problem.a,
        demand=problem.b,
        scale=scale,
        mass=mass,
    )


@dataclass(frozen=True)
class Watched(Spec):
    title = "Transport"

    given: Source[TransportCall]
    example: NamedProblem = field(compare=False)  # its problem, `scaled`
    parameters: tuple[tuple[str, float], ...]  # ε and the τs
    landscape: bool | None = display_option(None)  # whether that tab is open; None for no such tab

    @property
    def entries(self) -> int:
        return self.given.value.problem.cost.size

    def problem(self) -> sc.Transport:
        return self.given.value.problem.with_parameters(**dict(self.parameters))

    def compute(self, work: Work) -> Run:
        given, problem = self.given.value, self.problem()
        tracks = [
            CallersTrack(problem, method, given.tol, given.max_iter, highest=float("inf"))
            for method in given.methods
        ]
        styles = _labels(given.methods, problem.kind), _colors(given.methods), cycle(DASHES)
        for track, label, color, dash in zip(tracks, *styles, strict=False):
            track.label, track.color, track.dash = text.plotly(label), color, dash
        for track, method in zip(tracks, given.methods, strict=True):
            if max(problem.cost.shape) <= MOST_LINES:
                track.trail = Trail(self.given.key, not isinstance(method, FunctionMethod))
        summarize, scale, mass = (
            snapshots.Summarizer(self.example),
            self.example.scale,
            self.example.mass,
        )

        def snapshot(state: sc.State) -> Snapshot:
            shot = summarize(state)
            if mass != 1:  # the potentials stay the caller's, so they cannot give this plan
                shot = replace(shot, plan=summarize.reduced(state.build_plan() / mass))
            return replace(shot, f=shot.f / scale, g=shot.g / scale, eps=shot.eps / scale)

        run = Run(tracks, gap_of=problem, keep=Keep(snapshot))
        run.seconds_each = math.inf  # the machine is the caller's own
        return run

    def scene(self, run: Run, work: Work) -> Scene:
        given, racing = self.given.value, len(run.tracks) > 1
        # No exact plan: importing its solver would hold up the first picture for seconds.
        example, small = self.example, None
        if is_table(example):
            own = self.problem()
            small = example.transport(*(x / example.scale for x in (own.eps, own.tau_a, own.tau_b)))
        plans = plan.PlanViews(example, run, tabs.TABS, [], problem=small)
        if racing:
            for view in plans.views:
                if view["tab"] != "cost":
                    view["note"] = f"of {_labels(given.methods, given.problem.kind)[0]}"
        relaxed = given.problem.kind != "balanced"
        margins = [gaps.marginal_gap(run, relaxed and not racing)]
        if relaxed and racing:
            margins.insert(0, gaps.residual(run) | {"gap": True})
        scene = tabs.scene(plans, gaps.duality_gap(run), margins, MAIN_AND_TWO)
        if self.landscape is None:
            return scene
        return self._landscape_tab().add_to(scene, self, run, work, self.landscape)

    def _landscape_tab(self) -> LandscapeTab:
        source = Source((self.given.key, self.parameters), self.problem())
        return LandscapeTab(source, self.example, self.given.value.methods[0], 1.0)

    def downloads(self) -> list[Download]:
        def histories(shown: Shown) -> pd.DataFrame:
            given = self.given.value
            names = _labels(given.methods, given.problem.kind)
            tables = [track.history() for track in shown.run.tracks]
            return pd.concat(tables, keys=names, names=["method"]).reset_index("method")

        help = "The gaps of each method at every iteration."
        path = [self._landscape_tab().download()] if self.landscape else []
        return [Download("History as CSV", "history.csv", histories, help), *path]


def builder(call: TransportCall) -> Callable[[Settings], Watched]:
    problem = call.problem
    for method in call.methods:
        sc.iterate(problem, method, tol=call.tol, max_iter=call.max_iter)  # refuses bad arguments
    given, example = (
        private(call._replace(max_iter=int(call.max_iter))),
        scaled(problem, call.points),
    )
    scale = example.scale
    taus = {name: tau for name in TAU_LABELS if (tau := getattr(problem, name)) < math.inf}

    def build(settings: Settings) -> Watched:
        values = {"eps": eps_slider(settings, problem.eps, 1e-5 * scale, scale)}
        for name, tau in taus.items():
            ends = powers(tau, 1e-3 * scale, 1e3 * scale)
            if len(set(taus.values())) == 1:
                values[name] = solver.tau(settings, tau, *ends)
            else:
                stops, help = solver.log_stops(*ends), "The price of missing that side's sums."
                values[name] = settings.scale(name, TAU_LABELS[name], stops, tau, help, PLAYER)
        return Watched(given, example, tuple(values.items()), landscape=tabs.declare(settings))

    return build


def _points(problem: sc.Transport, points: Any) -> tuple[Array | None, Array | None]:
    if points is None:
        return None, None
    if not isinstance(points, tuple | list) or len(points) != 2:
        raise sc.InputError("points must be the pair (x, y): the sources' places and the targets'.")
    x, y = (validation.real_array(name, side) for name, side in zip("xy", points, strict=True))
    x, y = (side[:, None] if side.ndim == 1 else side for side in (x, y))
    n, m = problem.cost.shape
    if x.ndim != 2 or not x.size or (x.shape, y.shape) != ((n, x.shape[1]), (m, x.shape[1])):
        raise sc.InputError(
            f"The cost is {n} × {m}, so points needs {n} and {m} points with the same number of "
            f"coordinates, one a row. Their shapes are {x.shape} and {y.shape}."
        )
    validation.require_finite("x", x)
    validation.require_finite("y", y)
    return x, y


def _labels(methods: Sequence[Method], kind: Kind) -> list[str]:
    """The methods' labels, with any changed settings, and numbered where two are alike."""
    labels = [method.label_for(kind) + _changed_settings(method) for method in methods]
    seen = Counter[str]()
    for k, label in enumerate(labels):
        seen[label] += 1
        if seen[label] > 1:
            labels[k] = f"{label} ({seen[label]})"
    return labels


def _changed_settings(method: Method) -> str:
    if isinstance(method, FunctionMethod) or not dataclasses.is_dataclass(method):
        return ""
    values = ((each, getattr(method, each.name)) for each in dataclasses.fields(method))
    changed = [
        f"{each.name}={value:g}" if isinstance(value, float) else f"{each.name}={value}"
        for each, value in values
        if isinstance(value, int | float) and value != each.default
    ]
    return f"({', '.join(changed)})" if changed else ""


def _colors(methods: Sequence[Method]) -> list[str]:
    """A built-in method's color in the app. The others, and a second of a kind, get free ones."""
    own = [fig.method_color(method) if type(method) in METHODS else None for method in methods]
    # Sinkhorn's and Acc-Sinkhorn's are too well known to lend.
    free = (color for color in map(fig.nth_color, count(2)) if color not in (*own, fig.MASS))
    return [color if color and color not in own[:k] else next(free) for k, color in enumerate(own)]
