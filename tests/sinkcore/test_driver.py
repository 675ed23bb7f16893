import subprocess
import sys

import numpy as np
import pytest

import sinkcore as sc
from benchmarks.stress import residual
from tests.oracle import RELAXATIONS, clouds

PROBLEM = sc.Transport(*clouds(20, 25), 1e-2)


def test_solve_drains_iterate():
    states, solution = list(sc.iterate(PROBLEM, sc.Sinkhorn())), sc.solve(PROBLEM, sc.Sinkhorn())
    assert [s.iteration for s in states] == list(solution.history.iteration)
    assert len(states) == solution.iterations
    assert {s.status for s in states[:-1]} == {sc.Status.RUNNING}
    np.testing.assert_array_equal(states[-1].plan, solution.plan)


def test_half_steps_fix_the_rows_and_then_the_columns():
    state = next(sc.iterate(PROBLEM, sc.Sinkhorn()))
    np.testing.assert_allclose(state.halfway.plan.sum(axis=1), PROBLEM.a)
    np.testing.assert_allclose(state.plan.sum(axis=0), PROBLEM.b)
    assert state.gaps()["row_gap"] == pytest.approx(abs(state.plan.sum(axis=1) - PROBLEM.a).sum())


@pytest.mark.parametrize("taus", RELAXATIONS)
@pytest.mark.parametrize("tol", [1e-2, 1e-4, 1e-9, 1e-12])
def test_converged_holds_for_the_returned_plan(taus, tol):
    problem = sc.Transport(*clouds(220, 200), 1e-3, **taus)
    solution = sc.solve(problem, tol=tol)
    assert solution.converged
    assert residual(problem, solution.plan, solution.f, solution.g) <= tol


def test_out_of_iterations_says_what_to_try():
    solution = sc.solve(PROBLEM, sc.Sinkhorn(), max_iter=3)
    assert (solution.status, solution.converged) == ("out of iterations", False)
    assert "Raise the iteration limit" in solution.message
    assert "double precision" in sc.solve(PROBLEM, tol=1e-20, max_iter=300).message
    assert "cooling" in sc.solve(sc.Transport(PROBLEM.cost, eps=1e-6), max_iter=2).message


def test_overflow_ends_as_diverged_on_the_last_finite_plan():
    class Explosive(sc.Sinkhorn):
        def steps(self, problem, tol):
            sweep = problem.sweep()
            yield sweep(problem.start)
            yield sweep(problem.start + 1e250)

    solution = sc.solve(PROBLEM, Explosive())
    assert solution.status == "diverged" and "try Acc-Sinkhorn" in solution.message
    np.testing.assert_allclose(solution.plan.sum(axis=1), PROBLEM.a)


def test_far_too_much_momentum_oscillates_and_says_so():
    problem = sc.Transport(*clouds(20, 25), 1e-4)
    solution = sc.solve(problem, sc.AccSinkhorn(1e-12, homotopy=False), max_iter=2_000)
    assert solution.status == "out of iterations" and "raise μ₀" in solution.message
    assert np.isfinite(solution.plan).all()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sc.iterate(PROBLEM, tol=0), "tol"),
        (lambda: sc.solve(PROBLEM, max_iter=0), "max_iter"),
        (lambda: sc.solve(PROBLEM, sc.Sinkhorn), "method"),
        (lambda: sc.solve(PROBLEM.cost), "problem"),
        (lambda: sc.AccSinkhorn(mu0=1), "mu0"),
        (lambda: sc.AccSinkhorn(m0=0.5), "m0"),
        (lambda: sc.solve(sc.Transport([[1]], tau_a=1), sc.Greenkhorn()), "balanced"),
    ],
)
def test_bad_arguments(call, cause):
    with pytest.raises(sc.InputError, match=cause):
        call()


def test_the_engine_imports_no_front_end():
    code = "import sys, sinkcore; print({'streamlit', 'plotly', 'sinkui', 'ot'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
