import math
import traceback
from functools import partial
from itertools import islice

import numpy as np
import ot
import pytest

import sinkcore as sc
from tests import oracle
from tests.sinkcore.homework.students import LOGS, RELAXED, SCALING, written

COST, A, B = oracle.clouds(7, 9)
PROBLEM = sc.Transport(COST, A, B, 0.05)
YIELD = "yield f, g"


def test_a_function_is_solved_to_the_plan_that_pot_finds():
    solution = sc.solve(PROBLEM, written(SCALING), tol=1e-10)
    assert solution.converged
    assert abs(solution.plan - ot.sinkhorn(A, B, COST, 0.05, stopThr=1e-13)).sum() < 1e-9
    assert solution.history.work.isna().all()  # nobody counted its products


AWKWARD = {
    "zero weights": (COST, np.r_[0, A[1:]] / A[1:].sum(), B),
    "forbidden": (np.where(np.eye(7, 9), np.inf, COST), A, B),
    "far from zero": (COST + 1e3 * np.arange(7)[:, None], A, B),
    "a dear column": (COST + 1e8 * (np.arange(9) == 2), A, B),
}


@pytest.mark.filterwarnings("ignore:divide by zero")
@pytest.mark.parametrize("name", AWKWARD)
def test_each_state_is_the_plan_of_the_pair_that_was_yielded(name):
    problem, mine = sc.Transport(*AWKWARD[name], 0.05), written(LOGS)
    pairs = mine(problem.cost, problem.a, problem.b, 0.05)
    for state, (f, g) in zip(sc.iterate(problem, mine, max_iter=8), pairs, strict=False):
        plan = np.exp((f[:, None] + g - problem.cost) / 0.05)
        gap = abs(plan.sum(axis=1) - problem.a).sum() + abs(plan.sum(axis=0) - problem.b).sum()
        assert abs(state.plan - plan).sum() < 1e-6
        assert state.gaps()["marginal_gap"] == pytest.approx(gap, abs=1e-6)


@pytest.mark.parametrize("taus", oracle.RELAXATIONS, ids=str)
def test_a_relaxed_problem_gives_its_taus(taus):
    problem = sc.Transport(COST, A, B, 0.05, **taus)
    ours, theirs = sc.solve(problem, sc.Sinkhorn()), sc.solve(problem, written(RELAXED))
    assert theirs.converged and theirs.iterations == ours.iterations
    np.testing.assert_allclose(theirs.history.dual, ours.history.dual, atol=1e-12)


def test_a_hard_sides_tau_is_passed_only_if_it_is_required():
    seen = []

    def mine(cost, a, b, eps, tau_b, tau_a=None):
        seen.append((tau_a, tau_b))
        yield 0 * a, 0 * b

    for taus in {}, {"tau_a": 2}:
        sc.solve(sc.Transport(COST, **taus), mine)
    assert seen == [(None, math.inf), (2, math.inf)]
    with pytest.raises(sc.InputError, match="semi-relaxed, so mine must take tau_b"):
        sc.solve(sc.Transport(COST, tau_b=1), written(LOGS))


def test_it_may_overwrite_its_arguments_and_reuse_its_arrays():
    def mine(cost, a, b, eps):
        cost /= -eps
        np.log(a, out=a), np.log(b, out=b)
        f, g = np.zeros_like(a), np.zeros_like(b)
        while True:
            f[:] = eps * (a - np.logaddexp.reduce(cost + g / eps, axis=1))
            g[:] = eps * (b - np.logaddexp.reduce(cost.T + f / eps, axis=1))
            yield f, g

    problem = sc.Transport(COST.copy(), A, B, 0.05)
    states = list(sc.iterate(problem, mine))
    assert states[-1].status == "converged"
    for now, before in (problem.cost, COST), (problem.a, A), (problem.b, PROBLEM.b):
        np.testing.assert_array_equal(now, before)
    for state, (f, g) in zip(states[:-1], oracle.sinkhorn(PROBLEM), strict=False):
        np.testing.assert_allclose(np.r_[state.f, state.g], np.r_[f, g], atol=1e-12)


REFUSED = {
    r"f has shape \(7, 1\).*shape \(7,\)\. Use f\.ravel": (YIELD, "yield f[:, None], g"),
    "wrong order": (YIELD, "yield g, f"),
    r"g has shape \(\).*axis=0": (YIELD, "yield f, g.sum()"),
    r"not one array of shape \(7, 9\)": (YIELD, "yield cost"),
    "not a tuple of length 3": (YIELD, "yield f, g, 0"),
    "not None": (YIELD, "yield"),
    "g is Ellipsis": (YIELD, "yield f, ..."),
    "returns, where it should yield": (YIELD, "return f, g"),
    "mine would loop forever": (YIELD, "pass"),
    "without reaching a yield": (f"    {YIELD}", YIELD),
    "ended before its first yield": ("while True", "while eps < 0"),
    r"def mine\(cost, a, b, eps\)": ("cost, a, b, eps", "cost, eps"),
    "needs a value for steps": ("b, eps)", "b, eps, steps)"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_slip_gets_a_message(message):
    with pytest.raises(sc.InputError, match=message):
        sc.solve(PROBLEM, written(LOGS, *REFUSED[message]))


def test_a_called_function_and_a_class_get_messages():
    with pytest.raises(sc.InputError, match="the function itself, mine,"):
        sc.solve(PROBLEM, written(LOGS)(COST, A, B, 0.05))
    with pytest.raises(sc.InputError, match=r"such as Sinkhorn\(\)"):
        sc.solve(PROBLEM, sc.Sinkhorn)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_later_nan_keeps_the_last_finite_state():
    example = sc.examples.make("bumps")
    solution = sc.solve(sc.Transport(example.cost, example.a, example.b, 1e-4), written(SCALING))
    assert solution.status == "diverged" and np.isfinite(solution.plan).all()
    assert f"at iteration {solution.iterations}," in solution.message
    assert "underflows" in solution.message


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_scan_sets_its_parameters_and_outlives_a_nan_at_the_first_iteration():
    mine = written(SCALING, "b, eps)", "b, eps, power)", "(K @ v)", "(K @ v) ** power")
    table = sc.scan(PROBLEM, mine, eps=[0.05, 1e-5], power=[1])
    assert list(table.status) == ["converged", "diverged"] and table.iterations[1] == 1
    solution = sc.solve(PROBLEM, written(LOGS, YIELD, "yield f * np.nan, g"))
    assert "at iteration 1, f[0] is NaN" in solution.message and np.isfinite(solution.plan).all()


def test_an_early_end_keeps_the_run():
    solution = sc.solve(PROBLEM, written(LOGS, "while True", "for _ in range(3)"))
    assert solution.status == "out of iterations" and "while True" in solution.message
    assert solution.iterations == 3 and list(solution.history.iteration) == [1, 2, 3]
    np.testing.assert_allclose(solution.plan, sc.solve(PROBLEM, sc.Sinkhorn(), max_iter=3).plan)


def test_the_students_exception_keeps_its_traceback():
    with pytest.raises(ValueError, match="broadcast") as caught:
        sc.solve(PROBLEM, written(LOGS, "f[:, None]", "f"))
    assert type(caught.value) is ValueError
    assert traceback.extract_tb(caught.tb)[-1].name == "mine"


def test_a_partial_a_lambda_and_an_object_are_functions_too():
    mine = written(LOGS, "b, eps)", "b, eps, unused)")

    class Mine:
        def __call__(self, cost, a, b, eps):
            yield from mine(cost, a, b, eps, 0)

    for each in partial(mine, unused=1), lambda *arguments: mine(*arguments, 1), Mine():
        assert sc.solve(PROBLEM, each).converged


@pytest.mark.parametrize("taus", oracle.RELAXATIONS, ids=str)
def test_the_gaps_take_a_pair(taus):
    problem = sc.Transport(COST, A, B, 0.05, **taus)
    *_, state = sc.iterate(problem, sc.Sinkhorn(), max_iter=3)
    *_, pair = islice(oracle.sinkhorn(problem), 3)
    reference, distance = sc.Reference(problem), partial(sc.ot_distance_gap, problem)
    assert sc.certified_gap(problem, pair) == pytest.approx(sc.certified_gap(problem, state))
    assert reference.duality_gap(pair) == pytest.approx(reference.duality_gap(state))
    assert distance(pair) == pytest.approx(distance(state.plan))


def test_the_gaps_refuse_what_is_no_pair():
    solution = sc.solve(PROBLEM)
    gaps = [partial(gap, PROBLEM) for gap in (sc.certified_gap, sc.ot_distance_gap)]
    for gap in *gaps, sc.Reference(PROBLEM).duality_gap:
        for wrong in solution, solution.f, (solution.g, solution.f), (np.nan * A, B), None, "fg":
            with pytest.raises(sc.InputError):
                gap(wrong)
    with pytest.raises(sc.InputError, match="Transport"):
        sc.certified_gap(solution.f, solution.g)


def test_two_rows_are_still_a_plan():
    problem = sc.Transport([[0, 1], [1, 0]], eps=1)
    assert sc.ot_distance_gap(problem, ((0, 0.5), (0.5, 0))) == 1
    with pytest.warns(UserWarning, match="rows of a plan"):
        assert sc.ot_distance_gap(problem, tuple(np.eye(2) / 2)) == 0
    solution = sc.solve(problem)
    assert sc.ot_distance_gap(problem, (solution.f, solution.g)) == pytest.approx(1 / (1 + np.e))
