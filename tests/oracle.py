"""The textbook iterations in the log domain, with no kernel and no shortcuts."""

import math

import numpy as np
from scipy.special import logsumexp


def update(cost, other, weights, eps, tau):
    damping = 1.0 if tau == math.inf else tau / (tau + eps)
    return damping * eps * (np.log(weights) - logsumexp((other - cost) / eps, axis=1))


def sinkhorn(problem):
    """Yield (f, g) after each iteration."""
    g = np.zeros(len(problem.b))
    while True:
        f = update(problem.cost, g, problem.a, problem.eps, problem.tau_a)
        g = update(problem.cost.T, f, problem.b, problem.eps, problem.tau_b)
        yield f, g


def accelerated(problem, mu, m, homotopy):
    """Yield x after each step of the paper's scheme (17), written in y rather than w."""
    cost, eps = problem.cost, problem.eps

    def descent(x):
        f = update(cost, eps * x, problem.a, eps, math.inf)
        step = x - update(cost.T, f, problem.b, eps, math.inf) / eps
        return step - step.mean()

    x = y = np.zeros(len(problem.b))
    yield x
    while True:
        alpha = math.sqrt(2 * mu)
        for _ in range(m):
            x = (x + alpha * y - descent(x)) / (1 + alpha)
            y = (y + alpha * x - alpha / mu * descent(x)) / (1 + alpha)
            yield x
        if homotopy:
            mu, m = mu / 2, math.floor(math.sqrt(2) * m) + 1


def clouds(n, m, seed=0):
    """A squared-distance cost with maximum 1, and uneven weights of mass 1."""
    rng = np.random.default_rng(seed)
    cost = ((rng.random((n, 1, 2)) - rng.random((1, m, 2))) ** 2).sum(axis=2)
    a, b = rng.uniform(0.2, 1, n), rng.uniform(0.2, 1, m)
    return cost / cost.max(), a / a.sum(), b / b.sum()


RELAXATIONS = [{}, {"tau_a": 0.5}, {"tau_b": 0.5}, {"tau_a": 0.5, "tau_b": 2.0}]
