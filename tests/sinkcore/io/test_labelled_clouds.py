"""Clouds with labels and many coordinates."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.decomposition import PCA
from sklearn.preprocessing import StandardScaler

import sinkcore as sc
from sinkcore.io.problems import read_cloud, two_batches, two_clouds
from sinkcore.io.problems.roles import Roles, guess_roles
from sinkcore.io.tables import inspect_table
from sinkcore.transport import distances
from sinkcore.transport.classes import Classes


def table(headings):
    rows = (
        ",".join(str(k % 3) if name[0] == "*" else str(k * k % 11 + j / 7) for j, name in pairs)
        for k, pairs in ((k, enumerate(headings.split(","))) for k in range(12))
    )
    return inspect_table("\n".join([headings.replace("*", ""), *rows]).encode())


@pytest.mark.parametrize(
    ("headings", "roles"),
    [
        ("x,y,*label", Roles(("x", "y"), labels="label")),
        ("*Class,x,y", Roles(("x", "y"), labels="Class")),
        ("x,*cluster_id,y,*batch", Roles(("x", "y"), labels="cluster_id")),
        ("*batch,x,y,*cell_type", Roles(("x", "y"), labels="cell_type")),
        ("f1,f2,f3,*y", Roles(("f1", "f2", "f3"), labels="y")),
        ("f1,f2,f3,*target", Roles(("f1", "f2", "f3"), labels="target")),
        ("x,*y", Roles(("x", "y"))),
        ("f1,f2,f3,y", Roles(("f1", "f2", "f3", "y"))),
        ("class_1,class_2,class_3", Roles(("class_1", "class_2", "class_3"))),
    ],
)
def test_a_column_of_labels_is_no_coordinate(headings, roles):
    assert guess_roles(table(headings), table(headings)) == roles


def test_labels_that_only_one_file_has_are_not_its_amounts():
    assert guess_roles(table("x,y,*label"), table("x,y")) == Roles(("x", "y"), labels="label")


def test_a_batch_that_both_files_have_is_not_the_label():
    source, target = table("x,y,*label,*batch"), table("x,y,*batch")
    assert guess_roles(source, target) == Roles(("x", "y"), labels="label")
    assert guess_roles(target, source, 1) == Roles(("x", "y"))


def test_labels_are_matched_as_numbers_and_a_missing_one_is_none():
    source = read_cloud(b"x,label\n0,10\n1,2\n2,\n", ["x"], labels="label")
    target = read_cloud(b"x,label\n0,10.0\n1,2.0\n2,7\n", ["x"], labels="label")
    classes = two_clouds(source, target).classes
    assert classes.names == ("2", "7", "10") and classes.source.tolist() == [2, 0, -1]


def test_scores_of_a_plan_by_hand():
    classes = Classes.of(["a", "a", "b", ""], ["a", "b", "b", ""])
    plan = np.array([[3, 1, 0, 9], [0, 1, 0, 0], [1, 1, 5, 0], [9, 9, 9, 9.0]])
    flows, within, right = classes.scores(plan)
    assert flows.tolist() == [[3, 2], [1, 6]] and (within, right) == (9 / 12, 2 / 3)
    assert classes.predicted(classes.received(plan * [1, 1, 1, 0])).tolist() == [0, 0, 1, -1]


@pytest.mark.parametrize("standardize", [False, True])
@pytest.mark.parametrize("metric", ["sqeuclidean", "euclidean", "cosine"])
def test_costs_are_scipy_s(metric, standardize):
    source, target = two_batches()
    both = np.vstack([source.points, target.points])
    both = StandardScaler().fit_transform(both) if standardize else both
    options = {"cosine": metric == "cosine", "standardize": standardize}
    problem = two_clouds(source, target, 1 if metric == "euclidean" else 2, **options)
    np.testing.assert_allclose(
        problem.unit_costs, cdist(both[:160], both[160:], metric), atol=1e-12
    )
    assert problem.cost.max() == 1


def test_a_point_with_no_direction_is_named():
    cloud = read_cloud(b"name,x,y\nA,1,2\nB,0,0\n", ["x", "y"], names="name")
    with pytest.raises(sc.InputError, match="“B” has only zeros"):
        two_clouds(cloud, cloud, cosine=True)


def test_distances_by_a_product_keep_their_digits_far_from_the_origin(monkeypatch):
    monkeypatch.setattr(distances, "BY_PRODUCT", 0)
    x, y = np.random.default_rng(0).normal(size=(2, 300, 5)) + 1e7
    np.testing.assert_allclose(distances.distances(x, y, 1), cdist(x, y), rtol=1e-7)


@pytest.mark.parametrize("coordinates", [3, 250])
def test_the_plane_is_scikit_learn_s(coordinates):
    rng = np.random.default_rng(0)
    both = rng.normal(size=(400, coordinates)) * np.linspace(3, 0.1, coordinates) ** 4 + 5
    plane, theirs = distances.principal_plane(both[:150], both[150:]), PCA(2, svd_solver="full")
    np.testing.assert_allclose(abs(plane.y), abs(theirs.fit_transform(both)[150:]), atol=1e-3)
    assert plane.share == pytest.approx(theirs.explained_variance_ratio_.sum())
