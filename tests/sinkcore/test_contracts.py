"""Problems and sweeps written by others, against nothing but `sinkcore.interfaces`."""

import numpy as np
import pytest

import sinkcore as sc
from sinkcore.interfaces import Problem, Sketchable, Sweep
from tests.oracle import clouds


def declared(*contracts):
    return {name for contract in contracts for name in vars(contract) | contract.__annotations__}


class Only:
    """Lets through the named members, and hides the class that has them."""

    def __init__(self, inner, names):
        vars(self).update(inner=inner, names=names)

    def __getattr__(self, name):
        if name not in self.names:
            raise AttributeError(name)
        return getattr(self.inner, name)

    def __setattr__(self, name, value):
        assert name in self.names
        setattr(self.inner, name, value)

    def __call__(self, v, *, translate=False):
        return self.inner(v, translate=translate)


class Foreign:
    def __init__(self, problem, sweep_names):
        for name in "eps", "kind", "mass", "cost_range", "start", "carry":
            setattr(self, name, getattr(problem, name))
        self.sweep = lambda *arguments: Only(problem.sweep(*arguments), sweep_names)


@pytest.mark.parametrize("method", [sc.Sinkhorn(), sc.AccSinkhorn(), sc.Auto()], ids=repr)
def test_the_contracts_are_all_that_a_method_needs(method):
    problem = sc.Transport(*clouds(560, 560), 5e-3)  # large enough for a sketch
    foreign = Foreign(problem, declared(Sweep))
    foreign.sketch = problem.sketch
    assert isinstance(foreign, Problem) and isinstance(foreign, Sketchable)
    ours, theirs = (sc.solve(p, method, tol=1e-4) for p in (problem, foreign))
    assert list(theirs.history.work) == list(ours.history.work)
    np.testing.assert_array_equal(theirs.plan, ours.plan)


def test_a_sweep_and_a_problem_may_leave_out_what_is_optional():
    problem = sc.Transport(*clouds(30, 20), 1e-3, tau_a=1)
    solution = sc.solve(Foreign(problem, {"rescale", "newton_step", "retune"}), tol=1e-9)
    assert solution.converged
    assert abs(solution.plan - sc.solve(problem, tol=1e-9).plan).sum() < 1e-7
