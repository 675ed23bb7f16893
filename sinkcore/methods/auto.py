"""Auto: ε-scaling, with extrapolated sweeps while they gain quickly and damped Newton after."""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np

from sinkcore.arrays import Array
from sinkcore.interfaces import EVERY_KIND, EXACT, Kind, Method, Problem, Sketchable, Sweep, mass_at
from sinkcore.methods.acc_sinkhorn import AccSinkhorn
from sinkcore.state import State

COOLING = 8.0  # at most this factor between one ε and the next
WARMEST = 0.01  # of the cost range: extrapolation alone copes with any ε above this
SKETCH_EPS = 0.002  # of the cost range: below it, merged points would show
STAGE_TOL = 0.01  # of the mass
BURST, BURST_GAIN = 30, 5.0  # sweeps in one iteration, and the gain for which it is repeated
LEAST_GAIN = 1.5  # in its place, if there are no Newton steps to hand over to
MOMENTUM = AccSinkhorn(mu0=0.05, m0=8)
WINDOW = 8  # iterations in which momentum must cut the residual to a third, or give way
ROUNDING_STALLS = 1e-5  # of the mass: below it, slow progress is blamed on single precision
NEWTON_BELOW = 0.05  # of the mass: from here Newton is faster, if there is still far to go
_WITHOUT_NEWTON = (
    r"\varepsilon_s \searrow \varepsilon;\quad\text{at each: extrapolated sweeps, then momentum}"
)

Goal = Callable[[State], float]  # the residual to reach, as seen from a state


@dataclass(frozen=True)
class Auto(Method):
    """The default method, for every kind of problem. It has no settings.

    It lowers ε in stages. At each it runs sweeps with Anderson's extrapolation (not in quantile
    regression), then Acc-Sinkhorn, then damped Newton steps (not for a barycenter). One iteration
    can be many passes over the kernel, so compare it with other methods by `work` or `seconds`.
    Early states can belong to a larger ε than the problem's.
    """

    name = "auto"
    label = "Auto"
    summary = (
        "The fastest way we know: lower ε in stages, extrapolate from bursts of sweeps, and finish "
        "with Newton steps. One iteration can be many passes, so compare it by work or time."
    )
    formula = (
        r"\varepsilon_s \searrow \varepsilon;\quad\text{at each: extrapolated sweeps, then}\quad "
        r"g \gets g + (\lambda\,\mathrm{diag}\,b-\nabla^2 D)^{-1}\nabla D"
    )
    takes = (*EVERY_KIND, "barycenter")
    advice = "Raise the iteration limit or ε, or loosen the tolerance."
    advice_at_limit = "Raise ε, or loosen the tolerance."

    def steps(self, problem: Problem, tol: float) -> Iterator[State]:
        sweep, v, stages = self._begin(problem)
        # Mass left astray while ε is large is slow to move later, so a tight answer needs tighter
        # stages.
        share = min(max(math.sqrt(tol / problem.mass), STAGE_TOL / 10), STAGE_TOL)
        loose = _goal(problem, max(tol, share * problem.mass))
        for eps, following in pairwise(stages):
            sweep.retune(eps, share / 10)
            for state in _descend(sweep, v, loose):
                yield state
                if state.residual <= loose(state):
                    break
            v = problem.carry(state.rescaled, eps / following)
            v = v - v.mean()

        # Sums need only be a little more accurate than the tolerance. Should the driver's own
        # check of the plan disagree, or their rounding stall us, carry on with exact ones.
        sweep.retune(problem.eps, min(1e-4, max(EXACT, 0.05 * tol / problem.mass)))
        previous, goal = math.inf, _goal(problem, tol)
        for state in _descend(sweep, v, _goal(problem, 0.85 * tol)):
            claimed = state.residual
            yield state
            mass = mass_at(problem, state)
            if claimed <= goal(state) or 0.7 * previous < claimed < ROUNDING_STALLS * mass:
                break
            previous = claimed
        sweep.retune(problem.eps, EXACT)
        yield from _descend(sweep, state.v, goal)

    def formula_for(self, kind: Kind) -> str:
        return _WITHOUT_NEWTON if kind == "barycenter" else self.formula

    def _begin(self, problem: Problem) -> tuple[Sweep, Array, list[float]]:
        """The sweep, its first v, and the stages of ε. A sketch replaces the largest stages."""
        eps, size = problem.eps, problem.cost_range
        # Potentials found at one ε stay that large, so a far warmer start would cost digits.
        warmest = min(WARMEST * size, 1e7 * eps)
        warm = max(eps, warmest * SKETCH_EPS / WARMEST)
        if (
            eps < 2 * warmest
            and isinstance(problem, Sketchable)
            and (small := problem.sketch(warm))
        ):
            own = small.problem.eps
            # What a cold sketch leaves undone is slow to mend on the problem itself.
            loose = (STAGE_TOL if own == warm else STAGE_TOL / 10) * problem.mass
            for state in islice(self.steps(small.problem, loose), 100):
                if state.eps == own and state.residual <= _goal(small.problem, loose)(state):
                    stages = _stages(eps, min(own, warm) / 4)
                    sweep = problem.sweep(stages[0])
                    sweep.work = small.work(state)
                    v = problem.carry(small.lift(state), own / stages[0])
                    return sweep, v - v.mean(), stages
        stages = _stages(eps, warmest)
        return problem.sweep(stages[0]), problem.start, stages


def _goal(problem: Problem, tol: float) -> Goal:
    """The residual to reach: `tol`, scaled down if the plan has less than the problem's mass."""
    if problem.kind != "unbalanced":
        return lambda state: tol
    return lambda state: tol * min(mass_at(problem, state) / problem.mass, 1.0)


def _stages(eps: float, warmest: float) -> list[float]:
    ratio = warmest / eps
    if ratio < 2:
        return [eps]
    count = math.ceil(math.log(ratio, COOLING))
    return [eps * ratio ** (k / count) for k in range(count, -1, -1)]


def _descend(sweep: Sweep, v: Array, goal: Goal) -> Iterator[State]:
    """Run extrapolated sweeps, then momentum, each until it slows; then damped Newton steps."""
    # A sweep need not inherit the contract's defaults.
    if not getattr(sweep, "has_newton", True):
        yield from _without_newton(sweep, v, goal)
    if getattr(sweep, "can_hasten", False):
        state = yield from _bursts(sweep, v, goal)
        if not _near(state):
            state = yield from _momentum(sweep, state.v, goal)
    else:
        state = yield from _momentum(sweep, v, goal)
    yield from _newton(sweep, state, goal)


def _without_newton(sweep: Sweep, v: Array, goal: Goal) -> Iterator[State]:
    """Run extrapolated sweeps while they gain at all, and then momentum without end."""
    best = yield from _bursts(sweep, v, goal, LEAST_GAIN)
    for state in MOMENTUM.with_restarts(sweep, best.v):
        state.mu = state.momentum = None
        yield state


def _near(state: State) -> bool:
    return bool(state.residual < NEWTON_BELOW * state.column_target.sum())


def _bursts(
    sweep: Sweep, v: Array, goal: Goal, gain: float = BURST_GAIN
) -> Generator[State, None, State]:
    """Run bursts of unchecked sweeps while each cuts the residual by `gain`; return the best."""
    state = sweep(v, translate=True)
    yield state
    while True:
        trial = sweep(sweep.hasten(state, 0.95 * goal(state), BURST), translate=True)
        if not trial.residual < state.residual:
            return state
        slowing = trial.residual > state.residual / gain
        state = trial
        yield state
        if slowing:
            return state


def _momentum(sweep: Sweep, v: Array, goal: Goal) -> Generator[State, None, State]:
    """Run Acc-Sinkhorn until it slows or Newton steps would be faster; return the best state."""
    best, mark = None, math.inf
    for k, state in enumerate(MOMENTUM.accelerate(sweep, v)):
        state.mu = state.momentum = None
        yield state
        if best is None or state.residual < best.residual:
            best = state
        if best.residual > 10 * goal(best) and _near(best):
            break
        if k % WINDOW == 0:
            if not best.residual < mark / 3:
                break
            mark = best.residual
    assert best is not None
    return best


def _newton(sweep: Sweep, state: State, goal: Goal) -> Iterator[State]:
    """Take Levenberg-Marquardt steps, each followed by a sweep, so that the dual never falls."""

    def settle(v: Array) -> State:
        # The sweep repairs light columns, which the dual value is too coarse to see.
        v = sweep(v, translate=True).rescaled
        return sweep(v - v.mean(), translate=True)

    mass = float(state.column_target.sum())
    damping = min(1.0, max(0.1 * state.residual / mass, 1e-12))
    while True:
        # Solve more accurately as the answer nears, but never beyond what the tolerance needs.
        forcing = min(0.05, max(3 * math.sqrt(state.residual / mass), 1e-3))
        forcing = min(0.5, max(forcing, 0.5 * goal(state) / max(state.residual, 1e-300)))
        step = sweep.newton_step(state, damping, forcing)
        if _better(trial := settle(state.v + step), state):
            damping = max(damping / 5, 1e-13)
        elif _better(trial := settle(state.v + _shortened(step)), state):
            damping = min(damping * 2, 1.0)
        else:
            trial, damping = settle(state.v), min(damping * 16, 1.0)
        state = trial
        yield state


def _shortened(step: Array) -> Array:
    """A shorter Newton step, in which the longest moves are cut most.

    Those belong to nearly isolated columns, which could otherwise keep the damping high for all.
    """
    centered = step - np.median(step)
    longest = abs(centered).max()
    cut: Array = np.clip(centered / 4, -longest / 16, longest / 16)
    return cut


def _better(trial: State, state: State) -> bool:
    gain, noise = trial.dual - state.dual, state.dual_noise
    return gain > noise or (gain > -noise and trial.residual < state.residual)
