import traceback

import numpy as np
import pytest

import sinkcore as sc
from tests.homework.students import LOGS, RELAXED, SCALING, written

YIELD, LOG_YIELD = "yield f, g", "yield eps * np.log(u), eps * np.log(v)"
WRONG = {
    "underflow": [
        (SCALING,),
        (SCALING, "np.exp(-cost / eps)", "np.exp(-cost / eps) + 1e-100"),
        (SCALING, "(K @ v)", "(K @ v + 1e-16)", "(K.T @ u)", "(K.T @ u + 1e-16)"),
        (SCALING, "-cost / eps", "-np.minimum(cost / eps, 300)"),
        (LOGS, "lse(", "(lambda z, axis: np.log(np.exp(z).sum(axis)))("),
    ],
    "scalings in place of potentials": [
        (SCALING, LOG_YIELD, "yield u, v"),
        (LOGS, YIELD, "yield np.exp(f / eps), np.exp(g / eps)"),
    ],
    "wrong sign": [
        (SCALING, "-cost", "cost"),
        (LOGS, YIELD, "yield -f, -g"),
        (LOGS, "- eps * lse", "+ eps * lse"),
        (LOGS, "g[None, :] - cost", "cost - g[None, :]"),
        (LOGS, "f[:, None] - cost", "-f[:, None] - cost"),
        (LOGS, "eps * np.log(a)", "-eps * np.log(a)"),
    ],
    "ignored weights": [
        (SCALING, "a / (", "1 / (", "b / (", "1 / ("),
        (LOGS, "np.log(b)", "-np.log(len(b))"),
        (LOGS, "eps * np.log(a) ", "", "eps * np.log(b) ", ""),
    ],
    "swapped axes": [
        (LOGS, "axis=1", "axis=2", "axis=0", "axis=1", "axis=2", "axis=0"),
        (LOGS, "f[:, None]", "f"),
        (LOGS, YIELD, "yield g, f"),
        (LOGS, "np.log(a)", "np.log(c)", "np.log(b)", "np.log(a)", "np.log(c)", "np.log(b)"),
        (LOGS, "np.zeros(len(b))", "np.zeros(len(a))"),
        (SCALING, "K.T @ u", "K @ u"),
        (SCALING, "K.T @ u", "u @ K.T", "K @ v", "v @ K"),
    ],
    "misplaced ε": [
        (SCALING, LOG_YIELD, "yield np.log(u), np.log(v)"),
        (SCALING, "-cost / eps", "-cost"),
        (SCALING, "-cost / eps", "-cost * eps"),
        (LOGS, "eps * np.log(a)", "np.log(a)"),
        (LOGS, "(g[None, :] - cost) / eps", "g[None, :] - cost / eps"),
    ],
    "another convention": [(LOGS, YIELD, "yield f - eps * np.log(a), g - eps * np.log(b)")],
    "wrong total mass": [(LOGS, YIELD, "yield f, g - g.mean()")],
    "simultaneous updates": [
        (LOGS, "f = eps", "new = eps", YIELD, f"f = new\n        {YIELD}"),
    ],
    "rescaled input": [
        (LOGS, "    f, g = np", "    cost = cost / cost.max()\n    f, g = np"),
        (LOGS, "    f, g = np", "    a, b = a / a.sum(), b / b.sum()\n    f, g = np"),
    ],
    "no progress": [(LOGS, "True:", "True:\n        g = np.zeros(len(b))")],
    "ignored τ": [(RELAXED, " / (1 + eps / tau_a)", "")],
    "misplaced τ": [
        (RELAXED, "eps / tau_b", "eps / tau_a", ", tau_b=np.inf", ""),
        (RELAXED, "axis=1)) / (1 + eps / tau_a)", "axis=1) / (1 + eps / tau_a))"),
    ],
    "ignored ε": [(LOGS, "    while", "    eps = 0.1\n    while")],
}  # fmt: skip
CASES = [
    pytest.param(name, each, id=f"{name} {k}", marks=[pytest.mark.slow] if k else [])
    for name in WRONG
    for k, each in enumerate(WRONG[name])
]


@pytest.mark.parametrize(("mistake", "source"), CASES)
def test_a_mistake_is_named(mistake, source):
    result = sc.check(written(*source))
    assert not result.passed and not result
    assert result.mistakes == [mistake], result
    assert mistake[1:] in str(result)


def test_what_is_right_is_not_blamed():
    axes = "axis=1", "axis=2", "axis=0", "axis=1", "axis=2", "axis=0"
    assert "weights are" not in str(sc.check(written(LOGS, *axes)))


def test_two_mistakes_are_both_named():
    result = sc.check(written(SCALING, LOG_YIELD, "yield u, v", "b / (", "1 / ("))
    assert result.mistakes == ["scalings in place of potentials", "ignored weights"]
    assert "The update of g does not use b" in str(result)


RIGHT = {
    "logs": (LOGS,),
    "in place": (LOGS, "f = eps", "f[:] = eps", "        g = eps", "        g[:] = eps"),
    "damped": (
        LOGS,
        "        g = eps",
        "        g = g / 2 + 0.5 * eps",
        "(b) - eps",
        "(b) - 0.5 * eps",
    ),
    "yields between the updates": (LOGS, "axis=1)", "axis=1)\n        yield f, g"),
    "needs its τ": (
        RELAXED,
        "tau_a=np.inf",
        "tau_a",
        "/ (1 + eps / tau_a)",
        "* tau_a / (tau_a + eps)",
    ),
}


@pytest.mark.parametrize("source", RIGHT.values(), ids=RIGHT)
def test_a_right_function_passes(source):
    result = sc.check(written(*source))
    assert result.passed and result and not result.mistakes, result
    assert str(result).startswith("mine passes all")


def test_the_report_says_what_holds():
    assert sc.check(written(SCALING)).results == {
        "Equal weights": True, "Unequal weights": True, "Not square": True, "Other scale": True,
        "Small ε": False,
    }  # fmt: skip
    relaxed = sc.check(written(RELAXED))
    assert relaxed.passed and list(relaxed.results)[5:] == [
        "Relaxed rows", "Relaxed columns", "Both relaxed",
    ]  # fmt: skip


def test_a_short_loop_is_not_blamed_on_anything_else():
    result = sc.check(written(LOGS, "while True", "for _ in range(100)"))
    assert not result.passed and not result.mistakes and "while True" in str(result)


def test_an_exception_is_reported_with_its_own_line():
    def mine(cost, a, b, eps):
        yield np.zeros(len(a)), np.zeros(len(b))
        yield undefined  # noqa: F821

    result = sc.check(mine)
    assert "yield undefined" in str(result) and "driver.py" not in str(result)
    assert traceback.extract_tb(result.error.__traceback__)[-1].name == "mine"
    assert not result.passed and not result.mistakes


def test_a_missing_yield_is_reported():
    result = sc.check(written(LOGS, YIELD, "return f, g"))
    assert not result.passed and "returns, where it should yield" in str(result)


def test_a_built_in_method_is_refused():
    with pytest.raises(sc.InputError, match="of your own"):
        sc.check(sc.Sinkhorn())


@pytest.mark.parametrize("eps", [0.1, 0.05, 0.5])
def test_an_eps_of_its_own_is_named_whatever_its_value(eps):
    mine = written(LOGS, "    f, g = np", f"    eps = {eps}\n    f, g = np")
    assert sc.check(mine).mistakes == ["ignored ε"]


def test_solve_ends_at_once_on_scalings_whose_plan_overflows():
    example = sc.examples.make("bumps")
    problem = sc.Transport(example.cost, example.a, example.b, 0.01)
    solution = sc.solve(problem, written(SCALING, LOG_YIELD, "yield u, v"))
    assert solution.status == "diverged" and solution.iterations < 10
    assert "If you yield the scalings" in solution.message
