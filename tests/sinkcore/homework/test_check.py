import traceback

import numpy as np
import pytest

import sinkcore as sc
from sinkcore.homework import check
from tests.sinkcore.homework.students import LOGS, RELAXED, SCALING, written

YIELD, LOG_YIELD = "yield f, g", "yield eps * np.log(u), eps * np.log(v)"
ROW_SUM = "lse((g[None, :] - cost) / eps, axis=1)"
ROW_UPDATE = f"eps * np.log(a) - eps * {ROW_SUM}"
KEYWORDS = "tau_a=np.inf, tau_b=np.inf):"


def cooled(schedule, source=LOGS):
    """The source, with ε at iteration k given in terms of the wanted one, `last`."""
    loop = f"    last = eps\n    for k in range(10**9):\n        eps = {schedule}\n"
    return source.replace("    while True:\n", loop)


def summed(by):
    return "lse(", f"(lambda z, axis: {by})("


@pytest.fixture
def impatient(monkeypatch):
    """A wrong function fails sooner."""
    monkeypatch.setattr(check, "PATIENCE", 600)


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
        (cooled("10 * last if k < 300 else last"), "np.log(b)", "-np.log(len(b))"),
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
    "no progress": [
        (LOGS, "True:", "True:\n        g = np.zeros(len(b))"),
        (LOGS, "        g = eps", "        unused = eps"),
    ],
    "ignored τ": [
        (RELAXED, " / (1 + eps / tau_a)", ""),
        (LOGS, "eps):", "eps, tau_a):", f"f = {ROW_UPDATE}", f"f = (f + {ROW_UPDATE}) / 2"),
    ],
    "misplaced τ": [
        (RELAXED, "eps / tau_b", "eps / tau_a", ", tau_b=np.inf", ""),
        (RELAXED, "/ (1 + eps / tau_a)", "* (1 + eps / tau_a)", "tau_a=np.inf", "tau_a"),
        (RELAXED, "axis=1)) / (1 + eps / tau_a)", "axis=1) / (1 + eps / tau_a))"),
    ],
    "ignored ε": [
        (LOGS, "    while", "    eps = 0.1\n    while"),
        (cooled("max(0.5**k, last, 0.01)"),),
    ],
    "wrong ε": [(cooled("2 * last"),), (cooled("0.7**k"),)],
    "guard in the logarithm": [
        (LOGS, *summed("np.log(np.exp(z).sum(axis) + 1e-6)")),
        (LOGS, "np.log(a)", "np.log(a + 1e-3)"),
    ],
    "own potential in the sum": [
        (LOGS, "(g[None, :] -", "(f[:, None] + g -", "(f[:, None] -", "(f[:, None] + g -"),
    ],
    "maximum not added back": [
        (LOGS, *summed("np.log(np.exp(z - z.max(axis, keepdims=True)).sum(axis))")),
        (LOGS, *summed("np.log(np.exp(z - z.max()).sum(axis))")),
    ],
    "missing axis": [
        (LOGS, *summed("lse(z.ravel())")),
        (LOGS, "axis=1", "axis=None", "while True", "for _ in range(200)"),
    ],
    "maximum in place of the sum": [(LOGS, *summed("z.max(axis)"))],
    "update added to the potential": [(LOGS, "f = eps", "f += eps")],
    "missing logarithm": [(LOGS, ROW_SUM, f"np.exp({ROW_SUM})")],
    "wrong logarithm": [(SCALING, "np.log(", "np.log10(")],
    "integer array": [(LOGS, "len(a))", "len(a), int)", "f = eps", "f[:] = eps")],
    "infinite τ": [(RELAXED, "/ (1 + eps / tau_a)", "* tau_a / (tau_a + eps)")],
}  # fmt: skip
CASES = [
    pytest.param(name, each, id=f"{name} {k}", marks=[pytest.mark.slow] if k else [])
    for name in WRONG
    for k, each in enumerate(WRONG[name])
]


@pytest.mark.parametrize(("mistake", "source"), CASES)
def test_a_mistake_is_named(mistake, source, impatient):
    result = sc.check(written(*source))
    assert not result.passed and not result
    assert result.mistakes == [mistake], result
    assert mistake[1:] in str(result)


UNKNOWN = {
    "bounded potentials": (
        LOGS, "= eps *", "= np.clip(eps *", "=1)", "=1), -0.4, 0.4)", "=0)", "=0), -0.4, 0.4)",
    ),
    "a step too long": (LOGS, f"f = {ROW_UPDATE}", f"f += min(0.1 / eps, 3) * ({ROW_UPDATE} - f)"),
    "an exception of its own": (LOGS, "    while", "    assert len(a) == len(b)\n    while"),
    "a limit of its own": (LOGS, YIELD, "yield f * (a.sum() < 2), g"),
}  # fmt: skip


@pytest.mark.parametrize("source", UNKNOWN.values(), ids=UNKNOWN)
def test_an_unknown_mistake_gets_no_name(source, impatient):
    result = sc.check(written(*source))
    assert not result.passed and not result.mistakes, result


def test_what_is_right_is_not_blamed(impatient):
    axes = "axis=1", "axis=2", "axis=0", "axis=1", "axis=2", "axis=0"
    assert "weights are" not in str(sc.check(written(LOGS, *axes)))


def test_half_of_a_cycle_is_not_taken_for_the_whole(impatient):
    result = sc.check(written(LOGS, "(f[:, None] -", "(g -", "(g[None, :] -", "(f[:, None] -"))
    assert result.mistakes == ["missing potential", "own potential in the sum"]


def test_two_mistakes_are_both_named(impatient):
    result = sc.check(written(SCALING, LOG_YIELD, "yield u, v", "b / (", "1 / ("))
    assert result.mistakes == ["scalings in place of potentials", "ignored weights"]
    assert "The update of g does not use b" in str(result)


SINGLE = (
    "    f, g = np.zeros(len(a)), np.zeros(len(b))",
    "    cost, a, b, g = map(np.float32, (cost, a, b, 0 * b))",
)
RIGHT = {
    "logs": (LOGS,),
    "cools in stages": (cooled("last * (100 if k < 500 else 10 if k < 1000 else 1)"),),
    "cools from 1 in a long stage": (cooled("1 if k < 3000 else last"),),
    "single precision": (LOGS, *SINGLE),
    "single precision, widened": (LOGS, *SINGLE, YIELD, "yield f.tolist(), g.tolist()"),
    "stops itself": (
        LOGS,
        YIELD,
        f"{YIELD}\n        if abs(f - ({ROW_UPDATE})).max() < 1e-4 * eps: return",
    ),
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


@pytest.mark.slow
def test_a_slow_function_gets_more_iterations_while_its_dual_climbs():
    slow = written(
        LOGS, f"f = {ROW_UPDATE}", f"f += (0.02 if eps < 0.1 else 1) * ({ROW_UPDATE} - f)"
    )
    assert sc.check(slow).passed


def test_keywords_get_the_relaxed_problems(impatient):
    reads = "**more):\n    tau_a, tau_b = more.get('tau_a', np.inf), more.get('tau_b', np.inf)"
    result = sc.check(written(RELAXED, KEYWORDS, reads))
    assert result.passed and len(result.results) == 8
    result = sc.check(written(LOGS, "eps):", "eps, **more):"))
    assert list(result.results.values()) == [True] * 5 + [False] * 3
    assert result.mistakes == ["ignored τ"] and "in place of **kwargs" in str(result)


@pytest.mark.parametrize("tau", ["more['tau_a']", "more.get('tau_a', 1)"])
def test_a_tau_that_keywords_need_is_always_given(tau):
    reads = f"**more):\n    tau_a, tau_b = {tau}, more.get('tau_b', np.inf)"
    result = sc.check(written(RELAXED, KEYWORDS, reads))
    assert result.passed and list(result.results)[5:] == ["Relaxed columns"]


@pytest.mark.parametrize(("source", "count"), [(LOGS, 5), (RELAXED, 8)], ids=["hard", "relaxed"])
def test_a_wrapper_gets_the_problems_of_what_it_wraps(source, count):
    inner = written(source)
    result = sc.check(lambda *arguments, **keywords: inner(*arguments, **keywords))
    assert result.passed and len(result.results) == count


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
def test_an_eps_of_its_own_is_named_whatever_its_value(eps, impatient):
    mine = written(LOGS, "    f, g = np", f"    eps = {eps}\n    f, g = np")
    assert sc.check(mine).mistakes == ["ignored ε"]


def test_solve_ends_at_once_on_scalings_whose_plan_overflows():
    example = sc.examples.make("bumps")
    problem = sc.Transport(example.cost, example.a, example.b, 0.01)
    solution = sc.solve(problem, written(SCALING, LOG_YIELD, "yield u, v"))
    assert solution.status == "diverged" and solution.iterations < 10
    assert "If you yield the scalings" in solution.message
