"""pandas objects, sparse matrices and tensors."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import sinkcore as sc

COST = pd.DataFrame([[0.0, 1, 2], [3, 0, 1]], ["x", "y"], ["p", "q", "r"])
A, B = pd.Series([0.3, 0.7], ["x", "y"]), pd.Series([0.1, 0.3, 0.6], ["p", "q", "r"])


@pytest.mark.parametrize("make", [sc.Transport, sc.examples.from_cost])
def test_weights_are_matched_by_label(make):
    with pytest.warns(UserWarning, match="matched by label") as caught:
        made = make(COST, A[::-1], B[["q", "r", "p"]])
    assert [warning.filename for warning in caught] == [__file__] * 2
    np.testing.assert_allclose(np.r_[made.a, made.b], np.r_[A, B])


def test_rounding_and_clouds_match_labels_too():
    with pytest.warns(UserWarning, match="matched by label"):
        np.testing.assert_allclose(sc.round_plan(COST, A[::-1], B).sum(axis=1), A)
    with pytest.warns(UserWarning, match="matched by label"):
        example = sc.examples.from_points(COST, COST[["r", "p", "q"]], A[::-1])
    assert not example.cost.diagonal().any() and list(example.a) == list(A)


@pytest.mark.parametrize("labels", [["x", "y"], [1, 0], ["y", "z"]])
def test_the_same_order_or_unrelated_labels_go_legacy(labels):
    with warnings.catch_warnings(action="error"):
        assert list(sc.Transport(COST, A.set_axis(labels), B).a) == list(A)


def test_repeated_labels_go_legacy_with_a_warning():
    with pytest.warns(UserWarning, match="some repeat"):
        problem = sc.Transport(COST.set_axis(list("ppq"), axis=1), A, B.set_axis(list("qpp")))
    np.testing.assert_allclose(problem.b, B)


class Tensor:
    """Refuses NumPy as PyTorch's does when it needs gradients."""

    requires_grad, shape = True, (2, 2)

    def __array__(self, dtype=None, copy=None):
        raise RuntimeError("Can't call numpy() on Tensor that requires grad.")


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: sc.Transport(sparse.csr_array(np.eye(2))), r"cost\.toarray\(\).* inf to forbid"),
        (lambda: sc.Transport(np.eye(2), sparse.coo_matrix([[1, 1]])), r"a\.toarray"),
        (lambda: sc.round_plan(sparse.eye(2), [1, 1], [1, 1]), r"plan\.toarray"),
        (lambda: sc.Transport(Tensor()), r"cost\.detach"),
        (lambda: sc.Transport(np.eye(2), b=Tensor()), r"b\.detach"),
        (lambda: sc.Transport([Tensor(), Tensor()]), "requires grad"),
        (lambda: sc.examples.from_points(Tensor(), np.eye(2)), r"x\.detach"),
    ],
)
def test_what_numpy_cannot_take_says_what_to_do(call, advice):
    with pytest.raises(sc.InputError, match=advice):
        call()
