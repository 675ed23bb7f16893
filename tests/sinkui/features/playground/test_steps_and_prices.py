"""A table's half steps and its prices, checked as a student would check them."""

import io
import math

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from sinkcore.methods import METHODS
from sinkcore.transport.named import from_costs
from sinkui.features.playground.steps import from_log
from sinkui.features.transport.views.table import read_only
from sinkui.live.runs.spec import Work
from sinkui.specs.links import set_up
from tests.sinkui.app import download, handle_of, run_of, visit

COST = np.array([[1, 4, 5], [2, 7, 9], [8, 6, 3]])
SUPPLY, DEMAND = np.array([5, 4, 3]), np.array([3, 4, 5])


def frames(**link):
    app = visit("playground", **{"problem": "table"} | link)
    return [handle_of(app).draw(k) for k in range(len(run_of(app).snapshots))]


def read(texts):
    """The number at the end of each text."""
    return np.array([float(t.split()[-1].replace(",", "").replace("−", "-")) for t in texts])


def test_each_half_step_is_the_one_that_is_done_by_hand():
    plan, scalings = np.exp(-COST / (0.2 * 9)), [np.ones(3), np.ones(3)]
    for step, frame in enumerate(frames(half="1", eps="0.2")[:9]):
        table, side = frame["plan"], step % 2
        (due, u), (other, v) = table["beside"], table["below"]
        assert read(table["amounts"]) == pytest.approx(plan.ravel(), rel=5e-3)
        assert np.r_[read(u), read(v)] == pytest.approx(np.concatenate(scalings), rel=5e-4)
        factors = (SUPPLY, DEMAND)[side] / plan.sum(axis=1 - side)
        assert read((due, other)[side]) == pytest.approx(factors, rel=5e-4)
        assert not any((other, due)[side])
        scalings[side] = scalings[side] * factors
        plan = plan * (factors if side else factors[:, None])


def test_iteration_zero_names_eps_in_money_and_is_in_no_history():
    app = visit("playground", problem="table", half="1", eps="0.2")
    assert "K = exp(−cost ÷ €1.80)" in handle_of(app).scene.panels[0][0]["note"]
    history = pd.read_csv(io.BytesIO(download(app, "History as CSV")["data"]))
    assert history.iteration[:2].tolist() == [0.5, 1]
    plan = pd.read_csv(io.BytesIO(download(app, "Plan as CSV", frame=0)["data"]), index_col=0)
    assert plan.to_numpy() == pytest.approx(np.exp(-COST / 1.8), abs=1e-5)


@pytest.mark.parametrize("kind", ["semi-relaxed", "unbalanced"])
def test_a_softened_factor_is_still_the_next_step(kind):
    tables = [frame["plan"] for frame in frames(half="1", eps="0.2", kind=kind)[:6]]
    for step in range(5):
        (factors, now), (_, then) = (
            t["below" if step % 2 else "beside"] for t in tables[step : step + 2]
        )
        assert read(now) * read(factors) == pytest.approx(read(then), rel=2e-3)


def test_numbers_beyond_a_float_are_written_from_their_logs():
    assert frames(half="1", eps="1e-4", max_iter="10")[0]["plan"]["amounts"][5] == "1.14e-4343"
    assert [from_log(math.log(x)) for x in (0.9996, 999.6, 0.00012, 5e6)] == [
        "1.00",
        "1,000",
        "1.20e-4",
        "5.00e6",
    ]


def test_a_cell_has_its_cost_less_the_two_prices():
    table = frames(eps="0.02")[-1]["potentials"]
    f, g = read(*table["beside"]), read(*table["below"])
    left = read(table["notes"])
    assert left == pytest.approx((COST - f[:, None] - g).ravel(), abs=0.016)
    sent = read(table["amounts"])
    assert table["caption"].endswith("in bold, 12 × exp(−that ÷ €0.18)")
    assert sent == pytest.approx(12 * np.exp(-left / 0.18), rel=0.03, abs=0.005)
    assert left[sent > 0].max() < left[sent == 0].min()


def best_total(cost, supply, demand, sign):
    n, m = cost.shape
    sums = np.vstack([np.kron(np.eye(n), np.ones(m)), np.kron(np.ones(n), np.eye(m))])
    limits = [(0, 0 if math.isinf(c) else None) for c in cost.flat]
    given = sign * np.nan_to_num(cost, posinf=0).ravel()
    return sign * linprog(given, A_eq=sums, b_eq=np.r_[supply, demand], bounds=limits).fun


@pytest.mark.parametrize("method", ["half", *(m.name for m in METHODS if "balanced" in m.takes)])
@pytest.mark.parametrize("seed", range(4))
def test_the_best_cost_lies_between_the_two_bounds_at_every_iteration(seed, method):
    rng, sign = np.random.default_rng(seed), (-1) ** seed
    cost = rng.integers(-5 * (seed > 1), 20, (4, 3)).astype(float)
    cost[0, 0] = math.inf if seed in (1, 2) else cost[0, 0]
    supply, demand = np.array([2, 5, 0, 6]), np.array([4, 4, 5])
    lists = ("_".join(f"{x:g}" for x in each.flat) for each in (supply, demand, cost))
    link = f"problem=table&table=S_T_$_t~a_b_c_d~p_q_r~{'~'.join(lists)}&max_iter=30"
    link += "&half=1" if method == "half" else f"&method={method}"
    link += "&goal=profit" * (sign < 0)
    best, shown = best_total(cost, supply, demand, sign), 0
    for eps in 0.003, 0.05, 1:
        spec = set_up(f"/playground?{link}&eps={eps}").spec
        run = spec.compute(work := Work())
        run.finish()
        scene = spec.scene(run, work)
        assert scene.panels[3][0]["best"]["at"] == pytest.approx(best)
        for _, shot in run.snapshots:
            money = scene.draw(shot, False)["money"]
            for name, side in ("prices", -sign), ("plan", sign):
                shown += name in money
                assert name not in money or side * (money[name]["at"] - best) > -1e-7
    assert shown > 6


def test_the_bounds_close_in_to_what_entropy_leaves():
    money = frames(eps="0.005")[-1]["money"]
    shares = np.array([3, 2, 3, 1, 3]) / 12  # of the best plan
    assert money["plan"]["at"] == pytest.approx(44, abs=1e-3)
    assert money["prices"]["at"] == pytest.approx(
        44 + 12 * 0.045 * shares @ np.log(shares), abs=1e-3
    )


def test_a_relaxed_plan_is_given_no_bounds():
    app = visit("playground", problem="table", kind="unbalanced")
    assert "need not meet the sums" in handle_of(app).scene.panels[3][0]["empty"]
    assert "money" not in handle_of(app).draw(0)


def test_the_totals_of_shares_are_not_those_of_their_rounded_figures():
    thirds = from_costs(np.arange(12.0).reshape(3, 4))
    assert read_only(thirds)["totals"] == ["1", "1"]
