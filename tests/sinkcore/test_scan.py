"""A scan's rows are the runs that `solve` gives."""

import math
from itertools import product

import numpy as np
import ot
import pytest

import sinkcore as sc
from sinkcore import scanning
from sinkcore.quantiles import synthetic

EXAMPLE = sc.examples.make("mixtures", 24, 1)


def transport(**options):
    return sc.Transport(EXAMPLE.cost, EXAMPLE.a, EXAMPLE.b, **options)


def assert_same(row, solution):
    expected = solution.status, solution.iterations, solution.state.work, solution.residual
    assert (row.status, row.iterations, row.work, row.residual) == expected
    assert row.marginal_gap == solution.history.marginal_gap.iloc[-1]


def test_each_row_is_the_run_that_solve_gives():
    values = {"eps": [0.02, 0.002], "mu0": np.array([1e-4, 0.05, 0.5])}
    table = sc.scan(transport(), sc.AccSinkhorn(m0=2), max_iter=150, **values)
    assert list(zip(table.eps, table.mu0, strict=True)) == list(product(*values.values()))
    assert set(table.status) == {"converged", "out of iterations"}
    for row in table.itertuples():
        assert_same(row, sc.solve(transport(eps=row.eps), sc.AccSinkhorn(row.mu0, 2), max_iter=150))


def test_the_measures_agree_with_pot():
    row = sc.scan(transport(), eps=[0.02], tol=1e-10).iloc[0]
    cost = ot.sinkhorn2(EXAMPLE.a, EXAMPLE.b, EXAMPLE.cost, 0.02, stopThr=1e-12)
    optimum = ot.emd2(EXAMPLE.a, EXAMPLE.b, EXAMPLE.cost)
    assert [row.cost, row.cost_gap, row.mass] == pytest.approx([cost, cost - optimum, 1], rel=1e-6)


@pytest.mark.parametrize("sides", [["tau_a"], ["tau_b"], ["tau_a", "tau_b"]])
def test_tau_sets_every_relaxed_side(sides):
    table = sc.scan(transport(eps=0.02, **dict.fromkeys(sides, 1)), sc.Sinkhorn(), tau=[0.1, None])
    for row, tau in zip(table.itertuples(), [0.1, None], strict=True):
        assert_same(row, sc.solve(transport(eps=0.02, **dict.fromkeys(sides, tau)), sc.Sinkhorn()))


def test_masses_that_differ_by_rounding_are_matched_as_in_solve():
    a, b = EXAMPLE.a.astype(np.float32), EXAMPLE.b * (1 + 3e-7)
    for tau in None, 0.1:
        table = sc.scan(sc.Transport(EXAMPLE.cost, a, b), eps=[0.02], tau_a=[tau])
        assert_same(table.iloc[0], sc.solve(sc.Transport(EXAMPLE.cost, a, b, 0.02, tau_a=tau)))


def test_the_speed_up_is_in_work_and_needs_both_to_converge():
    values = {"eps": [0.02, 0.003], "mu0": [0.05, 0.2]}
    table = sc.scan(transport(), sc.AccSinkhorn(), baseline=sc.Sinkhorn(), max_iter=200, **values)
    plain = sc.solve(transport(eps=0.02), sc.Sinkhorn()).state.work
    assert list(table.speed_up[:2]) == list(plain / table.work[:2])
    assert (table.status == "converged").all() and table.speed_up[2:].isna().all()


def test_the_stopping_rule_can_be_scanned():
    table = sc.scan(transport(eps=0.02), sc.Sinkhorn(), tol=[1e-2, 1e-5], max_iter=[3, 500])
    for row in table.itertuples():
        limits = {"tol": row.tol, "max_iter": row.max_iter}
        assert_same(row, sc.solve(transport(eps=0.02), sc.Sinkhorn(), **limits))
    assert len(table) == 4


def test_a_regression_is_scanned_through_its_solution():
    data = synthetic.gaussian(60)
    problem = sc.fit_quantiles(data[["x"]], data[["y1", "y2"]], grid=30).solution.problem
    table = sc.scan(problem, sc.ModifiedSinkhorn(), eps=[0.2], eta=[1, 5], tol=1e-4)
    assert list(table.status) == ["converged", "diverged"] and "independence_gap" in table
    options = {"method": sc.ModifiedSinkhorn(1), "grid": 30}
    assert_same(
        table.iloc[0], sc.fit_quantiles(data[["x"]], data[["y1", "y2"]], 0.2, **options).solution
    )


def test_a_scan_of_a_regression_keeps_its_weights():
    data, weights = synthetic.gaussian(60), np.linspace(0.2, 3, 60)
    first, second = (
        sc.fit_quantiles(data[["x"]], data[["y1", "y2"]], eps, grid=30, weights=weights).solution
        for eps in (0.5, 0.1)
    )
    assert_same(sc.scan(first.problem, eps=[0.1], tol=1e-4).iloc[0], second)


def test_a_barycenter_is_scanned_through_its_solution():
    bells = [np.exp(-((np.linspace(0, 1, 30) - middle) ** 2) * 50) for middle in (0.3, 0.7)]
    table = sc.scan(sc.barycenter(bells, [1, 1], 0.1).solution.problem, eps=[0.01], tol=1e-4)
    assert_same(table.iloc[0], sc.barycenter(bells, [1, 1], 0.01).solution)


def test_with_no_exact_plan_the_cost_gap_is_missing():
    table = sc.scan(sc.Transport(EXAMPLE.cost, EXAMPLE.a, 2 * EXAMPLE.b, 0.1, tau_a=1), tau=[1])
    assert math.isnan(table.cost_gap[0]) and table.mass[0] == pytest.approx(2, rel=1e-5)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"mu": [0.1]}, "has 'mu'. Scan: eps, tau, tau_a, tau_b, mu0"),
        ({"eps": []}, "number of values of eps"),
        ({"eps": [0.1, -1]}, "eps .* not -1"),
        ({"eps": "0.1"}, "eps .* not '0.1'"),
        ({"eps": [0.1], "mu0": [0.1, 2]}, "mu0 .* not 2"),
        ({"tau": [1]}, "balanced problem has no tau"),
        ({"tol": [0.1, 0]}, "tol must be"),
        ({"baseline": sc.ModifiedSinkhorn()}, "solves quantile problems"),
        ({"eps": np.ones(400), "mu0": np.ones(400)}, "160,000 runs"),
    ],
)
def test_bad_values_are_refused_before_any_run(values, message, monkeypatch):
    monkeypatch.setattr(scanning, "_last", lambda states: pytest.fail("a run began"))
    with pytest.raises(sc.InputError, match=message):
        sc.scan(transport(), sc.AccSinkhorn(), **values)
