import numpy as np
import pytest

import sinkcore as sc
from sinkcore.experiments import acceleration
from sinkcore.experiments.words import Alignment
from sinkui import samples
from sinkui.features.race.presets import PRESETS


@pytest.mark.parametrize("name", PRESETS)
@pytest.mark.slow
def test_acceleration_saves_ten_times_on_every_preset(name):
    preset = PRESETS[name]
    problem = preset.build(preset.eps, 0)
    fast = sc.solve(problem, sc.AccSinkhorn(), tol=preset.tol)
    plain = sc.solve(problem, sc.Sinkhorn(), tol=preset.tol, max_iter=10 * fast.iterations)
    assert fast.converged and not plain.converged


@pytest.mark.parametrize("share", [0.1, 0.003])
def test_the_rounded_plan_is_within_delta(share):
    problem = acceleration.synthetic(30, 20)
    delta = share * problem.cost.max()
    found = acceleration.approximate(problem, delta, sc.AccSinkhorn())
    assert found.converged and 0 <= found.cost - acceleration.exact_cost(problem) <= delta


def test_sweeps_report_progress_and_grow_as_eps_falls():
    problem, seen = acceleration.synthetic(20, 20, 1e-5), []
    table = acceleration.sweep_eps(problem, [sc.Sinkhorn()], [1e-5, 1e-3, 1e-4], 1e-4, seen.append)
    assert table.converged.all() and table.iterations.is_monotonic_increasing
    assert seen == sorted(seen) and 0.6 < seen[-1] <= 1


def test_inside_measures_a_falling_lyapunov_function():
    problem = acceleration.synthetic(20, 20, 1e-4)
    inside = acceleration.Inside(sc.solve(problem, tol=1e-12).state)
    rows = [inside(state) for state in sc.iterate(problem, sc.AccSinkhorn(), tol=1e-5)]
    assert rows[-1]["lyapunov"] < 1e-6 * rows[0]["lyapunov"]
    assert rows[-1]["stable_share"] == pytest.approx(np.mean([row["stable"] for row in rows[1:]]))


def test_transport_translates_better_than_the_nearest_neighbor():
    words = samples.words()
    solution = sc.solve(words.problem(0.01), tol=words.tol)
    accuracy = words.accuracy(solution.state)
    assert accuracy["top-1"] == 100 * (solution.plan.argmax(axis=1) == np.arange(500)).mean()
    assert words.accuracy()["top-1"] == 100 * (words.cost.argmin(axis=1) == np.arange(500)).mean()
    assert accuracy["top-5"] > accuracy["top-1"] > words.accuracy()["top-1"] + 3


def test_a_dictionary_may_give_several_translations_or_none():
    source, target = (["a", "b", "c"], np.eye(3)), (["x", "y", "z"], np.eye(3))
    words = Alignment(source, target, [("a", "z"), ("a", "x"), ("b", "x"), ("q", "x")])
    assert list(words.scored) == [0, 1] and words.accuracy() == {"top-1": 50, "top-5": 100}
    with pytest.raises(sc.InputError, match="swapped"):
        Alignment(source, target, [("x", "a")])
    with pytest.raises(sc.InputError, match="dimensions"):
        Alignment(source, (["x"], np.ones((1, 2))), [("a", "x")])
