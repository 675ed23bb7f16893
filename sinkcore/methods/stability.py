"""The quantities in Acc-Sinkhorn's analysis (Xu and Chen, arXiv:2605.30267), for balanced problems.

The paper sets ε = 1, so its objective f is −D/ε and its x is our v.
"""

import math

import numpy as np
from scipy.special import exprel

from sinkcore.arrays import Array
from sinkcore.state import State


def _mirror_step(state: State) -> Array:
    """p = ∇φ*(∇f) = log(c/b), from the sweep's logarithms: c itself may have underflowed."""
    return state.v - state.rescaled


def metric(state: State) -> Array:
    """The diagonal of the metric D(p), equation (19)."""
    diagonal: Array = state.column_target * exprel(_mirror_step(state))
    return diagonal


def lyapunov(state: State, optimum: State) -> float:
    """The Lyapunov function (18): f(x) − f(x*) + μ/2 ‖y − x*‖² in the metric D(p(x))."""
    assert state.mu is not None and state.momentum is not None
    miss = state.momentum - (optimum.v - optimum.v.mean())
    return (optimum.dual - state.dual) / state.eps + state.mu / 2 * float(metric(state) @ miss**2)


def radius(state: State, optimum: State) -> float:
    """The least R for which this iterate meets the bounds (20)."""
    assert state.momentum is not None
    target = optimum.v - optimum.v.mean()
    weighted = math.sqrt(metric(state) @ (state.v - target) ** 2)
    return max(weighted, float(np.linalg.norm(state.momentum - target)))


def envelopes(r: float, mu: float, mu0: float, steps: int) -> tuple[float, float]:
    """Theorem 1's bounds (21) and (22) on the Lyapunov function.

    The paper does not define the L_F in its constant; we take its smoothness constant, L = 1.
    """
    constant = (math.sqrt(2) - 1) / ((math.sqrt(2) + math.sqrt(2 * mu0)) * math.log(2 * (r**2 + 1)))
    return (r**2 + 1) * mu, (r**2 + 1) / (constant * steps + mu0**-0.5) ** 2


def least_stage(r: float, mu: float) -> int:
    """The stage length m that Theorem 1's proof takes for granted: (1 + α)^m ≥ 2(R² + 1)."""
    return math.ceil(math.log(2 * (r**2 + 1)) / math.log1p(math.sqrt(2 * mu)))


def conditions_hold(before: State, y: Array, after: State, new_y: Array, alpha: float) -> bool:
    """Whether both stability conditions (35) hold for the step from `before` to `after`.

    The second is compared in squares, since D_{k+1} − D_k need not be positive.
    """
    old, new = metric(before), metric(after)
    p, b = _mirror_step(before), before.column_target
    bregman = b @ (np.expm1(p) - p)  # D_φ*(0, ∇f)
    allowed = (4 - alpha**2 - 2 * alpha**0.5) / (2 * alpha * (1 + alpha) ** 2)
    first = new @ p**2 <= allowed * bregman  # ∇f / D_k is p
    second = (new - old) @ (y - before.v) ** 2 <= alpha**1.5 * (new @ (new_y - after.v) ** 2)
    return bool(first and second)
