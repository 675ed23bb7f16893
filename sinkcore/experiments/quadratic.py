"""Two solvers for  min <C,P> + (τ/2)‖P1 − a‖²  over plans with columns b.

They are SR-Sinkhorn's rivals in F.3 of arXiv:2205.13846. Each solves for many τ at once, and
returns the plans stacked.
"""

import math

import numpy as np

from sinkcore.arrays import Array
from sinkcore.progress import Progress, quietly


def fista(
    cost: Array, a: Array, b: Array, taus: Array, iterations: int, progress: Progress = quietly
) -> Array:
    """Beck and Teboulle's accelerated projected gradient, with the step 1/L = 1/(τm)."""
    # Transposed, so that each column is contiguous for the sort.
    plan = point = np.tile(np.outer(b, a / a.sum()), (len(taus), 1, 1))
    pull, t = cost.T / (taus[:, None, None] * len(b)), 1.0
    for k in range(iterations):
        progress(k / iterations)
        excess = point.sum(axis=1, keepdims=True) - a
        new = _project(point - pull - excess / len(b), b)
        t, before = (1 + math.sqrt(1 + 4 * t * t)) / 2, t
        plan, point = new, new + (before - 1) / t * (new - plan)
    return plan.transpose(0, 2, 1)


def _project(points: Array, masses: Array) -> Array:
    """Project each row onto the simplex of its mass."""
    falling = np.sort(points, axis=-1)[..., ::-1]
    means = (falling.cumsum(axis=-1) - masses[:, None]) / np.arange(1, points.shape[-1] + 1)
    projected: Array = np.maximum(points - means.max(axis=-1, keepdims=True), 0)
    return projected


def block_frank_wolfe(
    cost: Array,
    a: Array,
    b: Array,
    taus: Array,
    epochs: int,
    seed: int = 0,
    progress: Progress = quietly,
) -> Array:
    """Block-coordinate Frank-Wolfe with exact line search. An epoch moves each column once."""
    rng, each = np.random.default_rng(seed), np.arange(len(taus))
    columns = np.tile(np.outer(b, a / a.sum())[:, None], (1, len(taus), 1))
    excess = columns.sum(axis=0) - a
    for epoch in range(epochs):
        progress(epoch / epochs)
        for j in rng.permutation(len(b)):
            gradient = cost[:, j] / taus[:, None] + excess
            move = -columns[j]
            move[each, gradient.argmin(axis=1)] += b[j]
            step = -np.vecdot(gradient, move) / (np.vecdot(move, move) + 1e-100)
            move *= np.minimum(np.maximum(step, 0), 1)[:, None]
            columns[j] += move
            excess += move
    return columns.transpose(1, 2, 0)
