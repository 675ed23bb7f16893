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
    errors = np.std(refits, axis=0, ddof=1)
    alike: Array = np.ones(len(wanted))
    counts: Array = np.full(len(wanted), np.inf)
    if design.clusters is not None:
        widening, alike, counts = _of_clusters(design, Clusters(design.clusters), influences)
        errors *= widening[:, None, None]
    beyond = _tail_rows(influences, levels, alike)
    freedoms = 1 / (1 / beyond + 1 / counts[:, None, None] + 1 / (REFITS - 1))
    return Estimates(effects, errors, freedoms)


def point_effects(
    regions: Regions, wanted: list[Contrast], levels: Array, progress: Progress
) -> Array:
    """The effects without errors, indexed by contrast, response and level."""
    effects = []
    for each in wanted:
        progress(1.0)
        change = regions.quantiles(levels, each.after) - regions.quantiles(levels, each.before)
        effects.append(np.tensordot(each.factors, change, 1).T)
    return np.array(effects)


def _influences(design: Design, wanted: list[Contrast]) -> Array:
    """Each row's influence on each effect, were that estimated by least squares."""
    steps = [c.factors @ (design.whiten_x(c.after) - design.whiten_x(c.before)) for c in wanted]
    influences: Array = np.array(steps) @ design.x.T * design.weights.relative
    return influences


def _tail_rows(influences: Array, levels: Array, alike: Array) -> Array:
    """The effective number of rows beyond each level's contour, by contrast, response and level.

    They alone say how far out the contour lies. So in that direction, `alike` rows count as one.
    """
    radii = np.linalg.norm(levels, axis=1)
    outward = (levels.T / np.maximum(radii, 1e-300)) ** 2
    rows = np.outer(count_of(influences**2), (1 - radii) / 4)[:, None]
    counted: Array = np.maximum(rows / (1 + np.multiply.outer(alike - 1, outward)), LEAST_FREEDOM)
    return counted


def _of_clusters(
    design: Design, clusters: Clusters, influences: Array
) -> tuple[Array, Array, Array]:
    """Each effect's error inflation, design effect and effective number of clusters.

    Random weights give a mean of k clusters (k − 1)/(k + 1) of its variance, and 1/k is a leverage.
    """
    roots = np.sqrt(design.weights.relative / len(design.y))[:, None]
    leverage = clusters.leverage(influences / roots.T, with_one(design.x) * roots)
    leverage = np.minimum(leverage, MOST_LEVERAGE)
    correlation = np.mean([clusters.correlation(column) for column in design.y.T])
    variances = clusters.variances(influences, float(correlation))
    alike = np.maximum(variances.sum(axis=1) / np.maximum((influences**2).sum(axis=1), 1e-300), 1)
    return np.sqrt((1 + leverage) / (1 - leverage)), alike, count_of(variances)
