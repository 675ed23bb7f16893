"""Two or three responses: effects at points of the unit ball, with errors from refits.

Each refit gives every row, or every cluster, a random weight (the Bayesian bootstrap). Unlike
drawing rows again, that never loses a rare category.
"""

from typing import Any

import numpy as np

from sinkcore.arrays import Array
from sinkcore.progress import Progress, parts
from sinkcore.quantiles import calibration, reference
from sinkcore.quantiles.classical import with_one
from sinkcore.quantiles.clusters import Clusters
from sinkcore.quantiles.contrasts import Contrast, contrasts
from sinkcore.quantiles.design import Design
from sinkcore.quantiles.problem import QuantileProblem
from sinkcore.quantiles.regions import Regions
from sinkcore.quantiles.sandwich import LEAST_FREEDOM, Estimates, count_of

REFITS = 100
TOL = 0.005
MOST_LEVERAGE = 0.5
UNEVEN_ROWS = 120  # for a refit's average, in which a noisy group must have its true share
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
    rows = STRAIGHT_ROWS if design.straight else REFIT_ROWS
    few = contrasts(design, at, UNEVEN_ROWS if any(design.far_apart) else rows)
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
    influences = _influences(design, wanted)
    errors, freedoms = np.std(refits, axis=0, ddof=1), _freedoms(influences, levels)
    if design.clusters is not None:
        widening, counts = _of_clusters(design, Clusters(design.clusters), influences)
        errors, freedoms = (
            errors * widening[:, None, None],
            1 / (1 / freedoms + 1 / counts[:, None]),
        )
    return Estimates(effects, errors, np.broadcast_to(freedoms[:, None], effects.shape))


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


def _influences(design: Design, wanted: list[Contrast]) -> Array:
    """Each row's pull on each effect, were that found by least squares."""
    steps = [c.factors @ (design.whiten_x(c.after) - design.whiten_x(c.before)) for c in wanted]
    influences: Array = np.array(steps) @ design.x.T * design.weights.relative
    return influences


def _freedoms(influences: Array, levels: Array) -> Array:
    """An error rests on the refits, and on the rows beyond the level's contour on its own side."""
    share = (1 - np.linalg.norm(levels, axis=1)) / 4
    rows = np.maximum(np.outer(count_of(influences**2), share), LEAST_FREEDOM)
    freedoms: Array = 1 / (1 / rows + 1 / (REFITS - 1))
    return freedoms


def _of_clusters(design: Design, clusters: Clusters, influences: Array) -> tuple[Array, Array]:
    """For each effect, the factor by which refits understate its error; and its count of clusters.

    Random weights give a mean of k clusters (k − 1)/(k + 1) of its variance, and 1/k is a leverage.
    """
    roots = np.sqrt(design.weights.relative / len(design.y))[:, None]
    leverage = clusters.leverage(influences / roots.T, with_one(design.x) * roots)
    leverage = np.minimum(leverage, MOST_LEVERAGE)
    correlation = np.mean([clusters.correlation(column) for column in design.y.T])
    counts = count_of(clusters.variances(influences, float(correlation)))
    return np.sqrt((1 + leverage) / (1 - leverage)), counts
