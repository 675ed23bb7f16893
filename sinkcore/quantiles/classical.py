"""Koenker and Bassett's quantile regression: what one response tends to as ε goes to zero.

Each level is a linear program. They are solved side by side with the interior-point method of
Portnoy and Koenker (1997), because a general solver takes seconds for a hundred of them.
"""

import numpy as np

from sinkcore.arrays import Array, Indices
from sinkcore.errors import InputError
from sinkcore.progress import Progress, parts, quietly

MAX_STEPS = 300  # most levels take 10 to 30, and a long tail's outermost can take hundreds
TO_THE_WALL = 0.9995  # the share of the longest feasible step that is taken
BATCH_ENTRIES = 24_000  # a dozen arrays of this size stay in cache


def with_one(x: Array) -> Array:
    return np.column_stack([np.ones(len(x)), x])


def regress(
    x: Array, y: Array, weights: Array, levels: Array, tol: float, progress: Progress = quietly
) -> Array:
    """Fit an intercept and slopes for each level. y is one vector, or has a row for each level.

    Stops when the mean loss is within `tol` of the least, so y should have a spread near 1, and
    the weights a mean of 1.
    """
    basis, y = with_one(x) * weights[:, None], np.broadcast_to(y, (len(levels), len(x)))
    found = []
    for batch, share in parts(batches(len(levels), len(x)), progress):
        share(0.0)
        start = np.array([np.quantile(y[k], levels[k]) for k in batch])
        lines = minimize_loss(basis, (y[batch] - start[:, None]) * weights, levels[batch], tol)
        lines[:, 0] += start
        found.append(lines)
    return np.concatenate(found)


def batches(levels: int, rows: int) -> list[Indices]:
    """Groups of levels to solve side by side."""
    return np.array_split(np.arange(levels), min(levels, 1 + levels * rows // BATCH_ENTRIES))


def pinball(residuals: Array, levels: Array) -> Array:
    """The loss that the quantile of each level minimizes; one row of residuals a level."""
    loss: Array = residuals * (levels[:, None] - (residuals < 0))
    return loss


def minimize_loss(basis: Array, y: Array, levels: Array, tol: float) -> Array:
    """Minimize each level's pinball loss from zero. `basis` is shared, or one for each level."""
    beta, unfinished = _interior_point(basis, y, levels[:, None], tol)
    for k in unfinished:
        beta[k] = _simplex(basis if basis.ndim == 2 else basis[k], y[k], levels[k])
    return beta


def _simplex(basis: Array, y: Array, level: float) -> Array:
    """Solve one level's program by HiGHS, for the rare level where the interior point stalls."""
    from scipy.optimize import linprog  # slow to import

    found = linprog(-y, A_eq=basis.T, b_eq=(1 - level) * basis.sum(axis=0), bounds=(0, 1))
    if not found.success:
        raise InputError(
            f"The quantile regression at level {level:g} did not converge. Look for wild values "
            "in the columns, or try a logarithmic scale."
        )
    return -np.asarray(found.eqlin.marginals, float)


def _interior_point(basis: Array, y: Array, levels: Array, tol: float) -> tuple[Array, Indices]:
    """Solve by interior-point steps; return the coefficients, and the unconverged levels.

    Each row is `above` the line by a share from 0 to 1, and its residual is `over − under`. At the
    optimum above·under and below·over are zero; Mehrotra's steps lower them together.
    """
    size = basis.shape[-1]
    beta = np.zeros((len(y), size))
    slack = abs(y).mean(axis=1, keepdims=True) / 4 + tol
    above, below = 1 - levels + 0 * y, levels + 0 * y
    over, under = np.maximum(y, 0) + slack, np.maximum(-y, 0) + slack
    active = np.arange(len(y))
    for _ in range(MAX_STEPS):
        gap = _mean_product(above, under) + _mean_product(below, over)
        if not (unfinished := ~(gap[:, 0] <= tol)).all():
            active = active[unfinished]
            if not len(active):
                break
            basis = basis if basis.ndim == 2 else basis[unfinished]
            gap, above, below, over, under = (
                each[unfinished] for each in (gap, above, below, over, under)
            )
        under_rate, over_rate = under / above, over / below
        weights = 1 / (under_rate + over_rate)
        transposed = np.swapaxes(basis, -1, -2)
        normal = (transposed * weights[:, None, :]) @ basis
        ridge = 1e-14 * np.trace(normal, axis1=1, axis2=2)  # ties can leave a direction free
        normal += ridge[:, None, None] * np.eye(size)

        pull_under: Array = -under
        pull_over: Array = -over
        for corrected in False, True:
            target = pull_under - pull_over
            d_beta = np.linalg.solve(normal, _times(weights * target, basis)[:, :, None])[:, :, 0]
            d_above = weights * (target - _times(d_beta, transposed))
            d_under, d_over = pull_under - under_rate * d_above, pull_over + over_rate * d_above
            primal = _step(np.maximum(-d_above / above, d_above / below))
            dual = _step(-np.minimum(d_under / under, d_over / over))
            moved = primal * d_above
            new = above + moved, below - moved, over + dual * d_over, under + dual * d_under
            if not corrected:
                hoped = _mean_product(new[0], new[3]) + _mean_product(new[1], new[2])
                center = (hoped / gap) ** 3 * gap / 2
                pull_under = (center - d_above * d_under) / above - under
                pull_over = (center + d_above * d_over) / below - over
        above, below, over, under = new
        beta[active] += dual * d_beta
    return beta, active


def _times(vectors: Array, matrix: Array) -> Array:
    """Multiply each vector by one shared matrix, or by a matrix of its own."""
    return vectors @ matrix if matrix.ndim == 2 else (vectors[:, None, :] @ matrix)[:, 0]


def _mean_product(a: Array, b: Array) -> Array:
    mean: Array = np.einsum("ij,ij->i", a, b)[:, None] / a.shape[1]
    return mean


def _step(shrinking: Array) -> Array:
    """The length of a step that keeps positive the variables that shrink at these rates."""
    length: Array = TO_THE_WALL / np.maximum(shrinking.max(axis=1, keepdims=True), TO_THE_WALL)
    return length
