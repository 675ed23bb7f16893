"""The order of a table's rows changes no result."""

import numpy as np
import pandas as pd
import pytest

import sinkcore as sc
from sinkcore.quantiles import bootstrap
from sinkcore.quantiles.guess import guess_columns
from sinkcore.quantiles.study import Study
from tests.sinkcore.quantiles.references import linear_program, with_one

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def tied_table(rows=160):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"dose": rng.integers(0, 12, rows), "site": rng.choice([*"abc"], rows)})
    table["y"] = np.round(np.sin(table.dose / 2) * 2 + rng.normal(size=rows))
    table["z"] = np.round(table.y + rng.lognormal(size=rows), 1)
    return table.assign(w=rng.integers(0, 4, rows), school=rng.integers(0, 40, rows))


def shuffled(table):
    return table.sample(frac=1, random_state=1).reset_index(drop=True)


@pytest.mark.parametrize("responses", [["y"], ["y", "z"]], ids=len)
def test_a_shuffled_table_gives_the_very_same_model(responses, monkeypatch):
    monkeypatch.setattr(bootstrap, "REFITS", 3)
    table, at = tied_table(), {"dose": 3, "site": "b"}
    first, second = (
        sc.fit_quantiles(
            t[["dose", "site"]], t[responses], 0.1, curves="auto", weights=t.w, clusters=t.school
        )
        for t in (table, shuffled(table))
    )
    level = 0.3 if len(responses) == 1 else (0.3, 0)
    assert first.notes == second.notes
    pd.testing.assert_frame_equal(first.effects(level), second.effects(level), check_exact=True)
    np.testing.assert_array_equal(first.contour(0.8, at), second.contour(0.8, at))


def test_the_solution_keeps_the_callers_order():
    table = tied_table()
    y = table.z + table.index / 1e4
    forward = sc.fit_quantiles(table[["dose"]], y, 0.1).solution
    backward = sc.fit_quantiles(table[["dose"]][::-1], y[::-1], 0.1).solution
    np.testing.assert_allclose(forward.plan, backward.plan[:, ::-1], atol=1e-12)
    assert np.corrcoef(forward.problem.x[:, 0], table.dose)[0, 1] == pytest.approx(1)
    np.testing.assert_allclose(sc.solve(forward.problem, tol=1e-6).plan, forward.plan, atol=1e-5)


def test_the_page_fits_and_holds_out_the_same_rows():
    table = tied_table()
    first, second = (
        Study(t, ["y"], ["dose", "site"], 90, weight="w") for t in (table, shuffled(table))
    )
    for part in "fitted", "held_out":
        assert getattr(first, part).to_numpy().tolist() == getattr(second, part).to_numpy().tolist()
    np.testing.assert_array_equal(first.design.values[:, 0], first.fitted.y)


def test_the_guessed_columns_do_not_depend_on_the_order():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"no": np.arange(50), "a": rng.random(50), "b": rng.random(50)})
    assert guess_columns(table) == guess_columns(shuffled(table)) == (["b"], ["a"])


@pytest.mark.parametrize("wild", [9.99e14, -1e30, 1e7])
def test_a_huge_value_in_any_row_leaves_the_others_their_digits(wild):
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 100, 120)
    y = np.r_[wild, 2 + 0.02 * x[1:] + 0.3 * rng.normal(size=119)]
    expected = linear_program(with_one(x), y.clip(-100, 100), 0.5)[1]
    for step in 1, -1:
        model = sc.fit_quantiles(x[::step], y[::step], 0.1)
        found = model.effects(0.5).iloc[0]
        assert found.effect == pytest.approx(expected, rel=1e-6) and 5e-4 < found.std_error < 3e-3
    assert model.quantile(0.9999 if wild > 0 else 0.0001, x[:1])[0] == pytest.approx(wild, rel=1e-4)
