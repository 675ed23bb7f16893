"""The barycenter against POT, closed forms and its own plans."""

import warnings
from dataclasses import dataclass

import numpy as np
import ot
import pytest
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax, xlogy

import sinkcore as sc
from sinkcore.interfaces import Method
from sinkcore.methods import METHODS
from sinkcore.shapes import gallery
from sinkcore.shapes.kernel import GridKernel
from sinkcore.shapes.problem import BarycenterProblem

every_method = pytest.mark.parametrize("method", [sc.Sinkhorn(), sc.AccSinkhorn(), None], ids=repr)
both_forms = pytest.mark.parametrize("debias", [False, True])
WEIGHTS = np.array([0.2, 0.3, 0.5])


def unit(stack):
    return np.array([each / each.sum() for each in stack])


def pictures(side):
    """With exact zeros, and not square."""
    return unit([gallery.shape(name, side)[2:] for name in ("star", "moon", "left-disc")])


def costs(size):
    return ot.dist(np.linspace(0, 1, size)[:, None])


def bells(size, middles, deviation):
    return unit([np.exp(-((np.linspace(0, 1, size) - m) ** 2) / 2 / deviation**2) for m in middles])


@pytest.mark.parametrize("eps", [10, 2e-3, 1e-3, 3e-4, 1e-4, 1e-6])
@pytest.mark.parametrize("roughness", [0, 0.05, 0.3, 3])
def test_the_kernel_is_exact_for_any_input(eps, roughness):
    logs = np.random.default_rng(0).normal(size=(23, 40)) * roughness / eps
    logs[3:12], logs[:, 25:-1] = -np.inf, -np.inf
    inputs, outputs = (
        [np.linspace(0.1, 0.5, 23), np.linspace(0, 1, 40)],
        [np.linspace(0, 1, 67)] * 2,
    )
    down, across = (
        np.subtract.outer(*pair) ** 2 / eps for pair in zip(outputs, inputs, strict=True)
    )
    expected = logsumexp(logsumexp(logs - down[:, :, None], axis=1)[:, None] - across, axis=2)
    found = GridKernel(inputs, outputs, eps)(logs)
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12 + 1e-14 / eps)


def test_the_kernel_keeps_a_term_that_a_plain_product_would_lose():
    corners = [np.array([0.0, 1.0])] * 2
    found = GridKernel(corners, corners, 2e-3)(np.array([[0, -np.inf], [-np.inf, -950]]))
    assert found[1, 1] == pytest.approx(-950)  # and not the far corner's −1,000


@every_method
def test_pictures_agree_with_pot(method):
    densities = pictures(24)
    found = sc.barycenter(densities, WEIGHTS, 5e-3, method=method, tol=1e-9)
    theirs = ot.bregman.convolutional_barycenter2d(
        densities, 5e-3, WEIGHTS, stopThr=1e-11, stabThr=1e-300
    )
    assert found.solution.converged and abs(found.density - theirs).sum() < 1e-7


@every_method
@pytest.mark.slow
def test_histograms_agree_with_pot(method):
    densities = unit([gallery.histogram(name, 60) for name in ("comb", "two-bells", "ramp")])
    found = sc.barycenter(densities, WEIGHTS, 3e-3, method=method, tol=1e-9)
    # POT's default method starts from a mean without the weights, and keeps that error for good.
    theirs = ot.barycenter(densities.T, costs(60), 3e-3, WEIGHTS, "sinkhorn_log", stopThr=1e-11)
    assert found.density.shape == (60,) and abs(found.density - theirs).sum() < 1e-7


@every_method
def test_debiased_agrees_with_pot(method):
    """On a grid so coarse that the finest detail converges too."""
    densities = unit(np.random.default_rng(1).random((3, 9, 8)) + 0.3)
    found = sc.barycenter(densities, WEIGHTS, 0.012, True, method, 1e-10)
    theirs = ot.bregman.convolutional_barycenter2d_debiased(
        densities, 0.012, WEIGHTS, stopThr=1e-12
    )
    assert abs(found.density - theirs).sum() < 1e-7
    lines = unit(densities[:, :, 0])
    theirs = ot.bregman.barycenter_debiased(lines.T, costs(9), 0.012, WEIGHTS, stopThr=1e-12)
    assert (
        abs(sc.barycenter(lines, WEIGHTS, 0.012, True, method, 1e-10).density - theirs).sum() < 1e-7
    )


@both_forms
@pytest.mark.parametrize("eps", [3e-3, 1e-4])
def test_gaussians_gain_half_eps_of_variance_unless_debiased(eps, debias):
    x = np.linspace(0, 1, 300)
    q = sc.barycenter(bells(300, (0.25, 0.75), 0.04), [3, 1], eps, debias, tol=1e-6).density
    assert q @ x == pytest.approx(0.375, abs=1e-5)
    assert q @ (x - 0.375) ** 2 == pytest.approx(0.04**2 + (0 if debias else eps / 2), rel=1e-3)


@both_forms
@pytest.mark.parametrize("method", [sc.AccSinkhorn(), None], ids=repr)
def test_at_the_least_eps_the_dense_plans_meet_the_tolerance(method, debias):
    densities = pictures(28)
    found = sc.barycenter(densities, WEIGHTS, 1e-4, debias, method, 1e-3)
    plans = found.solution.plan
    rows = abs(plans.sum(axis=2) - densities.reshape(3, -1)).sum(axis=1)
    columns = abs(plans.sum(axis=1) - found.density.ravel()).sum(axis=1)
    assert found.solution.converged and WEIGHTS @ (rows + columns) <= 1e-3
    assert not plans[densities.reshape(3, -1) == 0].any()
    # With these marginals, plans of this form are optimal if the potentials g balance.
    balance = np.tensordot(WEIGHTS, found.solution.g, 1)
    assert debias or np.ptp(balance) < 1e-12


def test_a_shape_moved_far_is_met_half_way_at_full_size():
    disc = np.pad(gallery.shape("ring", 40), (0, 88))
    q = sc.barycenter([disc, np.roll(disc, (88, 88), (0, 1))], None, 1e-4, debias=True).density
    assert abs(q - np.roll(disc, (44, 44), (0, 1)) / disc.sum()).sum() < 0.01


@both_forms
@every_method
@pytest.mark.slow
def test_the_dual_is_a_lower_bound_that_reaches_the_least_objective(method, debias):
    densities = unit([gallery.histogram(name, 12) for name in ("block", "two-bells", "ramp")])
    cost, eps = costs(12), 0.02

    def transport(a, q):
        """W, and its gradient in q."""
        plan, log = ot.sinkhorn(a[a > 0], q, cost[a > 0], eps, stopThr=1e-12, log=True)
        return np.vdot(cost[a > 0], plan) + eps * (xlogy(plan, plan).sum() - 1), np.log(log["v"])

    def objective(logits):
        q = softmax(logits)
        terms = [(w, *transport(a, q)) for w, a in zip(WEIGHTS, densities, strict=True)]
        value, slope = sum(w * v for w, v, _ in terms), eps * sum(w * g for w, _, g in terms)
        if debias:
            own, g = transport(q, q)
            value, slope = value - own / 2, slope - eps * g
        return value, q * (slope - q @ slope)

    with warnings.catch_warnings(action="ignore"):  # POT's, at the search's wilder points
        least = minimize(objective, np.zeros(12), jac=True, options={"gtol": 1e-9}).fun
    problem = BarycenterProblem(densities, WEIGHTS, eps, debias)
    reference = sc.Reference(problem)
    states = [s for s in sc.iterate(problem, method, tol=1e-7) if s.eps == eps]
    assert reference.dual == pytest.approx(least, abs=1e-7)
    assert max(state.dual for state in states) <= reference.dual + 1e-12
    assert reference.dual - states[-1].dual < 1e-7 < reference.duality_gap(states[0])


def test_a_debiased_run_neither_spirals_away_nor_stops_at_a_collapse():
    densities = [gallery.histogram(name) for name in ("comb", "ramp", "two-bells")]
    found = sc.barycenter(densities, WEIGHTS, 3e-4, True, sc.AccSinkhorn(), 1e-3)
    assert found.solution.iterations < 500
    # With d on one point alone all the sums agree, wherever that point is.
    problem = BarycenterProblem(densities, WEIGHTS, 1e-2, debias=True)
    state = problem.sweep()(np.tile(np.where(np.arange(128) == 9, 0, -1e4), 3))
    assert state.gaps()["marginal_gap"] < 1e-12 and state.residual > 0.5


def test_extrapolation_does_not_collapse_a_debiased_barycenter():
    densities = [gallery.histogram("left-bell"), gallery.histogram("block")]
    found = sc.barycenter(densities, [3, 1], 0.1, debias=True)
    assert abs(found.density - bells(128, [0.2625], 0.047)[0]).sum() < 0.1


def test_auto_starts_from_a_coarser_grid(monkeypatch):
    sketched = sc.barycenter(pictures(128), WEIGHTS, 1e-3, tol=1e-3)
    monkeypatch.setattr(BarycenterProblem, "sketch", lambda *_: None)
    whole = sc.barycenter(pictures(128), WEIGHTS, 1e-3, tol=1e-3)
    assert sketched.solution.state.work < 0.6 * whole.solution.state.work
    assert abs(sketched.density - whole.density).sum() < 3e-3


def test_momentum_and_auto_take_far_fewer_sweeps():
    methods = sc.Sinkhorn(), sc.AccSinkhorn(), sc.Auto()
    runs = (sc.barycenter(pictures(40), WEIGHTS, 1e-3, method=m, tol=1e-3) for m in methods)
    plain, accelerated, auto = (found.solution.state.work for found in runs)
    assert plain > 3 * accelerated > 3 * auto
    assert "our extension" in sc.AccSinkhorn().label_for("barycenter")


def test_scale_zero_weights_and_tiny_grids_change_nothing():
    densities = pictures(16)
    pair = sc.barycenter(densities[:2], None, 0.01, tol=1e-8).density
    scaled = densities * np.array([1e300, 1e-300, 1])[:, None, None]
    assert abs(sc.barycenter(scaled, [7, 7, 0], 0.01, tol=1e-8).density - pair).sum() < 1e-7
    assert sc.barycenter([[1], [2]], None, 0.01).density.tolist() == [1]
    assert sc.barycenter([[1, 0, 0], [0, 0, 1]], None, 1e-4).density == pytest.approx([0, 1, 0])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"densities": [1, 2]}, r"shape is \(2,\)"),
        ({"densities": [[1, 2], [1]]}, "rectangular"),
        ({"densities": [[1, np.nan], [1, 1]]}, r"densities\[0, 1\] is NaN"),
        ({"densities": [[1, 1], [-1, 2]]}, r"densities\[1, 0\] is -1"),
        ({"densities": [[1, 1], [0, 0]]}, r"densities\[1\] is zero everywhere"),
        ({"densities": np.broadcast_to(1, (2, 4000, 4000))}, "too large"),
        ({"densities": np.ones((2, 5000))}, "too large"),
        ({"weights": [1, 1, 1]}, r"expected \(2,\)"),
        ({"weights": [2, -1]}, r"weights\[1\] is -1"),
        ({"weights": [0, 0]}, "Every weight is zero"),
        ({"eps": 0}, "eps"),
        ({"tol": -1}, "tol"),
        ({"debias": "no"}, "True or False"),
        ({"method": "sinkhorn"}, "Expected a method"),
        ({"method": sc.AccSinkhorn(backtrack=True)}, "balanced"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(sc.InputError, match=words):
        sc.barycenter(**{"densities": [[1, 0], [0, 1]], "weights": None, "eps": 0.1} | change)


def test_only_methods_that_ask_for_barycenters_get_one():
    @dataclass(frozen=True)
    class Own(Method):
        label = "Own"

        def steps(self, problem, tol):
            raise AssertionError

    for method in {Own, *METHODS} - {sc.Sinkhorn, sc.AccSinkhorn, sc.Auto}:
        with pytest.raises(sc.InputError, match="this one is barycenter"):
            sc.barycenter([[1, 0], [0, 1]], None, 0.1, method=method())


def test_a_run_that_falls_short_warns_and_huge_plans_are_refused(monkeypatch):
    monkeypatch.setitem(sc.solve.__kwdefaults__, "max_iter", 2)
    with pytest.warns(UserWarning, match="Out of iterations"):
        found = sc.barycenter(pictures(128), None, 1e-3, method=sc.Sinkhorn())
    assert found.density.sum() == pytest.approx(1)
    with pytest.raises(sc.InputError, match="coarser grid"):
        found.solution.plan  # noqa: B018
