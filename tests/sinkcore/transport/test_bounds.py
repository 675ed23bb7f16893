"""The theorems of Fukunaga and Kasai, as printed, on random problems."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sinkcore as sc
from sinkcore.experiments.relaxation import Theorems, random_data
from sinkcore.transport.bounds import TheoremBounds

GAPS = {"4.1": "functional_gap", "4.7": "row_gap_max", "4.9": "row_gap_max", "4.11": "ot_gap"}


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    n=st.integers(2, 25),
    seed=st.integers(0, 10_000),
    log_eps=st.floats(-2, 1),
    log_ratio=st.floats(-1, 2),
    mass=st.sampled_from([1.0, 1.0, 0.4, 3.0]),
)
@pytest.mark.slow
def test_every_bound_holds_at_every_iteration(n, seed, log_eps, log_ratio, mass):
    """τ/ε is small enough that tₖ dies away, so the limits are tested too."""
    (cost, a, b), eps = random_data(n, seed), 10**log_eps
    problem = sc.Transport(cost, a, mass * b, eps, tau_a=eps * 10**log_ratio)
    theorems = Theorems(problem)
    assert set(theorems.bounds) == (set(GAPS) if mass == 1 else {"4.1", "4.7"})
    for state in sc.iterate(problem, sc.Sinkhorn(), tol=1e-11, max_iter=3_000):
        if state.iteration < 30 or state.iteration % 25 == 0 or state.status != "running":
            row = theorems(state)
            for name in theorems.bounds:
                assert row[GAPS[name]] <= row[f"bound {name}"], name
            assert row["column_log_gap"] <= row["bound columns"] + 1e-11


def test_the_figures_of_the_papers_setting():
    problem = sc.Transport(*random_data(50), 1e-2, tau_a=1e6)
    bounds = TheoremBounds(problem)
    assert bounds.t(2) == pytest.approx(4e11, rel=0.01) == bounds.t(2_000)
    assert bounds.marginal_gap().limit == pytest.approx(1e-5, rel=0.01)
    assert bounds.ot_distance_gap().limit == pytest.approx(0.05, rel=0.02)


def test_the_corollary_is_enough_for_the_theorem():
    n, accuracy = 20, 0.3
    bounds = TheoremBounds(sc.Transport(*random_data(n), accuracy / (4 * math.log(n)), tau_a=2.0))
    bound = bounds.functional_gap()
    assert bound.slope * bounds.t(bounds.iterations_for(accuracy)) + bound.limit <= accuracy


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (sc.Transport(np.ones((2, 2))), "rows relaxed"),
        (sc.Transport(np.ones((2, 3)), tau_a=1), "square"),
        (sc.Transport(-np.eye(2), tau_a=1), "negative"),
        (sc.Transport(np.eye(2), [0, 1], tau_a=1), "positive weights"),
        (sc.Transport(np.eye(2), [1, 1], tau_a=1), "masses"),
    ],
)
def test_failed_assumptions_are_named(problem, cause):
    assert cause in TheoremBounds(problem).why_not("4.9")
