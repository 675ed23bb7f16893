"""Sinkhorn's half steps in a table, with the factors by which a student can take the next one."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import logsumexp

import sinkcore as sc
from sinkcore.transport.named import NamedProblem
from sinkcore.transport.potentials import state_of
from sinkui.features.transport.typed_table import TypedTable
from sinkui.features.transport.views import units
from sinkui.features.transport.views.plan import PlanViews, Tab
from sinkui.features.transport.views.snapshots import Reduced, Snapshot
from sinkui.features.transport.views.table import TableChange, read_only, table_frame, table_view


def unscaled(problem: sc.Transport, example: NamedProblem) -> sc.State:
    """The state whose plan, in the user's amounts, is K = exp(−C/ε) itself."""
    f = np.full(len(problem.a), -problem.eps * math.log(example.mass))
    return state_of(problem, (f, np.zeros(len(problem.b))))


def steps_tab(plans: PlanViews) -> Tab:
    """The table with u, v and the next factors."""
    example, edited, problem = plans.example, plans.edited, plans.problem
    assert problem is not None
    view = table_view(edited, example) if isinstance(edited, TypedTable) else read_only(example)
    eps, sign = units.cost(example, problem.eps * example.scale, 3), "" if example.profit else "−"
    formula = f"u × K × v, with K = exp({sign}{example.noun} ÷ {eps})"
    view |= {"beside": ["Next", "u"], "below": ["Next", "v"], "key": formula}
    view["note"] = f"in bold: {formula}"
    return Tab(view, partial(_frame, example, (problem.tau_a, problem.tau_b)))


def _frame(
    example: NamedProblem, taus: tuple[float, float], shot: Snapshot, plan: Reduced
) -> TableChange:
    # All in logs, since K and the factors leave the range of a float at a small ε.
    log_mass, priced = math.log(example.mass), example.priced()
    if shot.fixed is None:
        shot = replace(shot, f=shot.f - shot.eps * log_mass)
    sides = zip(priced, (shot.f / shot.eps + log_mass, shot.g / shot.eps), strict=True)
    u, v = scalings = [np.where(has_mass, logs, -np.inf) for has_mass, logs in sides]
    with np.errstate(over="ignore", divide="ignore"):
        amounts = u[:, None] + v - example.cost / shot.eps
        sums = logsumexp(amounts, axis=1), logsumexp(amounts, axis=0)

    side = int(shot.fixed == "rows")  # the one to be fixed next
    tau, needs, prices = taus[side], (example.a, example.b)[side], (shot.f, shot.g)[side]
    factors = [[""] * len(each) for each in scalings]
    for k in np.flatnonzero(priced[side]):
        need, has = float(needs[k]) * example.mass, float(sums[side][k])
        factor = (math.log(need) - has - prices[k] / tau) / (1 + shot.eps / tau)
        working = f"{units.plain(need)} ÷ {from_log(has)}\n" if tau == math.inf else ""
        factors[side][k] = f"{working}× {from_log(factor, 4)}"

    frame = table_frame(example, plan)
    barred = np.isinf(example.cost).ravel()
    frame["amounts"] = [
        "×" if no else from_log(x) for x, no in zip(amounts.flat, barred, strict=True)
    ]
    for logs, texts in zip(sums, (frame["rowSums"], frame["columnSums"]), strict=True):
        texts[:] = [(from_log(x), met) for x, (_, met) in zip(logs, texts, strict=True)]
    frame["beside"] = [factors[0], [from_log(x, 4) for x in u]]
    frame["below"] = [factors[1], [from_log(x, 4) for x in v]]
    frame["caption"] = _caption(shot, side, tau)
    return frame


def _caption(shot: Snapshot, side: int, tau: float) -> str:
    line, amount, scaling = ("column", "demand", "v") if side else ("row", "supply", "u")
    factor = f"its {amount} ÷ its sum" if tau == math.inf else "a factor that τ softens"
    start = "The table starts as K. " if shot.fixed is None else ""
    return f"{start}Next: multiply each {line}, and its {scaling}, by {factor}"


def from_log(log: float, digits: int = 3) -> str:
    """The number with this logarithm, to so many digits, even if no float holds it."""
    if log == -math.inf:
        return "0"
    power = math.floor(log / math.log(10))
    mantissa = round(10 ** (log / math.log(10) - power), digits - 1)
    if mantissa == 10:
        mantissa, power = 1.0, power + 1
    if -3 <= power < 6:
        return f"{math.exp(log):,.{max(0, digits - 1 - power)}f}"
    return f"{mantissa:.{digits - 1}f}e{power}"
