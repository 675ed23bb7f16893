"""The exercise notebooks: as a student gets them, and with the solutions put in."""

import ast
import json

import numpy as np
import pytest

import sinkcore as sc
from sinkui.common.paths import ROOT
from tests.sinkui.hosts.front_end import FrontEnd

FOLDER = ROOT / "docs" / "exercises"
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::RuntimeWarning")]


def run(name, solved):
    """The notebook's variables, and the value of each cell that ends with one."""
    source = (FOLDER / "solutions.py").read_text("utf-8")
    solutions = {n.name: n for n in ast.parse(source).body if isinstance(n, ast.FunctionDef)}
    names, values = {}, []
    for cell in json.loads((FOLDER / f"{name}.ipynb").read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            assert cell["outputs"] == []
            body = ast.parse("".join(cell["source"])).body
            if solved and "exercise" in cell["metadata"].get("tags", ()):
                body = [solutions[body[0].name]]
            last = body.pop().value if isinstance(body[-1], ast.Expr) else None
            exec(compile(ast.Module(body, []), name, "exec"), names)
            if last:
                values.append(eval(compile(ast.Expression(last), name, "eval"), names))
    return names, values


def residuals(race):
    history = FrontEnd(race).table("history.csv")
    return [rows.residual.to_numpy() for _, rows in history.groupby("method", sort=False)]


@pytest.mark.parametrize("name", ["1-sinkhorn", "2-relax", "3-momentum"])
def test_run_all_works_before_anything_is_filled_in(name):
    _, (*_, check, race) = run(name, solved=False)
    assert check.passed == (name == "3-momentum")  # that one starts as plain Sinkhorn
    assert len(FrontEnd(race).page["run"]["tracks"]) == 3


def test_only_logarithms_survive_a_small_eps():
    _, (_, first_check, check, race) = run("1-sinkhorn", solved=True)
    assert list(first_check.results.values()) == [True] * 4 + [False] and check.passed
    mine, _, built_in = residuals(race)
    np.testing.assert_allclose(mine, built_in, rtol=1e-6)
    statuses = [track["status"] for track in FrontEnd(race).finish()["tracks"]]
    assert statuses == ["converged", "diverged", "converged"]


def test_the_outlier_is_left_behind_at_a_low_price():
    names, (*_, check, race) = run("2-relax", solved=True)
    mine, built_in, _ = residuals(race)
    np.testing.assert_allclose(mine, built_in, rtol=1e-6)
    example, far = names["example"], names["far"]
    assert check.passed and example.a[far].sum() == pytest.approx(1 / 8, abs=0.01)

    def served(tau):
        problem = sc.Transport(example.cost, example.a, example.b, 0.005, tau_a=tau)
        return names["share_served"](sc.solve(problem), example.a, far)

    assert served(0.01) < 0.01 and served(0.3) < 0.5 < served(1)


def test_the_best_momentum_is_not_the_most():
    names, (*_, check, race) = run("3-momentum", solved=True)
    mine, built_in, plain = residuals(race)
    np.testing.assert_allclose(mine, built_in, rtol=1e-5)
    assert check.passed and 3 * len(mine) < len(plain)
    assert names["candidates"][0] < names["mu0"] < names["candidates"][-1]
