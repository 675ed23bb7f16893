"""What the pages and the docs say of the methods."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.special import logsumexp

import sinkcore as sc
from sinkcore.experiments import acceleration
from sinkui.features.race.presets import PRESETS
from tests import oracle


def chizat(cost, p, q, betas, debias):
    """The plan of arXiv:2408.11620 after an iteration at each β but the first."""
    u, v = np.zeros(len(p)), np.zeros(len(q))
    for t in range(1, len(betas)):
        kept = 1 - betas[max(t - 2, 0)] / betas[t - 1] if debias else 0
        u = kept * u + np.log(p) - logsumexp(v - betas[t - 1] * cost, axis=1)
        v = np.log(q) - logsumexp(u - betas[t] * cost.T, axis=1)
    return np.exp(u[:, None] + v - betas[-1] * cost)


def test_annealing_is_chizats_plain_method_or_close_to_his_debiased_one():
    cost, a, b = oracle.clouds(30, 25)
    problem, betas = sc.Transport(cost, a, b, 1e-4), 10 * np.sqrt(np.arange(1, 401))
    plain, debiased = (
        sc.solve(problem, sc.AnnealedSinkhorn(1e3, debias=debias), max_iter=400).plan
        for debias in (False, True)
    )
    assert sc.AnnealedSinkhorn().debias
    his = chizat(cost, a, b, betas, debias=True)
    assert abs(debiased - his).sum() < abs(plain - his).sum() / 20
    # Ours is his on the transposed problem, half an iteration on.
    his = chizat(cost.T, b, a, betas, debias=False).T
    np.testing.assert_allclose(plain, his * b / his.sum(axis=0), atol=1e-9)


def test_annealing_cannot_stop_before_it_has_cooled():
    problem = sc.Transport([[0, 1], [1, 0]], eps=1)
    assert sc.solve(problem, sc.AnnealedSinkhorn()).iterations == 900


def test_overrelaxation_has_a_best_omega_and_does_not_advise_going_beyond():
    problem = acceleration.synthetic(100, 100, 1e-7)
    counts = [
        sc.solve(problem, sc.OverrelaxedSinkhorn(omega), tol=1e-4).iterations
        for omega in (1.8, 1.9, 1.92, 1.98)
    ]
    assert counts == pytest.approx([317, 194, 173, 359], abs=2)
    stalled = sc.solve(
        acceleration.synthetic(100, 50), sc.OverrelaxedSinkhorn(1.95), tol=1e-4, max_iter=4_000
    )
    assert not stalled.converged and "stalled, lower ω" in stalled.message


def inside(name, method, max_iter):
    preset = PRESETS[name]
    problem = preset.build(preset.eps, 0)
    optimum = sc.solve(problem, tol=1e-9).state
    states = sc.iterate(problem, method, tol=preset.tol, max_iter=max_iter)
    return pd.DataFrame(map(acceleration.Inside(optimum), states)), optimum


def test_the_lyapunov_function_rises_where_the_conditions_hold_but_stays_under_its_envelopes():
    run, optimum = inside("words", sc.AccSinkhorn(), 1_000)
    assert 0.4 < (run.lyapunov.diff() > 0)[run.stable == 1].mean() < 0.6
    assert not (run.lyapunov > run[["envelope 21", "envelope 22"]].min(axis=1)).any()
    squared = ((optimum.v - optimum.v.mean()) ** 2).sum() + 1  # y starts at zero
    constant = (2**0.5 - 1) / ((2**0.5 + 0.1**0.5) * math.log(2 * squared))
    assert run["envelope 21"][5] == pytest.approx(squared * 0.025)
    assert run["envelope 22"][100] == pytest.approx(squared / (100 * constant + 20**0.5) ** 2)
    needed = run.least_m0[0]
    assert (1 + 0.1**0.5) ** (needed - 1) < 2 * squared <= (1 + 0.1**0.5) ** needed


def test_backtracking_does_not_enforce_the_conditions():
    free, checked = (inside("colors", sc.AccSinkhorn(backtrack=b), 300)[0] for b in (False, True))
    assert free.stable.mean() > 0.95 and checked.stable.mean() < 0.5
