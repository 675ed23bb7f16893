import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sinkcore as sc
from tests.oracle import RELAXATIONS, clouds

seeded = settings(derandomize=True, deadline=None, max_examples=40, database=None)
cases = st.builds(clouds, st.integers(1, 25), st.integers(1, 25), st.integers(0, 999))
epsilons = st.sampled_from([1.0, 0.03, 1e-3])
relaxations = st.sampled_from(RELAXATIONS)


def plan(*args, **relaxation):
    solution = sc.solve(sc.Transport(*args, **relaxation), tol=1e-10)
    assert solution.converged
    return solution.plan


@seeded
@given(cases, epsilons, relaxations)
def test_permuting_the_points_permutes_the_plan(case, eps, taus):
    cost, a, b = case
    rng = np.random.default_rng(0)
    i, j = rng.permutation(len(a)), rng.permutation(len(b))
    permuted = plan(cost[i][:, j], a[i], b[j], eps, **taus)
    np.testing.assert_allclose(permuted, plan(*case, eps, **taus)[i][:, j], atol=1e-8)


@seeded
@given(cases, epsilons, relaxations)
def test_transposing_the_problem_transposes_the_plan(case, eps, taus):
    cost, a, b = case
    swapped = plan(cost.T, b, a, eps, tau_a=taus.get("tau_b"), tau_b=taus.get("tau_a"))
    np.testing.assert_allclose(swapped.T, plan(*case, eps, **taus), atol=1e-8)


@seeded
@given(cases, epsilons, st.sampled_from(RELAXATIONS[:3]), st.sampled_from([-1e4, -3.0, 7.0, 1e4]))
def test_a_hard_marginal_ignores_a_shift_of_the_cost(case, eps, taus, shift):
    cost, a, b = case
    shifted = plan(cost + shift, a, b, eps, **taus)
    np.testing.assert_allclose(shifted, plan(*case, eps, **taus), atol=1e-8)


@seeded
@given(cases, epsilons, relaxations, st.sampled_from([1e-12, 1e-3, 1e9]))
def test_units_do_not_matter(case, eps, taus, unit):
    cost, a, b = case
    scaled = plan(unit * cost, a, b, unit * eps, **{k: unit * tau for k, tau in taus.items()})
    np.testing.assert_allclose(scaled, plan(*case, eps, **taus), atol=1e-8)


@seeded
@given(cases, epsilons, relaxations, st.sampled_from([sc.Sinkhorn(), sc.AccSinkhorn(), sc.Auto()]))
def test_weak_duality_holds_at_every_iterate(case, eps, taus, method):
    problem = sc.Transport(*case, eps, **taus)
    optimum = sc.Reference(problem).dual
    for state in sc.iterate(problem, method, max_iter=12):
        assert -1e-10 <= optimum - state.dual <= sc.certified_gap(problem, state) + 1e-10


@seeded
@given(cases)
def test_rounding_is_feasible_and_moves_little(case):
    cost, a, b = case
    guess = cost / cost.sum()
    rounded = sc.round_plan(guess, a, b)
    assert rounded.min() >= 0
    np.testing.assert_allclose(rounded.sum(axis=1), a, atol=1e-15)
    np.testing.assert_allclose(rounded.sum(axis=0), b, atol=1e-15)
    violation = abs(guess.sum(axis=1) - a).sum() + abs(guess.sum(axis=0) - b).sum()
    assert abs(rounded - guess).sum() <= 2 * violation + 1e-15
    assert sc.round_plan(rounded, a, b) == pytest.approx(rounded, abs=1e-15)
