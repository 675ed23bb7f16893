import numpy as np
import pytest
from scipy.sparse import issparse
from scipy.special import logsumexp

import sinkcore as sc
from sinkcore.transport.kernel import Kernel
from tests import oracle


@pytest.mark.parametrize("relaxation", oracle.RELAXATIONS)
@pytest.mark.parametrize("eps", [1e-1, 1e-3, 1e-5])
@pytest.mark.slow
def test_sinkhorn_iterates_equal_the_log_domain_ones(eps, relaxation):
    problem = sc.Transport(*oracle.clouds(170, 140), eps, **relaxation)
    states = sc.iterate(problem, sc.Sinkhorn(), tol=1e-13, max_iter=80)
    for state, (f, g) in zip(states, oracle.sinkhorn(problem), strict=False):
        if state.status == "converged" and relaxation:  # then it is at its best shift
            masses = problem.a @ np.exp(-f / problem.tau_a), problem.b @ np.exp(-g / problem.tau_b)
            shift = np.log(masses[0] / masses[1]) / (1 / problem.tau_a + 1 / problem.tau_b)
            f, g = f + shift, g - shift
        np.testing.assert_allclose(state.f, f, rtol=0, atol=1e-13)
        np.testing.assert_allclose(state.g, g, rtol=0, atol=1e-13)


@pytest.mark.parametrize("accuracy", [1e-14, 1e-8, 1e-4])
@pytest.mark.parametrize(("eps", "sparse"), [(1e-2, False), (1e-5, True)])
def test_sums_meet_their_accuracy_however_far_the_potentials_jump(eps, sparse, accuracy):
    cost, a, b = oracle.clouds(200, 180)
    kernel = Kernel(sc.Transport(cost, a, b, 0.1).support, eps, accuracy)
    rng = np.random.default_rng(0)
    for jump in [0, 1, 3, 10, 30, 1000, 0]:
        u, v = jump * rng.normal(size=200), jump * rng.normal(size=180)
        rows, columns = kernel.log_row_sums(v), kernel.log_column_sums(u)
        slack = 2 * accuracy + 1e-15 / eps + 1e-12
        assert abs(rows - logsumexp(v - cost / eps, axis=1)).max() < slack
        assert abs(columns - logsumexp(u - cost.T / eps, axis=1)).max() < slack
    kernel.rebuild(v)
    assert issparse(kernel.matrix) == sparse


@pytest.mark.parametrize("method", [sc.Sinkhorn(), sc.Auto()], ids=repr)
@pytest.mark.parametrize("relaxation", oracle.RELAXATIONS)
@pytest.mark.parametrize(("eps", "offset"), [(1, 0), (0.02, 0), (0.02, -1), (0.02, 30)])
def test_a_plan_scaled_from_the_kernel_is_that_of_its_potentials(eps, offset, relaxation, method):
    cost = oracle.clouds(170, 140)[0] + offset
    solution = sc.solve(sc.Transport(cost, eps=eps, **relaxation), method, tol=1e-9)
    expected = np.exp((solution.f[:, None] + solution.g - cost) / eps)
    assert solution.converged
    np.testing.assert_allclose(solution.plan, expected, rtol=1e-10)
