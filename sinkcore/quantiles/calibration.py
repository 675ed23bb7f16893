"""Calibration, which makes contours hold their share of new rows.

Entropy pulls contours in, and each part of one is a regression that clings to the few rows near it.
With several responses, the contour of level p is therefore the one that holds a share p of rows
left out of the fit, as in conformalized quantile regression (Romano, Patterson and Candès,
arXiv:1905.03222). With one, the blur can be taken out altogether, by going to the limit ε → 0.
"""

import math

import numpy as np

from sinkcore.arrays import Array, Indices
from sinkcore.driver import iterate
from sinkcore.errors import InputError
from sinkcore.progress import Progress, parts, quietly
from sinkcore.quantiles import reference
from sinkcore.quantiles.design import Design
from sinkcore.quantiles.problem import DEFAULT_EPS, SMOOTH_EPS, QuantileProblem
from sinkcore.quantiles.programs import Programs, line_levels
from sinkcore.quantiles.ranks import RankMap
from sinkcore.quantiles.state import QuantileState
from sinkcore.state import Status

FOLDS = 5
ENOUGH_ROWS = 2_000  # left out, to know a share within about 0.01
FOLD_GRID = {2: 200, 3: 400}
TOL, MAX_ITER = 0.02, 1_000


def calibration_eps(eps: float) -> float:
    """The folds' ε, clipped: a smaller is slow for no gain, and a larger should show its blur."""
    return min(max(eps, DEFAULT_EPS), SMOOTH_EPS)


def calibrate(design: Design, eps: float, progress: Progress = quietly) -> Array:
    """The lines at `line_levels`; or with several responses, left-out rank lengths and weights."""
    rows, dimension = design.y.shape
    if dimension == 1:
        return Programs(design).lines(line_levels(design), progress)
    folds = np.array_split(np.random.default_rng(0).permutation(rows), FOLDS)
    folds = folds[: -(-ENOUGH_ROWS // len(folds[0]))]
    u, eps = reference.grid(dimension, FOLD_GRID[dimension]), calibration_eps(eps)
    lengths = [_left_out(design, fold, u, eps, share) for fold, share in parts(folds, progress)]
    return np.column_stack(
        [np.concatenate(lengths), design.weights.relative[np.concatenate(folds)]]
    )


def too_few_rows(design: Design, level: float) -> str | None:
    """A warning, if even the widest region that these rows give holds less than `level`."""
    rows, dimension = design.weights.effective_rows, design.y.shape[1]
    if dimension == 1:  # the rows outside its two outermost lines, measured on simulated tables
        most, region = 1 - (2 + design.x.shape[1]) / (rows + 1), "interval"
    else:
        most, region = 1 - 1 / (min(rows, ENOUGH_ROWS) + 1), "region"
    if level <= most:
        return None
    counted = (
        f"{len(design.y):,} rows are too few"
        if rows < ENOUGH_ROWS or dimension == 1
        else f"The {ENOUGH_ROWS:,} rows that calibrate it are too few"
    )
    digits = 0 if most < 0.985 else math.ceil(-math.log10(1 - most)) - 1
    return (
        f"{counted} for a {100 * level:.10g}% {region}: the widest that they give holds at most "
        f"about {max(most, 0):.{digits}%} of new rows."
    )


def rough_fit(problem: QuantileProblem, tol: float, progress: Progress) -> QuantileState:
    """Solve to a loose tolerance, for one of the many fits of a calibration or a bootstrap."""
    for state in iterate(problem, tol=tol, max_iter=MAX_ITER):
        progress(0.0)
        if state.status is Status.CONVERGED:
            assert isinstance(state, QuantileState)
            return state
    raise InputError(
        "A fit to a resample of the rows did not converge, so neither calibration nor standard "
        "errors can be had. Raise ε, use fewer covariates, or fit without calibration."
    )


def _left_out(design: Design, fold: Indices, u: Array, eps: float, progress: Progress) -> Array:
    """The lengths of the ranks of the rows in `fold`, under a fit to the others."""
    kept = np.delete(np.arange(len(design.y)), fold)
    weights = design.weights[kept]
    x = design.x - weights.mean(design.x[kept])
    # The trend was fitted to all the rows, but the potentials undo it, so none of it leaks.
    spread, axes = np.linalg.eigh((x[kept].T * weights.relative) @ x[kept] / len(kept))
    varies = spread > 1e-9  # a rare category can be all in the fold
    x = x @ (axes[:, varies] / np.sqrt(spread[varies]))
    problem = QuantileProblem(u, x[kept], design.y[kept], eps, weights.relative)
    return RankMap(rough_fit(problem, TOL, progress)).lengths(x[fold], design.untamed_y[fold])
