"""Plain scaling: Sinkhorn while K fits in a float, and an honest failure when it does not."""

import numpy as np
import ot
import pytest

import sinkcore as sc
from sinkcore.methods.plain import PlainScaling, kernel
from tests import oracle


def test_its_iterates_are_sinkhorns_around_empty_lines():
    cost, a, b = oracle.clouds(12, 9)
    a[3] = b[5] = 0
    problem = sc.Transport(cost, a / a.sum(), b / b.sum(), 0.01)
    runs = (sc.iterate(problem, method) for method in (PlainScaling(), sc.Sinkhorn()))
    for plain, stable in zip(*runs, strict=True):
        np.testing.assert_allclose(plain.plan, stable.plan, atol=1e-12)
        assert plain.dual == pytest.approx(stable.dual) and plain.work == stable.work


def test_it_diverges_where_sinkhorn_goes_on():
    example = sc.examples.make("mixtures")
    problem = sc.Transport(example.cost, example.a, example.b, 1e-4)
    solution = sc.solve(problem, PlainScaling())
    assert solution.status == "diverged" and "53% of K" in solution.message
    assert np.isfinite(solution.plan).all()
    assert not solution.plan[kernel(example.cost, 1e-4) == 0].any()
    assert sc.solve(problem, sc.Sinkhorn(), max_iter=1_000).status == "out of iterations"


@pytest.mark.parametrize(
    ("cost", "cause"),
    [
        ([[0, 1], [800, 900]], "whole row is zero"),
        ([[0, 800], [1, 900]], "whole column is zero"),
        ([[1e12, 2e12], [2e12, 1e12]], "4 of the 4 entries"),
        ([[-800, 0], [0, 0]], "negative cost"),
    ],
)
def test_a_first_step_that_fails_is_diverged_too(cost, cause):
    solution = sc.solve(sc.Transport(cost, eps=1), PlainScaling())
    assert solution.status == "diverged" and cause in solution.message
    assert np.isfinite(solution.plan).all()


def test_right_sums_on_the_wrong_pairs_are_not_converged():
    problem = sc.Transport([[750, 400], [400, 0]], eps=1)  # the diagonal is cheaper
    solution = sc.solve(problem, PlainScaling(), tol=1e-2)
    assert abs(solution.plan - sc.solve(problem).plan).sum() > 1
    assert solution.status == "diverged" and "wrong plan" in solution.message


@pytest.mark.parametrize("seed", range(12))
def test_converged_always_means_pots_log_domain_plan(seed):
    rng = np.random.default_rng(seed)
    cost, third = rng.uniform(0, 1_000, (3, 3)), np.full(3, 1 / 3)
    solution = sc.solve(sc.Transport(cost, eps=1), PlainScaling(), tol=3e-3)
    expected = ot.sinkhorn(third, third, cost, 1, "sinkhorn_log", 3_000, 1e-3, warn=False)
    assert solution.converged == (abs(solution.plan - expected).sum() < 0.05)
