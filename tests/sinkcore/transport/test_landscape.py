import math

import numpy as np
import ot
import pytest
from scipy.special import logsumexp

import sinkcore as sc
from sinkcore.numerics.contours import contours
from sinkcore.transport.landscape import Landscape
from tests import oracle


def dual(problem, f, g):
    """The dual objective, from its definition."""

    def gain(weights, prices, tau):
        return weights @ (prices if tau == math.inf else tau * (1 - np.exp(-prices / tau)))

    mass = np.exp(logsumexp((f[:, None] + g - problem.cost) / problem.eps))
    return (
        gain(problem.a, f, problem.tau_a) + gain(problem.b, g, problem.tau_b) - problem.eps * mass
    )


def with_best_rows(problem, g):
    return oracle.update(problem.cost, g, problem.a, problem.eps, problem.tau_a), g


def best_dual(problem):
    """By strong duality, the objective of POT's plan."""
    cost, a, b, eps = problem.cost, problem.a, problem.b, problem.eps
    if problem.kind == "balanced":
        plan = ot.sinkhorn(a, b, cost, eps, "sinkhorn_log", numItermax=100_000, stopThr=1e-14)
    else:
        taus, limits = (problem.tau_a, problem.tau_b), {"numItermax": 100_000, "stopThr": 1e-15}
        plan = ot.sinkhorn_unbalanced(a, b, cost, eps, taus, reg_type="entropy", **limits)
    value = np.vdot(cost + eps * (np.log(plan + 1e-300) - 1), plan)
    for tau, sums, weights in (problem.tau_a, plan.sum(1), a), (problem.tau_b, plan.sum(0), b):
        value += (
            0 if tau == math.inf else tau * (sums * np.log(sums / weights) - sums + weights).sum()
        )
    return value


def height_of(landscape, f, g):
    return landscape.heights(landscape.places(np.r_[f, g][None]))[0]


@pytest.mark.filterwarnings("ignore:If reg_type")
@pytest.mark.parametrize("taus", oracle.RELAXATIONS)
@pytest.mark.parametrize("eps", [0.01, 0.2])
def test_heights_in_the_plane_of_the_modes_are_the_dual_computed_directly(taus, eps):
    problem = sc.Transport(*oracle.clouds(7, 6), eps, **taus)
    landscape, top = Landscape(problem), best_dual(problem)
    assert not landscape.axes
    sizes = np.repeat([1e-3, 0.1, 2, 15], 4)[:, None]
    places = np.random.default_rng(0).normal(size=(16, 2)) * sizes
    prices = landscape.modes.best + places @ landscape.modes.shapes[:2]
    wanted = [top - dual(problem, *with_best_rows(problem, g)) for g in prices]
    assert landscape.heights(places) == pytest.approx(wanted, rel=1e-6, abs=1e-11)


@pytest.mark.filterwarnings("ignore:If reg_type")
@pytest.mark.parametrize(("columns", "taus"), [(3, {}), *((2, t) for t in oracle.RELAXATIONS[1:])])
def test_an_exact_picture_has_the_gap_of_any_prices(columns, taus):
    cost, a, b = oracle.clouds(5, columns)
    problem = sc.Transport(cost, 7 * a, 7 * b, 0.03, **taus)
    landscape, top = Landscape(problem), best_dual(problem)
    for g in np.random.default_rng(1).normal(size=(5, columns)):
        pair = with_best_rows(problem, g)
        assert height_of(landscape, *pair) == pytest.approx(top - dual(problem, *pair))


@pytest.mark.parametrize(
    ("shape", "method", "exact_at"),
    [
        ((2, 2), sc.Sinkhorn(), ("half", "whole")),
        ((6, 3), sc.Sinkhorn(), ("half",)),
        ((6, 3), sc.AccSinkhorn(), ("whole",)),
        ((3, 2), sc.Sinkhorn(), ("whole",)),
    ],
)
def test_where_the_picture_is_exact_its_height_is_the_runs_duality_gap(shape, method, exact_at):
    problem = sc.Transport(*oracle.clouds(*shape), 0.05)
    landscape, top = Landscape(problem), best_dual(problem)
    for whole in sc.iterate(problem, method, max_iter=5):
        for state in ({"half": whole.halfway, "whole": whole}[name] for name in exact_at):
            assert height_of(landscape, state.f, state.g) == pytest.approx(
                top - state.dual, abs=1e-12
            )


def test_half_steps_on_two_by_two_are_a_staircase():
    problem = sc.Transport(*oracle.clouds(2, 2), 0.05)
    landscape, prices = Landscape(problem), [np.zeros(4)]
    for whole in sc.iterate(problem, sc.Sinkhorn(), max_iter=4):
        prices += [np.r_[state.f, state.g] for state in (whole.halfway, whole)]
    moves = abs(np.diff(landscape.places(np.array(prices)), axis=0)) > 1e-12
    assert moves.tolist() == [[True, False], [False, True]] * 4
    assert landscape.axes == [((0, 0), (0, 1)), ((1, 0), (1, 1))]


def test_heights_hold_where_the_best_plan_has_underflowed():
    problem = sc.Transport(*oracle.clouds(7, 6), 3e-4)
    landscape = Landscape(problem)
    places = np.random.default_rng(0).normal(size=(8, 2)) / 3
    prices = landscape.modes.best + np.r_[[[0, 0]], places] @ landscape.modes.shapes[:2]
    top, *others = (dual(problem, *with_best_rows(problem, g)) for g in prices)
    assert landscape.heights(places) == pytest.approx(top - np.array(others))


def test_heights_keep_their_digits_far_below_the_duals_rounding():
    landscape = Landscape(sc.Transport(*oracle.clouds(7, 6), 0.05))
    wanted = (1 - landscape.modes.rates[:2]) * 1e-22 / (2 * 0.05)
    assert landscape.heights(1e-11 * np.eye(2)) == pytest.approx(wanted, rel=1e-3, abs=0)


def test_lines_with_no_mass_are_no_part_of_it():
    cost, a, b = oracle.clouds(4, 4)
    b = np.array([b[0] + b[1], 0, b[2], b[3]])
    assert Landscape(sc.Transport(cost, a, b, 0.1)).axes == [((1, 0), (1, 3)), ((1, 2), (1, 3))]


@pytest.mark.parametrize(
    ("problem", "why"),
    [
        (sc.Transport([[1, 2, 3]]), "one source"),
        (sc.Transport(np.zeros((2, 1_001))), "up to 1,000"),
        (sc.Transport(np.where(np.eye(4), 0, np.inf)), "forbidden routes"),
    ],
)
def test_it_says_why_it_cannot_be_drawn(problem, why):
    with pytest.raises(sc.InputError, match=why):
        Landscape(problem)


@pytest.mark.parametrize("eps", [1e-4, 0.005, 0.3])
@pytest.mark.parametrize("name", ["4x4", "mixtures", "spiral"])
def test_each_contour_is_at_its_level(name, eps):
    example = sc.examples.make(name, 24, seed=3)
    landscape = Landscape(sc.Transport(example.cost, example.a, example.b, eps))
    levels, directions, radii = contours(landscape.heights, landscape.quadratic_within, 1, 1e-12)
    level, ray = np.nonzero(radii < 1)
    points = radii[level, ray, None] * directions[ray]
    assert len(level) > 1_000
    # Within a hundredth of its size, since on a steep wall the height itself is very sensitive.
    assert (landscape.heights(0.99 * points) < levels[level]).all()
    assert (landscape.heights(1.01 * points) > levels[level]).all()
