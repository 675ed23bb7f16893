"""What an iteration, the history and a larger problem cost; and quantile regression's speed."""

import statistics
import time
import tracemalloc
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice

import numpy as np
import ot
from scipy.optimize import minimize

import sinkcore as sc
from sinkcore.arrays import Array, squared_distances
from sinkcore.interfaces import Sweep
from sinkcore.quantiles import synthetic
from sinkcore.quantiles.design import Design
from sinkcore.quantiles.fit import build_problem
from sinkcore.quantiles.problem import QuantileProblem
from sinkui.features.race.presets import PRESETS


def medians(jobs: Sequence[Callable[[], object]], repeats: int) -> list[float]:
    """In turn, so that a drift in the machine's speed touches all alike."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(repeats):
        for job, record in zip(jobs, times, strict=True):
            began = time.perf_counter()
            job()
            record.append(time.perf_counter() - began)
    return [statistics.median(record) for record in times]


def overheads() -> None:
    for eps in 1e-2, 1e-3, 1e-4:
        problem = PRESETS["colors"].build(eps, 0)
        # Both start from the answer, so they work on the same kernel and never rebuild it.
        v, sweep = sc.solve(problem).state.v, problem.sweep()
        sweep(v := v - v.mean())

        def plain(v: Array = v, sweep: Sweep = sweep) -> None:
            for _ in range(300):
                v = sweep.rescale(sweep(v)).v

        def accelerated(v: Array = v, sweep: Sweep = sweep) -> None:
            deque(islice(sc.AccSinkhorn().accelerate(sweep, v), 300), 0)

        def bare(problem: sc.Transport = problem) -> None:
            deque(sc.iterate(problem, sc.Sinkhorn(), tol=1e-30, max_iter=500), 0)

        def recorded(problem: sc.Transport = problem) -> object:
            return sc.solve(problem, sc.Sinkhorn(), tol=1e-30, max_iter=500).history

        times = medians([plain, accelerated, bare, recorded], 9)
        print(
            f"n = 1,000, ε = {eps:g}: an Acc-Sinkhorn iteration costs {times[1] / times[0]:.2f} of "
            f"Sinkhorn's (target 1.3); the history adds {times[3] / times[2] - 1:.0%} (target 20%)."
        )


def small_iteration(count: int = 500) -> None:
    """At this size the time is Python's. Neither side stops early."""
    example = sc.examples.make("mixtures", 64, 0)
    for eps in 0.005, 0.002:
        problem = sc.Transport(example.cost, example.a, example.b, eps)

        def ours(problem: sc.Transport = problem) -> object:
            return sc.solve(problem, sc.Sinkhorn(), tol=1e-30, max_iter=count).history

        def pot(p: sc.Transport = problem) -> object:
            return ot.sinkhorn(p.a, p.b, p.cost, p.eps, numItermax=count, stopThr=0, warn=False)

        own, theirs = medians([ours, pot], 41)
        print(
            f"n = 64, ε = {eps:g}: a Sinkhorn iteration with its history takes "
            f"{own / count * 1e6:.1f} µs, {own / theirs:.2f} times POT's (target 2)."
        )


def _plan(cost: Array, eps: float) -> Array:
    return sc.solve(sc.Transport(cost, eps=eps)).plan


def scaling() -> None:
    print("| n | ε | Seconds | Growth over n² | Peak memory / cost matrix |\n|---|---|---|---|---|")
    for eps in 1e-2, 1e-3, 1e-4:
        base = 0.0
        for n in 1_000, 3_000, 10_000:
            cost = sc.examples.from_points(*np.random.default_rng(0).random((2, n, 2))).cost
            (seconds,) = medians([partial(_plan, cost, eps)], 3 if n > 1_000 else 9)
            base = base or seconds / n**2
            tracemalloc.start()
            _plan(cost, eps)
            peak = 1 + tracemalloc.get_traced_memory()[1] / cost.nbytes  # with the cost itself
            tracemalloc.stop()
            print(f"| {n:,} | {eps:g} | {seconds:.3f} | {seconds / n**2 / base:.2f} | {peak:.2f} |")


class _Met(Exception):
    pass


def lbfgs(problem: QuantileProblem, tol: float, memory: int) -> None:
    """L-BFGS-B on the dual in (g, h), with f solved for; it stops the moment it meets `tol`."""
    x, (n, k), m = problem.x, problem.x.shape, len(problem.u)
    kernel = -squared_distances(problem.u, problem.y) / (2 * problem.eps)
    basis = np.column_stack([np.ones(n), x])

    def negated_dual(z: Array) -> tuple[float, Array]:
        # Scaled by the weights' square roots, which gives the Hessian a diagonal near 1.
        tilt, v = z[: m * k].reshape(m, k) * m**0.5, z[m * k :] * n**0.5
        rows = np.column_stack([tilt, np.ones(m)]) @ np.vstack([x.T, v])
        rows += kernel
        top = rows.max(axis=1)
        rows -= top[:, None]
        np.exp(np.maximum(rows, -300, out=rows), out=rows)
        sums = rows @ basis
        means, excess = sums[:, 1:] / sums[:, :1], (1 / (m * sums[:, 0])) @ rows - 1 / n
        if abs(excess).sum() + abs(means).sum() / m <= tol:
            raise _Met
        value = float((np.log(sums[:, 0]) + top).mean() - v.mean())
        return value, np.r_[means.ravel() / m**0.5, excess * n**0.5]

    try:
        start = np.zeros(m * k + n)
        minimize(
            negated_dual,
            start,
            jac=True,
            method="L-BFGS-B",
            options={"maxcor": memory, "ftol": 0, "gtol": 0},
        )
    except _Met:
        return
    raise RuntimeError("L-BFGS-B stopped short of the tolerance.")


def quantiles() -> None:
    for make in synthetic.gaussian, synthetic.banana:
        table = make(2_000)
        problem = build_problem(Design(table[["x"]], table[["y1", "y2"]]), 0.02)
        theirs = [partial(lbfgs, problem, 1e-4, memory) for memory in (5, 10, 30)]
        own, *others = medians([lambda p=problem: sc.solve(p, tol=1e-4).plan, *theirs], 5)  # type: ignore[misc]
        print(
            f"Quantile regression, {make.__name__}, 2,000 rows: Auto {own:.3f} s, L-BFGS-B "
            f"{min(others):.3f} s, ratio {min(others) / own:.1f}× (target 3×)."
        )


def main(only: str = "") -> None:
    for part in small_iteration, overheads, quantiles, scaling:
        if only in part.__name__:
            part()
