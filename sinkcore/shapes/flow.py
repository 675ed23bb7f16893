"""Gradient flows of a point cloud to a target, on the entropic cost and the Sinkhorn divergence."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sinkcore.arrays import Array
from sinkcore.driver import Solution
from sinkcore.errors import InputError
from sinkcore.transport.divergence import couple, debiased

TOL = 1e-5  # of each plan: far below the least move that is asked for
REST = 5e-4  # of the side of the square: a smaller mean pull counts as none
# Steps that never fall into a pattern: two from the plastic number, and the golden ratio.
STRIDES = np.array([0.7548776662466927, 0.5698402909980532, 0.6180339887498949])
BATCH = 10_000


@dataclass(frozen=True, eq=False)
class FlowCloud:
    """Points of equal mass, with each loss's pull on them: −n/2 times its gradient."""

    points: Array
    entropic_pull: Array
    debiased_pull: Array
    divergence: float  # S, to the target
    spread: float  # against the target's


class Target:
    def __init__(self, points: Array, eps: float) -> None:
        self.points, self.eps = points, eps
        self._own = _coupled(points, points, eps).state.dual

    def pull_on(self, x: Array) -> FlowCloud:
        """The two losses' pulls on x, from ∇OT = 2 (x/n − P_αβ y) and ∇S = 2 (P_αα x − P_αβ y)."""
        there, here = (_coupled(x, y, self.eps) for y in (self.points, x))
        goals, blurred = _means(there.plan, self.points), _means(here.plan, x)
        value = debiased(there.state.dual, here.state.dual, self._own)
        return FlowCloud(x, goals - x, goals - blurred, value, spread(x) / spread(self.points))


def _coupled(x: Array, y: Array, eps: float) -> Solution:
    solution = couple(x, y, None, None, eps, TOL)
    if not solution.converged:
        raise InputError(f"A plan behind the flow's pull was not found. {solution.message}")
    return solution


def _means(plan: Array, points: Array) -> Array:
    means: Array = plan @ points / plan.sum(axis=1, keepdims=True)
    return means


def spread(points: Array) -> float:
    """The root mean square distance of points from their mean."""
    return float(np.sqrt(points.var(axis=0).sum()))


@dataclass(frozen=True, eq=False)
class FlowStep:
    entropic: FlowCloud
    debiased: FlowCloud

    @property
    def pull(self) -> float:
        """The mean pull on a point, in whichever flow has the greater."""
        pulls = self.entropic.entropic_pull, self.debiased.debiased_pull
        return max(float(np.linalg.norm(each, axis=1).mean()) for each in pulls)


def flows(start: Array, goal: Array, eps: float, eta: float) -> Iterator[FlowStep]:
    """Yield both flows' steps without end, beginning with `start`. Each adds η times the pull."""
    target = Target(goal, eps)
    entropic = debiased = target.pull_on(start)
    while True:
        yield FlowStep(entropic, debiased)
        entropic = target.pull_on(entropic.points + eta * entropic.entropic_pull)
        debiased = target.pull_on(debiased.points + eta * debiased.debiased_pull)


def scatter(density: Array, count: int, seed: int) -> Array:
    """Points in the unit square, with y upward, spread evenly by a picture's mass.

    Candidates fill the square evenly, and each is kept if a third number is below the density.
    """
    levels = density / density.max()
    offset = np.random.default_rng(seed).random(3)
    kept, tried = np.empty((0, 2)), 0
    while len(kept) < count:
        x, y, chance = ((offset + np.arange(tried, tried + BATCH)[:, None] * STRIDES) % 1).T
        under = chance < levels[(y * len(levels)).astype(int), (x * levels.shape[1]).astype(int)]
        kept, tried = np.vstack([kept, np.c_[x, 1 - y][under]]), tried + BATCH
    return kept[:count]
