"""From data to a problem, and from there to a model."""

import warnings
from functools import partial
from typing import Any

from sinkcore import validation
from sinkcore.driver import solve
from sinkcore.errors import InputError
from sinkcore.interfaces import Method
from sinkcore.quantiles import reference
from sinkcore.quantiles.calibration import find_margins
from sinkcore.quantiles.design import Design
from sinkcore.quantiles.model import QuantileModel
from sinkcore.quantiles.problem import DEFAULT_EPS, QuantileProblem
from sinkcore.quantiles.state import QuantileState

MAX_ENTRIES = 100_000_000


def build_problem(design: Design, eps: float, grid: int | None = None) -> QuantileProblem:
    n, dimension = design.y.shape
    size = reference.DEFAULT_GRID[dimension] if grid is None else validation.count("grid", grid, 4)
    if size * n > MAX_ENTRIES:
        raise InputError(
            f"{n:,} rows on a grid of {size:,} is too large; subsample to {MAX_ENTRIES // size:,} "
            "rows or use a smaller grid."
        )
    return QuantileProblem(reference.grid(dimension, size), design.x, design.y, eps)


def fit_quantiles(
    x: Any,
    y: Any,
    eps: float = DEFAULT_EPS,
    *,
    method: Method | None = None,
    grid: int | None = None,
    tol: float = 1e-4,
    max_iter: int = 3_000,
    calibrate: bool = True,
) -> QuantileModel:
    """Fit the conditional quantiles of y (1 to 3 columns) given x (None, or up to 10 columns).

    Covariates that are not numbers are categories. `eps` applies to y's regression residuals
    after whitening, so it does not depend on the data's units. Warns if the run does not converge.

    `calibrate` moves the contours so that they hold their share of new rows. That takes up to five
    rough fits more, when the model is first used.
    """
    design = Design(x, y)
    solution = solve(build_problem(design, eps, grid), method, tol=tol, max_iter=max_iter)
    if not solution.converged:
        warnings.warn(solution.message, stacklevel=2)
    assert isinstance(solution.state, QuantileState)
    margins = partial(find_margins, design.x, design.y) if calibrate else None
    model = QuantileModel(design, solution.state, margins)
    model.solution = solution
    return model
