"""Acc-Sinkhorn: Algorithms 1 and 2 of Xu and Chen, arXiv:2605.30267."""

import math
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass

import numpy as np

from sinkcore import validation
from sinkcore.arrays import Array, total
from sinkcore.errors import InputError
from sinkcore.interfaces import EVERY_KIND, Kind, Method, Problem, Sweep, knob
from sinkcore.methods.stability import conditions_hold
from sinkcore.state import State

MAX_HALVINGS = 8
RUNAWAY = 3.0  # times the least residual since the last restart


@dataclass(frozen=True)
class AccSinkhorn(Method):
    """Sinkhorn with momentum, at the same cost an iteration (Xu and Chen, arXiv:2605.30267).

    It solves every kind of problem, but beyond balanced ones it is our extension, with no proof.
    On a barycenter it starts afresh from where it is whenever the residual has tripled.

    Args:
        mu0: The first guess μ₀ at the dual's curvature. Smaller means more momentum.
        m0: The iterations before μ is first halved. Each later stage is about √2 times longer.
        homotopy: Whether μ halves in stages (Algorithm 2) or stays fixed (Algorithm 1).
        backtrack: Halve the step α, up to eight times, while the stability conditions (35) fail;
            if they still do, take the last step. This does not enforce them, and is often far
            slower. For balanced problems only.
        carry_w: Leave w as it is when μ halves, as Algorithm 2 is printed. By default y = w/α is
            kept, the variable of the paper's analysis.

    Raises:
        InputError: If `mu0` is not strictly between 0 and 1, or `m0` is no positive whole number.
    """

    mu0: float = knob(
        0.05,
        "Momentum parameter μ₀",
        "The first guess at the curvature: smaller means more momentum, and too small oscillates.",
        *(1e-4, 3e-4, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.9),
    )
    m0: int = knob(
        4,
        "First stage length m₀",
        "Iterations before μ is first halved; each later stage is √2 times longer.",
        *(1, 2, 4, 8, 16, 32, 64),
        needs="homotopy",
    )
    _: KW_ONLY
    homotopy: bool = knob(
        True, "Homotopy on μ", "On, μ halves in stages (Algorithm 2); off, it stays fixed at μ₀."
    )
    backtrack: bool = False
    carry_w: bool = False

    name = "acc-sinkhorn"
    label = "Acc-Sinkhorn"
    summary = "Sinkhorn's sweep S with momentum, at the same cost per iteration."
    formula = (
        r"x \gets \frac{w+S(x)}{1+\alpha},\qquad "
        r"w \gets \frac{w+(\alpha^2-2)\,x+2S(x)}{1+\alpha},\qquad \alpha=\sqrt{2\mu}"
    )
    takes = (*EVERY_KIND, "barycenter")
    advice = "If the gap oscillates, raise μ₀ or m₀; otherwise raise the limit or try Auto."
    advice_at_limit = "If the gap oscillates, raise μ₀ or m₀; otherwise try Auto."

    def __post_init__(self) -> None:
        validation.number("mu0 (μ₀)", self.mu0, 0, 1)
        validation.count("m0", self.m0)

    def label_for(self, kind: Kind) -> str:
        return self.label if kind == "balanced" else f"{self.label} (our extension)"

    def steps(self, problem: Problem, tol: float) -> Iterator[State]:
        if self.backtrack and problem.kind != "balanced":
            raise InputError("backtrack needs a balanced problem: conditions (35) are for those.")
        run = self.with_restarts if problem.kind == "barycenter" else self.accelerate
        return run(problem.sweep(), problem.start)

    def with_restarts(self, sweep: Sweep, x: Array) -> Iterator[State]:
        """Accelerate, restarting if the residual triples: a debiased barycenter is a saddle."""
        while True:
            least = math.inf
            for state in self.accelerate(sweep, x):
                yield state
                if state.residual > RUNAWAY * least:
                    break
                least = min(least, state.residual)
            x = state.rescaled

    def accelerate(self, sweep: Sweep, x: Array) -> Iterator[State]:
        mu, m = self.mu0, int(self.m0)
        state, sx = _normalized(sweep, x)
        w = math.sqrt(2 * mu) * x
        state.mu, state.momentum = mu, x
        yield state
        while True:
            alpha = math.sqrt(2 * mu)
            damping, pull = np.array(1 + alpha), np.array(alpha**2 - 2)  # faster than floats
            for _ in range(m):  # Algorithm 1
                if self.backtrack:
                    state, sx, y = _backtrack(sweep, state, sx, w / alpha, mu)
                    w = alpha * y
                else:
                    x = (w + sx) / damping
                    state, sx = _normalized(sweep, x)
                    w = (w + pull * x + (sx + sx)) / damping
                state.mu, state.momentum = mu, w / alpha
                yield state
            if self.homotopy:  # Algorithm 2
                mu, m = mu / 2, math.floor(math.sqrt(2) * m) + 1
                if not self.carry_w:
                    w = w / math.sqrt(2)  # the analysis is in y = w/α, so that is what we keep


def _normalized(sweep: Sweep, x: Array) -> tuple[State, Array]:
    """The paper's Sinkhorn(x): one sweep, less its mean."""
    state = sweep(x, translate=True)
    return state, state.rescaled - total(state.rescaled) / len(x)


def _backtrack(
    sweep: Sweep, before: State, sx: Array, y: Array, mu: float
) -> tuple[State, Array, Array]:
    """One step of the scheme (17), with the largest α = √(2μ)/2ᵏ that passes (35), or the least.

    The paper expects a small α to pass, as the metric should then change by O(α). But (17) takes a
    whole Sinkhorn step however small α is, while the second condition allows ever less.
    """
    alpha = math.sqrt(2 * mu)
    for _ in range(MAX_HALVINGS + 1):
        x = (alpha * y + sx) / (1 + alpha)
        state, new_sx = _normalized(sweep, x)
        new_y = (y + alpha * x - alpha / mu * (x - new_sx)) / (1 + alpha)
        state.stable = conditions_hold(before, y, state, new_y, alpha)
        if state.stable:
            break
        alpha /= 2
    return state, new_sx, new_y
