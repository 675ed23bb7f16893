"""Sinkhorn's predicted rate and Birkhoff's bound, as lines on the chart of the marginal gap."""

import math

import numpy as np

from sinkcore.transport.rates import Rates
from sinkui.common import figures as fig
from sinkui.common.figures import Json
from sinkui.common.text import number

POINTS = 120  # along each of the linear and the logarithmic time axis
ROUNDING = 1e-12


def spell(rate: float) -> str:
    """A rate as text. Near 1, its distance from 1 is written."""
    if abs(1 - rate) < ROUNDING:
        return "1, to rounding"
    return f"1 − {number(1 - rate, 2)}" if 0.9999 < rate < 1 else number(rate, 4)


def lines(rates: Rates, tol: float, max_iter: int) -> list[Json]:
    """The predicted line and the bound. Each ends at the tolerance, so as to stretch no axis."""
    both = (
        ("Predicted rate", rates.predicted, rates.predicted_gap, fig.GREEN, "dash"),
        ("Birkhoff's bound", rates.birkhoff, rates.bound_on_gap, fig.VERMILION, "dot"),
    )
    every, drawn = np.arange(1.0, max_iter + 1), []
    for name, rate, gap_at, color, dash in both:
        if not math.isnan(rate):
            last = max(1, int(np.count_nonzero(gap_at(every) >= tol)))
            x = np.union1d(np.linspace(1, last, POINTS), np.geomspace(1, last, POINTS))
            drawn.append(fig.line(x, gap_at(x), f"{name}: {spell(rate)}", color, dash, width=1.8))
    return drawn


def explanation(rates: Rates) -> str:
    """The two lines in words, as Markdown."""
    predicted = (
        "is the factor by which an iteration shrinks the gap near the end: σ₂², with σ₂ the second "
        "singular value of the best plan once each entry is divided by √(aᵢbⱼ). Its line starts at "
        "the first gap, and the run should end parallel to it."
    )
    bound = (
        "holds from the start, and the gap is never above its line. Its factor is tanh²(Δ/4ε), "
        "with Δ the most that two sources can save by swapping targets, so at small ε it promises "
        "almost nothing."
    )
    if math.isnan(rates.predicted):
        predicted = "is not drawn: it needs the best plan, which was not found closely enough."
    if math.isnan(rates.birkhoff):
        bound = "is not drawn: it needs every pair to be allowed."
    return f"The **predicted rate** {predicted} **Birkhoff's bound** {bound}"
