"""Margins that make contours hold their share of new rows, found by cross-validation.

Entropy pulls contours in, and each part of one is a regression that clings to the few rows near
it. So new rows fall outside too often. As in conformalized quantile regression (Romano, Patterson
and Candès, arXiv:1905.03222), the contour of level p moves out by the p-quantile of how far rows
lie beyond it when they are left out of the fit.
"""

import numpy as np

from sinkcore.arrays import Array, Indices
from sinkcore.driver import iterate
from sinkcore.progress import Progress, parts, quietly
from sinkcore.quantiles import reference
from sinkcore.quantiles.problem import DEFAULT_EPS, QuantileProblem
from sinkcore.quantiles.quantile_map import QuantileMap, between_radii
from sinkcore.quantiles.state import QuantileState

FOLDS = 5
ENOUGH_ROWS = 2_000  # left out, to know a share within about 0.01
TOL, MAX_ITER = 0.02, 100


def find_margins(x: Array, y: Array, progress: Progress = quietly) -> Array:
    """A margin for each level of `between_radii`, in the units of the whitened y.

    The folds use the default ε and grid. So the margins belong to the data and are found once,
    and what a larger ε does to the contours stays in plain sight.
    """
    from scipy.optimize import isotonic_regression  # slow to import

    folds = np.array_split(np.random.default_rng(0).permutation(len(y)), FOLDS)
    folds = folds[: -(-ENOUGH_ROWS // len(folds[0]))]
    beyond = [_left_out(x, y, fold, share) for fold, share in parts(folds, progress)]
    levels = between_radii(y.shape[1])
    margins = np.diagonal(np.quantile(np.concatenate(beyond), levels, axis=0)).copy()
    # Quantile lines can lie close together, and only margins that rise with p never cross them.
    return isotonic_regression(margins).x if y.shape[1] == 1 else margins


def _left_out(x: Array, y: Array, fold: Indices, progress: Progress) -> Array:
    """The overshoot of the rows in `fold`, under a fit to the others."""
    kept = np.delete(np.arange(len(y)), fold)
    x = x - x[kept].mean(axis=0)
    spread, axes = np.linalg.eigh(x[kept].T @ x[kept] / len(kept))
    varies = spread > 1e-9  # a rare category can be all in the fold
    x = x @ (axes[:, varies] / np.sqrt(spread[varies]))
    grid = reference.grid(y.shape[1], reference.DEFAULT_GRID[y.shape[1]])
    problem = QuantileProblem(grid, x[kept], y[kept], DEFAULT_EPS)
    for state in iterate(problem, tol=TOL, max_iter=MAX_ITER):
        assert isinstance(state, QuantileState)
        progress(0.0)
        latest = QuantileMap(state, progress)
    return latest.overshoot(x[fold], y[fold])
