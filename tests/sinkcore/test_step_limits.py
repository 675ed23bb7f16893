"""No inner loop may end on its step limit and pass for converged. Each test cuts a limit short."""

import functools

import numpy as np
import pytest

import sinkcore as sc
from sinkcore.experiments import acceleration, relaxation, trials
from sinkcore.quantiles import calibration, classical, ranks, rows, synthetic
from sinkcore.shapes import flow
from sinkcore.transport import exact

TABLE = synthetic.banana(150)
X, Y = TABLE[["x"]], TABLE[["y1", "y2"]]


def test_a_stalled_interior_point_method_hands_over_to_the_simplex(monkeypatch):
    expected = sc.fit_quantiles(X, Y.y2).effects([0.2, 0.9])
    monkeypatch.setattr(classical, "MAX_STEPS", 2)
    found = sc.fit_quantiles(X, Y.y2).effects([0.2, 0.9])
    np.testing.assert_allclose(found.effect, expected.effect, rtol=1e-6)


def test_a_contour_that_is_not_found_is_not_returned(monkeypatch):
    monkeypatch.setattr(ranks, "NEWTON_STEPS", 2)
    with pytest.raises(sc.InputError, match="contour could not be found"):
        sc.fit_quantiles(X, Y, 0.1, calibrate=False).contour(0.9, [0.5])


def test_a_calibration_needs_every_fold_to_converge(monkeypatch):
    monkeypatch.setattr(calibration, "MAX_ITER", 1)
    with pytest.raises(sc.InputError, match="resample of the rows did not converge"):
        sc.fit_quantiles(X, Y, 0.1).contour(0.9, [0.5])


def test_rows_left_unbalanced_count_against_convergence(monkeypatch):
    monkeypatch.setattr(rows, "MAX_NEWTON_STEPS", 0)
    monkeypatch.setattr(rows.Rows, "newton_step", lambda self, sums, radius: 0 * sums[:, 1:2])
    with pytest.warns(UserWarning, match="Out of iterations"):
        sc.fit_quantiles(X, Y, 0.1, method=sc.Sinkhorn(), max_iter=200)


def test_an_exact_plan_needs_all_its_rounds(monkeypatch):
    cost = np.random.default_rng(0).random((8, 8))
    cost[0, 0] = 1e30
    monkeypatch.setattr(exact, "MOST_ROUNDS", 1)
    with pytest.raises(sc.InputError, match="differ too much in size"):
        sc.exact_plan(sc.Transport(cost))


@pytest.mark.filterwarnings("ignore:numItermax")
def test_an_exact_plan_needs_the_simplex_to_finish(monkeypatch):
    import ot

    emd = ot.emd
    monkeypatch.setattr(ot, "emd", lambda *data, **options: emd(*data, numItermax=2, log=True))
    with pytest.raises(sc.InputError, match="did not reach the optimum"):
        sc.exact_plan(sc.Transport(np.random.default_rng(0).random((8, 8))))


def test_a_flow_is_not_pulled_by_an_unfinished_plan(monkeypatch):
    monkeypatch.setattr("sinkcore.driver.Auto", sc.Sinkhorn)
    monkeypatch.setitem(sc.solve.__kwdefaults__, "max_iter", 1)
    start, goal = np.random.default_rng(0).random((2, 20, 2))
    with pytest.raises(sc.InputError, match="flow's pull"):
        next(flow.flows(start, goal, 0.01, 0.5))


def test_experiments_are_not_measured_against_an_unfinished_optimum(monkeypatch):
    problem = sc.Transport(*relaxation.random_data(20, 0), 1e-3, tau_a=1.0)

    def cut_short(problem, method, tol, *progress, **limits):
        return trials.trial(problem, method, tol, max_iter=1)

    monkeypatch.setattr(relaxation, "trial", cut_short)
    refused = functools.partial(pytest.raises, sc.InputError, match="optimum to measure against")
    with refused():
        relaxation.unregularized_optimum(problem)
    with refused():
        relaxation.iterations_to_plan(problem, sc.Sinkhorn())
    with refused():
        acceleration.Inside(cut_short(problem, None, 1e-9))
    monkeypatch.setattr(relaxation, "unregularized_optimum", lambda *_: (0.0, 0.0))
    with refused():
        relaxation.Theorems(problem)
