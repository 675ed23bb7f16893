"""Quantile regression by code that we did not write."""

import numpy as np
from scipy.optimize import linprog


def linear_program(basis, y, level, weights=1.0):
    """The coefficients by HiGHS, as the multipliers of the dual program."""
    weights = np.broadcast_to(weights, len(y))
    bounds = np.c_[(level - 1) * weights, level * weights]
    found = linprog(-np.asarray(y), A_eq=basis.T, b_eq=np.zeros(basis.shape[1]), bounds=bounds)
    assert found.success
    return -found.eqlin.marginals


def with_one(x):
    return np.c_[np.ones(len(x)), x]
