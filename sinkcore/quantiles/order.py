"""An order of the rows that depends only on what they hold.

Folds, samples, refits and rounding all go by position. So the rows are put in this order first,
and a table gives the same results however it was sorted. Only a `legacy` design skips it.
"""

import copy

import numpy as np

from sinkcore.arrays import Array, Indices
from sinkcore.driver import Solution
from sinkcore.quantiles.problem import QuantileProblem
from sinkcore.quantiles.rows import Rows
from sinkcore.quantiles.state import QuantileState


def by_content(table: Array) -> Indices:
    """The rows' indices, sorted by content and then shuffled, so that any run is a fair sample."""
    return np.lexsort(table.T[::-1])[np.random.default_rng(0).permutation(len(table))]


def as_given(solution: Solution, order: Indices) -> Solution:
    """A solution for rows in `order`, with its columns back in the caller's order."""
    problem, state, back = solution.problem, copy.copy(solution.state), np.argsort(order)
    assert isinstance(problem, QuantileProblem) and isinstance(state, QuantileState)
    x, y, weights = problem.x[back], problem.y[back], state.rows.weights[back]
    state.rows, state.halfway = Rows(problem.u, x, y, state.eps, weights=weights), None
    vars(state).pop("plan", None)
    for name in "v", "rescaled", "column_sums", "column_target", "momentum":
        if (values := getattr(state, name, None)) is not None:
            setattr(state, name, values[back])
    other = copy.copy(solution)
    other.problem, other.state = QuantileProblem(problem.u, x, y, problem.eps, weights), state
    other.problem.as_solved = problem
    return other
