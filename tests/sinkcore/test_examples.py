import numpy as np
import pytest

import sinkcore as sc
from sinkui.features.transport.problems import PROBLEMS


@pytest.mark.parametrize(
    "name", sorted(set(PROBLEMS) - {"points", "cost", "draw", "italy", "table", "batches"})
)
@pytest.mark.parametrize("size", [2, 33])
def test_examples_are_normalized_and_repeatable(name, size):
    example = sc.examples.make(name, size, seed=4)
    assert example.cost.max() == 1 and example.a.sum() == pytest.approx(1) == example.b.sum()
    np.testing.assert_array_equal(example.cost, sc.examples.make(name, size, seed=4).cost)


def test_bad_examples():
    with pytest.raises(sc.InputError, match="choose from"):
        sc.examples.make("nothing")
    with pytest.raises(sc.InputError, match="2 coordinates and the target's 3"):
        sc.examples.from_points(np.ones((4, 2)), np.ones((4, 3)))


def test_the_gap_of_a_cooling_state_is_taken_at_the_problems_eps():
    example = sc.examples.make("moons", 30)
    problem = sc.Transport(example.cost, eps=1e-4)
    state, reference = next(sc.iterate(problem)), sc.Reference(problem)
    mass = np.exp((state.f[:, None] + state.g - problem.cost) / problem.eps).sum()
    dual = state.f.mean() + state.g.mean() - problem.eps * mass
    assert state.eps > problem.eps
    assert reference.duality_gap(state) == pytest.approx(reference.dual - dual)
