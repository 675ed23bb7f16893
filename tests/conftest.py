import gc

import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    """The tests run side by side, and idle BLAS threads would spin on each other's cores."""
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session", autouse=True)
def short_collections():
    """The libraries and the list of tests stay to the end, so no collection need visit them."""
    gc.collect()
    gc.freeze()
