"""NumPy's files as tables."""

import io
import pickle

import numpy as np
import pytest

import sinkcore as sc
from sinkcore.io.tables import inspect_table

X, Y = np.arange(24.0).reshape(6, 4) / 7, np.array([0, 1, 2, 0, 1, 2])


def npy(array, **options):
    np.save(file := io.BytesIO(), array, **options)
    return file.getvalue()


def npz(save=np.savez, **arrays):
    save(file := io.BytesIO(), **arrays)
    return file.getvalue()


@pytest.mark.parametrize(
    "array",
    [X, X.astype(">f4"), np.asfortranarray(X), X.reshape(6, 2, 2), X > 1, (7 * X).astype("u1")],
    ids=["plain", "big-endian single", "by columns", "images", "booleans", "bytes"],
)
def test_an_array_keeps_its_values_with_or_without_options(array):
    frame = sc.read_table(npy(array))
    assert list(frame) == ["column 1", "column 2", "column 3", "column 4"]
    np.testing.assert_array_equal(frame, array.reshape(6, 4).astype(float))
    np.testing.assert_array_equal(sc.read_table(npy(array), last_row=4), frame.iloc[:3])


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_an_archive_s_vectors_stand_beside_its_matrix(save):
    table = inspect_table(npz(save, y=Y, X=X, kind=np.array(list("abcabc")), classes=np.arange(3)))
    assert list(table.frame) == ["y", "X 1", "X 2", "X 3", "X 4", "kind"]
    assert table.cells(["y", "kind"]).iloc[1].tolist() == ["1", "b"]
    assert '"classes"' in table.notes[0] and not table.doubts


def test_of_two_matrices_one_is_read_with_its_own_vector_and_a_doubt():
    data = npz(Xs=X, ys=Y, Xt=X + 1, yt=Y + 1)
    first, second = inspect_table(data), inspect_table(data, sheet="Xt")
    assert first.fixes[first.doubts[0]] == ("sheet", "Xt") and not second.doubts
    assert list(first.frame)[-1] == "ys" and "yt" not in first.frame
    np.testing.assert_array_equal(second.frame, np.c_[X + 1, Y + 1])


def test_records_vectors_and_long_whole_numbers():
    records = np.array([(1.5, b"a"), (2.5, b"b")], [("x", "f8"), ("label", "S1")])
    assert sc.read_table(npy(records)).to_dict("list") == {"x": [1.5, 2.5], "label": ["a", "b"]}
    assert sc.read_table(npy(Y)).shape == (6, 1)
    assert sc.read_table(npy(np.array([2**53 + 1, 1]))).iloc[0, 0] == "9007199254740993"


class Loud:
    def __reduce__(self):
        return pytest.fail, ("It was unpickled.",)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (npy(np.array([Loud()]), allow_pickle=True), "Python objects"),
        (npz(X=X, names=np.array([Loud()] * 6)), '"names" holds Python objects'),
        (pickle.dumps(Loud()), "."),
        (npy(X)[:-9], "damaged|cut short"),
        (npy(X).replace(b"(6, 4), }      ", b"(999999999, 4)}"), "cut short"),
        (npz(X=X)[:200], "damaged"),
        (npy(X + 1j), "complex"),
        (npy(np.float64(3)), "no rows"),
        (npy(X[:0]), "no rows"),
        (npz(format=np.array("csr"), shape=Y[:2], data=Y), "sparse"),
        (npz(np.savez_compressed, X=np.zeros((14_000, 1_000))), "unpacks"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_used_is_refused_with_its_cause(data, cause):
    with pytest.raises(sc.InputError, match=cause):
        sc.read_table(data)
