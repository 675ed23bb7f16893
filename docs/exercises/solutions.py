"""Solutions to the exercise notebooks. Each function replaces the cell that defines its name."""

import numpy as np
from scipy.special import logsumexp

import sinkcore as sc


def scaling(cost, a, b, eps):
    K = np.exp(-cost / eps)
    v = np.ones(len(b))
    while True:
        u = a / (K @ v)
        v = b / (K.T @ u)
        yield eps * np.log(u), eps * np.log(v)


def log_sinkhorn(cost, a, b, eps):
    g = np.zeros(len(b))
    while True:
        f = eps * (np.log(a) - logsumexp((g[None, :] - cost) / eps, axis=1))
        g = eps * (np.log(b) - logsumexp((f[:, None] - cost) / eps, axis=0))
        yield f, g


def relaxed(cost, a, b, eps, tau_a):
    # Logs of the condition: f / eps + log Σ_j exp((g_j − C_ij) / eps) = log a − f / tau_a.
    damping = tau_a / (tau_a + eps)
    g = np.zeros(len(b))
    while True:
        f = damping * eps * (np.log(a) - logsumexp((g[None, :] - cost) / eps, axis=1))
        g = eps * (np.log(b) - logsumexp((f[:, None] - cost) / eps, axis=0))
        yield f, g


def share_served(solution, a, rows):
    return solution.plan[rows].sum() / a[rows].sum()


def momentum(cost, a, b, eps, mu0=0.05):
    def sweep(x):
        f = eps * (np.log(a) - logsumexp((x[None, :] - cost) / eps, axis=1))
        g = eps * (np.log(b) - logsumexp((f[:, None] - cost) / eps, axis=0))
        return f, g - g.mean()

    alpha = np.sqrt(2 * mu0)
    x = w = np.zeros(len(b))
    f, s = sweep(x)
    while True:
        yield f, x
        x = (w + s) / (1 + alpha)
        f, s = sweep(x)
        w = (w + (alpha**2 - 2) * x + 2 * s) / (1 + alpha)


def best_mu0(problem, candidates):
    table = sc.scan(problem, momentum, mu0=candidates, max_iter=600)
    converged = table[table.status == "converged"]
    return converged.mu0[converged.iterations.idxmin()]
