"""Fit a quantile model: build the problem from the data, solve it, and wrap the result."""

import warnings
from collections.abc import Iterable
from functools import partial
from typing import Any

from sinkcore import validation
from sinkcore.driver import solve
from sinkcore.errors import InputError
from sinkcore.interfaces import Method
from sinkcore.quantiles import calibration, evidence, order, reference
from sinkcore.quantiles.columns import as_frame, in_order_of
from sinkcore.quantiles.curves import Curves, Dates
from sinkcore.quantiles.design import Design, Form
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
    return QuantileProblem(
        reference.grid(dimension, size), design.x, design.y, eps, design.weights.relative
    )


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
    curves: Curves = None,
    dates: Dates = "auto",
    day_first: bool | None = None,
    log: Any = False,
    weights: Any = None,
    interactions: Any = None,
    clusters: Any = None,
) -> QuantileModel:
    """Fit the conditional quantiles of y given x, by entropic vector quantile regression.

    A plan P couples reference points u to the rows, and minimizes

        Σ P_ij ½|u_i − y_j|² + ε KL(P | uniform)   subject to   Σ_j P_ij x_j = 0 for every i

    and uniform marginals, with x centered (Carlier, Chernozhukov and Galichon, arXiv:1406.4643).

    Args:
        x: None, or columns of covariates: numbers, dates and times, or categories. One response
            takes up to 40, and several up to 10. A pandas Categorical is a category even if it
            holds numbers, and keeps its order: its first value is the reference. Dates as
            categories are in the order of time.
        y: One to three columns of numbers. If x and y are pandas objects with the same row labels
            in different orders, rows are matched by label, with a warning.
        eps: The entropy's weight ε. It applies to y's regression residuals after whitening, so it
            does not depend on the units. With several responses, 0.1 gives smoother contours.
        method: Auto by default; or Sinkhorn, AccSinkhorn or ModifiedSinkhorn.
        grid: The number of reference points: by default 100, 400 or 600 for 1, 2 or 3 responses.
        tol: The L1 error in the constraints at which to stop.
        max_iter: The iteration limit.
        calibrate: Correct for the blur of ε (up to 0.1) and for overfitting, so that contours hold
            their share of new rows. That takes up to five rough fits more, when the model is first
            used. With one response it gives classical quantile regression, the limit ε → 0.
        curves: None for straight lines; a number, for natural cubic splines with so many degrees
            of freedom in each numeric covariate; or "auto" to choose them from the data, which
            stays straight where curves do not help, and can give each category its own curve.
            It also adds any clear interaction, unless `interactions` is given.
        dates: The role of dates: a "trend", the time of "year" or of "day", which wrap around,
            or "auto". That is a trend, unless `curves="auto"` finds a cycle; and a column with at
            most 20 different dates is then a category.
        day_first: Whether 01/02/2024 is in February. None decides from the whole column, and warns
            if both readings fit.
        log: A response's name, a list of names, or True for all: fit these on a logarithmic scale
            (asinh if one has zeros or negative values). With several responses, a strongly skewed
            one gets such a scale by itself. Results are always in the data's units.
        weights: A survey weight for each row; one of zero leaves its row out. Whole numbers give
            the fit of repeated rows. Standard errors, calibration and `curves="auto"` treat them as
            sampling weights, so multiplying all by a constant adds no evidence.
        interactions: Pairs of covariates, such as `[("drug", "group")]`, of which each one's
            effect may depend on the other. The columns of an array are "x[0]", "x[1]" and so on.
        clusters: An ID for each row, shared by rows that are not independent, such as the pupils
            of a school or the visits of a patient. Only the effects' standard errors and intervals
            change. With fewer than 30 clusters, `effects` gives a warning.

    Returns:
        A model with the methods `quantile`, `effects`, `contour`, `level`, `rank`, `contains` and
        `sample`; printing it gives a summary. Its `notes` say which curves, interactions and scales
        were chosen, and its `solution` is the solver's run. A run that does not converge gives a
        warning, and so do fewer than five rows a coefficient. Beyond the range of x, curves go on
        straight. No result depends on the order of the rows.

    Raises:
        InputError: A column is constant, collinear, incomplete or an ID; there are too few rows;
            or an option is out of range.
    """
    form = Form(curves, dates, day_first, _names(log, y), interactions)
    weights, clusters = in_order_of(y, weights, "weights"), in_order_of(y, clusters, "clusters")
    design = Design(in_order_of(y, x), y, form, weights=weights, clusters=clusters)
    if few := evidence.few_rows(design):
        warnings.warn(few, stacklevel=2)
    for doubt in design.doubts("Pass day_first to settle it."):
        warnings.warn(doubt, stacklevel=2)
    problem = build_problem(design, eps, grid)
    solution = solve(problem, method, tol=tol, max_iter=max_iter)
    if not solution.converged:
        warnings.warn(solution.message, stacklevel=2)
    assert isinstance(solution.state, QuantileState)
    later = partial(calibration.calibrate, design, problem.eps)
    model = QuantileModel(design, solution.state, later if calibrate else None)
    model.solution = order.as_given(solution, design.order)
    return model


def _names(log: Any, y: Any) -> tuple[Any, ...]:
    if log is None or isinstance(log, bool):
        return tuple(as_frame(y, "y").columns) if log else ()
    return tuple(log) if isinstance(log, Iterable) and not isinstance(log, str) else (log,)
