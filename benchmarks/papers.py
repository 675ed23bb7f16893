"""The papers' tables and figures as numbers. Name one, such as `table-2`, or get them all."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields, is_dataclass
from itertools import product

import pandas as pd

import sinkcore as sc
from sinkcore.color.transfer import TOL
from sinkcore.experiments import acceleration, printed, relaxation
from sinkcore.experiments.trials import outcome, trial
from sinkcore.interfaces import Method
from sinkcore.methods import METHODS
from sinkcore.methods.plain import PlainScaling
from sinkui import samples
from sinkui.features.race.presets import PRESETS
from sinkui.views.papers import over_eps


def _compare(problem: sc.Transport, tol: float, methods: dict[str, Method]) -> pd.DataFrame:
    states = {name: trial(problem, method, tol) for name, method in methods.items()}
    rows = {name: outcome(state) | {"work": round(state.work)} for name, state in states.items()}
    return pd.DataFrame.from_dict(rows, orient="index")


_TWO: dict[str, Method] = {"Sinkhorn": sc.Sinkhorn(), "Acc-Sinkhorn": sc.AccSinkhorn()}


def _settings(method: type[Method], **fixed: bool) -> Iterator[Method]:
    """Every combination of the stops of its sliders."""
    assert is_dataclass(method)
    knobs = {field.name: field.metadata.get("knob") for field in fields(method)}
    stops = {name: knob.stops for name, knob in knobs.items() if knob and knob.stops}
    for values in product(*stops.values()):
        yield method(**dict(zip(stops, values, strict=True)), **fixed)


def _best(problem: sc.Transport, tol: float, default: Method, rivals: Iterable[Method]) -> Method:
    """The setting that takes the fewest iterations. Each runs only for as long as it could win."""
    best, fewest = default, trial(problem, default, tol).iteration
    for method in rivals:
        state = trial(problem, method, tol, max_iter=fewest)
        if state.status is sc.Status.CONVERGED and state.iteration < fewest:
            best, fewest = method, state.iteration
    return best


def table_1() -> pd.DataFrame:
    """Each method at its defaults, and then at its best."""
    problem, tol = acceleration.synthetic(100, 100, 1e-7), 1e-4
    raced = [m for m in METHODS if "balanced" in m.takes and m is not PlainScaling]
    families = [(m(), list(_settings(m))) for m in raced]
    plain = list(_settings(sc.AnnealedSinkhorn, debias=False))
    families.append((sc.AnnealedSinkhorn(debias=False), plain))
    methods = [
        m for default, rivals in families for m in (default, _best(problem, tol, default, rivals))
    ]
    return _compare(problem, tol, {repr(method): method for method in methods})


def figure_1() -> pd.DataFrame:
    return pd.concat({m: _compare(acceleration.synthetic(100, m), 1e-4, _TWO) for m in (50, 100)})


def table_2() -> pd.DataFrame:
    return over_eps(
        acceleration.table_over_eps(PRESETS["colors"].build(1, 0), TOL), printed.TABLE_2
    )


def table_3() -> pd.DataFrame:
    words = samples.words()
    print("Nearest neighbor:", words.accuracy())
    return over_eps(
        acceleration.table_over_eps(words.problem(1), words.tol, words.accuracy), printed.TABLE_3
    )


def carry_w() -> pd.DataFrame:
    methods = _TWO | {
        "as printed": sc.AccSinkhorn(carry_w=True),
        "backtracking": sc.AccSinkhorn(backtrack=True),
    }
    return pd.concat(
        {eps: _compare(PRESETS["colors"].build(eps, 0), TOL, methods) for eps in (1e-3, 1e-4)}
    )


def bounds() -> pd.DataFrame:
    problem = sc.Transport(*relaxation.random_data(50), 1e-2, tau_a=1e6)
    theorems = relaxation.Theorems(problem)
    early = trial(problem, sc.Sinkhorn(), 1e-12, max_iter=1_000)
    return pd.DataFrame(
        {"1,000 iterations": theorems(early), "optimum": theorems.gaps(trial(problem, None, 1e-12))}
    )


def f_2() -> pd.DataFrame:
    rows = {}
    for problem in relaxation.three_relaxations(500, 0.1, 0.1):
        state = trial(problem, sc.Sinkhorn(), 1e-13, max_iter=100)
        rows[problem.kind] = relaxation.cost_and_margins(problem, state) | outcome(state)
    return pd.DataFrame.from_dict(rows, orient="index")


def accelerated_sr() -> pd.DataFrame:
    rows = {}
    for (eps, tau), (name, method) in product([(1e-3, 1), (0.01, 100), (0.1, 10)], _TWO.items()):
        problem = sc.Transport(*relaxation.random_data(200), eps, tau_a=tau)
        rows[eps, tau, name] = {
            "to stop": trial(problem, method, 1e-6).iteration,
            "to a plan within 1e-4": relaxation.iterations_to_plan(problem, method),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def theorem_1() -> pd.DataFrame:
    rows = {}
    for (name, preset), backtrack in product(PRESETS.items(), (False, True)):
        problem = preset.build(preset.eps, 0)
        inside = acceleration.Inside(trial(problem, None, 1e-9, max_iter=3_000))
        states = sc.iterate(problem, sc.AccSinkhorn(backtrack=backtrack), tol=preset.tol)
        run = pd.DataFrame(map(inside, states))
        rows[name, backtrack] = {
            "iterations": len(run),
            "(35) hold": run.stable.mean(),
            "rises where they do": (run.lyapunov.diff() > 0)[run.stable == 1].mean(),
            "R": run.radius.max(),
            "least m0": run.least_m0.max(),
            "least envelope / function": (
                run[["envelope 21", "envelope 22"]].min(axis=1) / run.lyapunov
            ).min(),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def annealing() -> pd.DataFrame:
    """After 1,000 iterations from ε = 0.1, on a problem so cold that the cooling never ends."""
    example, rows = sc.examples.make("moons", 100), {}
    problem = sc.Transport(example.cost, eps=1e-5)
    for kappa, debias in product((1 / 2, 2 / 3), (False, True)):
        method = sc.AnnealedSinkhorn(1e4, kappa, debias=debias)
        state = trial(problem, method, 1e-6, max_iter=1_000)
        rows[kappa, debias] = {"ot_gap": sc.ot_distance_gap(problem, state.plan), **state.gaps()}
    return pd.DataFrame.from_dict(rows, orient="index")


EXPERIMENTS: dict[str, Callable[[], pd.DataFrame]] = {
    "table-1": table_1,
    "figure-1": figure_1,
    "table-2": table_2,
    "table-3": table_3,
    "carry-w": carry_w,
    "theorem-1": theorem_1,
    "annealing": annealing,
    "bounds": bounds,
    "f-1": relaxation.iteration_counts,
    "f-2": f_2,
    "f-3": relaxation.tau_sweep,
    "accelerated-sr": accelerated_sr,
}


def main(*names: str) -> None:
    for name in names or EXPERIMENTS:
        if name not in EXPERIMENTS:
            raise SystemExit(f"Choose from: {', '.join(EXPERIMENTS)}.")
        print(f"### {name}")
        print(EXPERIMENTS[name]().to_string(), end="\n\n", flush=True)
