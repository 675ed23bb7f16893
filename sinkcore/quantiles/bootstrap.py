"""Two or three responses: effects at points of the unit ball, with errors from refits.

Each refit gives every row a random weight (the Bayesian bootstrap). Unlike drawing rows again,
that never loses a rare category.
"""

from typing import Any

import numpy as np

from sinkcore.arrays import Array
from sinkcore.progress import Progress, parts
from sinkcore.quantiles import calibration, reference
from sinkcore.quantiles.contrasts import Contrast, contrasts
from sinkcore.quantiles.design import Design
from sinkcore.quantiles.problem import QuantileProblem
from sinkcore.quantiles.regions import Regions
from sinkcore.quantiles.sandwich import LEAST_FREEDOM, Estimates, count_of

REFITS = 100
TOL = 0.005
# Over which an effect is averaged: in the fit, in a refit, and in a refit of straight lines.
ROWS, REFIT_ROWS, STRAIGHT_ROWS = 500, 24, 6


def estimate(
    design: Design,
    regions: Regions,
    eps: float,
    at: Any,
    levels: Array,
    seed: int,
    progress: Progress,
) -> Estimates:
    rng = np.random.default_rng(seed)
    few = contrasts(design, at, STRAIGHT_ROWS if design.straight else REFIT_ROWS)
    dimension, eps = levels.shape[1], max(eps, calibration.calibration_eps(eps))
    u, refits = reference.grid(dimension, calibration.FOLD_GRID[dimension]), []
    units = np.arange(len(design.y)) if design.clusters is None else design.clusters
    for _, share in parts(range(REFITS), progress):
        other = design.reweighted(rng.exponential(size=units.max() + 1)[units])
        problem = QuantileProblem(u, other.x, other.y, eps, other.weights.relative)
        state = calibration.rough_fit(problem, TOL, share)
        refits.append(point_effects(regions.refitted(other, state), few, levels, share))
    wanted = contrasts(design, at, ROWS)
    effects = point_effects(regions, wanted, levels, lambda _: progress(1.0))
    freedoms = np.broadcast_to(_freedoms(design, wanted, levels)[:, None], effects.shape)
    return Estimates(effects, np.std(refits, axis=0, ddof=1), freedoms)


def point_effects(
    regions: Regions, wanted: list[Contrast], levels: Array, progress: Progress
) -> Array:
    """With the axes of `Estimates`."""
    effects = []
    for each in wanted:
        progress(1.0)
        change = regions.quantiles(levels, each.after) - regions.quantiles(levels, each.before)
        effects.append(np.tensordot(each.factors, change, 1).T)
    return np.array(effects)


def _freedoms(design: Design, wanted: list[Contrast], levels: Array) -> Array:
    """An error rests on the refits, and on the rows beyond the level's contour on its own side."""
    steps = [c.factors @ (design.whiten_x(c.after) - design.whiten_x(c.before)) for c in wanted]
    influence = np.array(steps) @ design.x.T * design.weights.relative
    share = (1 - np.linalg.norm(levels, axis=1)) / 4
    rows = np.maximum(np.outer(count_of(influence**2), share), LEAST_FREEDOM)
    freedoms: Array = 1 / (1 / rows + 1 / (REFITS - 1))
    return freedoms
