"""Auto against the fastest peer that reaches the tolerance, from the cost to the dense plan."""

import math
import multiprocessing
import statistics
import time
import warnings
from collections.abc import Iterator
from importlib.util import find_spec
from multiprocessing.connection import Connection

import numpy as np

import sinkcore as sc
from benchmarks import peers
from benchmarks.peers import Case, Solver
from sinkcore.experiments.acceleration import synthetic
from sinkui import samples
from sinkui.common.text import number
from sinkui.features.race.presets import PRESETS

CAP_SECONDS = 20.0
COMPILE_SECONDS = 60.0
HOPELESS = 1.5  # a run this much slower than the best peer's is cut off
TURNS, TURN_SECONDS = 5, 3.0  # for the final; a slower peer is not run again


def cases() -> Iterator[Case]:
    colors = PRESETS["colors"].build(1, 0)
    for eps, targets in (
        (1e-4, (100, 50)),
        (1e-3, (5, 10)),
        (1e-2, (1, 1)),
        (0.1, (1, 1)),
        (1, (1, 1)),
    ):
        for tol, target in zip((2e-3, 1e-8), targets, strict=True):
            yield Case("colors", colors.cost, colors.a, colors.b, eps, tol, target)

    rng = np.random.default_rng(0)
    cloud = sc.examples.from_points(*rng.random((2, 1_000, 2)), *rng.lognormal(0, 1, (2, 1_000)))
    words, random = samples.words().problem(1), synthetic(100, 100)
    for name, p in ("words", words), ("clouds", cloud), ("random", random):
        for share, target in (1e-2, 1), (1e-3, 3), (1e-4, 3):
            tol = 0.02 / 500 if name == "words" else 1e-6
            yield Case(name, p.cost, p.a, p.b, share * float(p.cost.max()), tol, target)
    for name, tau_b in ("semi-relaxed", math.inf), ("unbalanced", 1.0):
        yield Case(f"colors, {name}", colors.cost, colors.a, colors.b, 1e-3, 1e-6, 20, 1.0, tau_b)


def _measure(case: Case, solver: Solver, pipe: Connection) -> None:
    """Send None when ready and after each run; then the median time, or NaN for a miss."""
    warnings.simplefilter("ignore")
    if prepare := getattr(solver, "prepare", None):
        prepare(case)
    pipe.send(None)

    def run(stop: float) -> tuple[float, float]:
        began = time.perf_counter()
        result = solver(case, stop)
        seconds = time.perf_counter() - began
        pipe.send(None)
        return seconds, case.residual(*result)

    # Peers stop on other norms, so find about the loosest threshold that meets ours.
    stop, passing = 2 * case.tol / math.sqrt(len(case.b)), {}
    for _ in range(5):
        seconds, residual = run(stop)
        if residual <= case.tol:
            passing[stop] = seconds
        if not residual > 0 or (passing and (residual > 0.6 * case.tol or seconds > 3)):
            break
        stop *= min(max(0.9 * case.tol / residual, 1e-3), 30)
    if not passing:
        return pipe.send(math.nan)
    stop, seconds = max(passing.items())
    repeats = 20 if seconds < 0.2 else 2
    pipe.send(statistics.median([seconds, *(run(stop)[0] for _ in range(repeats))]))


def timed(case: Case, solver: Solver, cap: float) -> float:
    """In a process of its own, so that a run can be cut off: then the result is infinite."""
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("fork").Process(
        target=_measure, args=(case, solver, theirs)
    )
    process.start()
    theirs.close()
    try:
        if not ours.poll(COMPILE_SECONDS):
            return math.inf
        ours.recv()
        while ours.poll(cap):
            if (seconds := ours.recv()) is not None:
                return float(seconds)
        return math.inf
    except EOFError:
        return math.nan
    finally:
        process.kill()
        process.join()


def final(case: Case, peer: Solver, seconds: float) -> tuple[float, float]:
    """Auto and the best peer by turns, as a shared machine's speed drifts within seconds."""
    own, theirs = [], []
    for _ in range(TURNS):
        own.append(timed(case, peers.auto, CAP_SECONDS))
        theirs.append(timed(case, peer, CAP_SECONDS) if seconds < TURN_SECONDS else seconds)
    return float(np.median(own)), float(np.median(theirs))


def rivals(case: Case) -> dict[str, list[Solver]]:
    """OTT-JAX, if it is installed, goes second: it is the likeliest to beat the first."""
    first, *rest = (peers.BALANCED if case.tau_a == math.inf else peers.RELAXED).items()
    if not find_spec("ott"):
        return dict([first, *rest])
    from benchmarks import ott_peer

    return dict([first, ("OTT-JAX", ott_peer.settings_for(case)), *rest])


def main(only: str = "") -> None:
    if not find_spec("ott"):
        print("OTT-JAX is not installed, so it is left out.\n")
    print(
        "| Problem | ε / max C | Tolerance | Auto | Fastest peer | Ratio | Target | Other peers |"
    )
    print("|---|---|---|---|---|---|---|---|")
    for case in (case for case in cases() if only in f"{case.name} {case.eps:g}"):
        best, found = math.inf, {}
        field = rivals(case)
        fastest = next(iter(field.values()))[0]
        for name, settings in field.items():
            cap, times = min(CAP_SECONDS, HOPELESS * best + 0.3), []
            for solver in settings:
                times.append(timed(case, solver, min(CAP_SECONDS, HOPELESS * best + 0.3)))
                if times[-1] < best:  # NaN never wins
                    best, fastest = times[-1], solver
            seconds = min((t for t in times if t == t), default=math.nan)
            shown = {math.inf: f"over {number(cap, 2)} s"}.get(seconds, f"{number(seconds)} s")
            found[name] = seconds, "misses" if math.isnan(seconds) else shown
        winner = next((name for name in found if found[name][0] == best < math.inf), None)
        others = "; ".join(
            f"{name} {shown}" for name, (_, shown) in found.items() if name != winner
        )
        own, best = final(case, fastest, best)
        ratio = min(best, CAP_SECONDS) / own
        cells = [
            case.name,
            number(case.eps / case.cost.max()),
            number(case.tol),
            f"{number(own)} s",
            f"{winner} {number(best)} s" if winner else "none",
            f"{'' if winner else 'over '}{number(ratio)}×",
            f"{case.target:g}×{'' if ratio >= case.target else ', **missed**'}",
            others,
        ]
        print(f"| {' | '.join(cells)} |", flush=True)
