import threading
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu

from sinkcore.transport import superlu


def made_in_a_thread(factorize):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(superlu.solver, factorize).result()


def test_a_factor_outlives_the_thread_that_asked_for_it():
    matrix, b = np.array([[4.0, 1, 0], [1, 3, 1], [0, 1, 2]]), np.array([1.0, 2, 3])
    solve = made_in_a_thread(lambda: splu(sparse.csc_array(matrix)))
    np.testing.assert_allclose(solve(b), np.linalg.solve(matrix, b))


def test_a_factor_is_dropped_by_the_thread_that_made_it():
    threads = SimpleQueue()

    class Factor:
        def __init__(self):
            threads.put(threading.current_thread())

        def __del__(self):
            threads.put(threading.current_thread())

    solve = made_in_a_thread(Factor)
    maker = threads.get(timeout=30)
    assert threads.empty()
    del solve
    assert threads.get(timeout=30) is maker


def test_a_singular_matrix_is_reported_to_the_caller():
    with pytest.raises(RuntimeError, match="singular"):
        made_in_a_thread(lambda: splu(sparse.csc_array(np.ones((2, 2)))))
