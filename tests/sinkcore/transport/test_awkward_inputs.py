import numpy as np
import pytest

import sinkcore as sc
from benchmarks import stress
from sinkcore.methods import METHODS
from tests.oracle import RELAXATIONS, clouds

every_method = pytest.mark.parametrize("method", [m() for m in METHODS if "balanced" in m.takes])
general = pytest.mark.parametrize("method", [sc.Sinkhorn(), sc.AccSinkhorn(), sc.Auto()])


@general
@pytest.mark.parametrize("taus", RELAXATIONS)
def test_zero_weights_give_empty_lines_and_finite_potentials(method, taus):
    cost = np.array([[0.0, 0, 0], [1, 0, 1], [0, 1, 0.5]])
    problem = sc.Transport(cost, [0, 0.5, 0.5], [0.5, 0.5, 0], 1e-3, **taus)
    solution = sc.solve(problem, method, max_iter=50_000)
    smaller = sc.solve(sc.Transport(cost[1:, :2], eps=1e-3, **taus)).plan
    assert solution.converged
    assert not solution.plan[0].any() and not solution.plan[:, 2].any()
    np.testing.assert_allclose(solution.plan[1:, :2], smaller, atol=1e-5)
    rebuilt = np.exp((solution.f[:, None] + solution.g - cost) / 1e-3)
    np.testing.assert_allclose(rebuilt, solution.plan, atol=1e-10)


@every_method
@pytest.mark.parametrize("scale", [1e3, -1e3, 1e12])
def test_costs_far_larger_than_eps(method, scale):
    solution = sc.solve(sc.Transport(scale * np.array([[1, 2], [2, 1]]), eps=0.1), method)
    if method.name == "plain":  # it is there to show this failure
        assert solution.status == "diverged"
    else:
        best = (np.eye(2) if scale > 0 else 1 - np.eye(2)) / 2
        np.testing.assert_allclose(solution.plan, best, atol=1e-6)


def test_a_huge_cost_forbids_a_route():
    cost, a, b = clouds(20, 20)
    np.fill_diagonal(cost, 1e30)
    solution = sc.solve(sc.Transport(cost, a, b, 1e-2))
    assert solution.converged and not solution.plan.diagonal().any()


@pytest.mark.parametrize("dtype", [np.float32, np.float16])
def test_mixed_precision_weights(dtype):
    cost, a, b = clouds(30, 20)
    solution = sc.solve(sc.Transport(cost.astype(np.float32), a.astype(dtype), b, 0.01), tol=1e-11)
    assert solution.converged and solution.plan.dtype == np.float64
    np.testing.assert_allclose(solution.plan.sum(axis=0), b, atol=1e-11)


@every_method
@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (5, 1), (3, 4)])
@pytest.mark.slow
def test_thin_problems_and_zero_costs_give_the_product_plan(method, shape):
    cost, a, b = clouds(*shape)
    problem = sc.Transport(cost * (min(shape) == 1), 3 * a, 3 * b, 0.5)
    np.testing.assert_allclose(sc.solve(problem, method).plan, 3 * np.outer(a, b), atol=1e-4)


@pytest.mark.parametrize("eps", [1e-2, 1e-4, 1e-7])
def test_a_cloud_against_itself(eps):
    x = np.random.default_rng(0).random((150, 2))
    solution = sc.solve(sc.Transport(((x[:, None] - x) ** 2).sum(axis=2), eps=eps), tol=1e-9)
    assert solution.converged
    np.testing.assert_allclose(solution.plan, solution.plan.T, atol=1e-8)
    assert (solution.plan.argmax(axis=1) == np.arange(150)).all() or eps == 1e-2


@pytest.mark.parametrize("seed", range(90))
def test_auto_solves_the_start_of_the_stress_run(seed):
    problem = stress.random_problem(seed)
    solution = sc.solve(problem, tol=stress.TOL)
    assert solution.converged
    assert stress.residual(problem, solution.plan, solution.f, solution.g) <= 1e-6


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"cost": [[0, np.nan], [1, 0]]}, r"cost\[0, 1\] is NaN"),
        ({"cost": [[0, 1], [-np.inf, 0]]}, r"cost\[1, 0\] is infinite and negative"),
        ({"cost": [1, 2]}, "2-D"),
        ({"cost": [[]]}, "non-empty"),
        ({"cost": [[1, 2], [3]]}, "rectangular"),
        ({"cost": [["a", "b"]]}, "real numbers"),
        ({"cost": [[1j]]}, "real numbers"),
        ({"cost": np.broadcast_to(np.float32(0), (30_000, 30_000))}, "too large"),
        ({"a": [1.5, -0.5]}, "negative"),
        ({"a": [np.nan, 1]}, r"a\[0\] is NaN"),
        ({"b": [0.2, 0.3, 0.5]}, "shape"),
        ({"a": [0, 0]}, "zero"),
        ({"a": [1, 1]}, "equal masses"),
        ({"eps": 0}, "eps"),
        ({"eps": -1}, "eps"),
        ({"eps": np.nan}, "eps"),
        ({"eps": "0.1"}, "eps"),
        ({"tau_a": 0}, "tau_a"),
        ({"cost": [[-1e6]], "tau_a": 1, "tau_b": 1}, "more mass"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(sc.InputError, match=cause):
        sc.Transport(**{"cost": [[0, 1], [1, 0]], **arguments})
