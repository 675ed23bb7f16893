"""Factorizations of the Hessian, as preconditioners. Each gives None if rounding defeats it."""

import numpy as np
from scipy import linalg, sparse

from sinkcore.arrays import row_blocks
from sinkcore.numerics.linear import Operator
from sinkcore.transport import superlu
from sinkcore.transport.hessian import Hessian


def dense(hessian: Hessian) -> Operator | None:
    n, m = hessian.matrix.shape
    system = np.eye(m)
    for rows in row_blocks(n, m):
        block = hessian.scaled(rows)
        block = block if isinstance(block, np.ndarray) else block.toarray()
        np.clip(block, 1e-30, 2.0, out=block)  # products of less would be denormal
        system -= block.T @ block
    hessian.passes += 20 + m / 12
    try:
        # NumPy's: SciPy brings a second BLAS, whose threads would fight with the first's.
        upper = np.linalg.cholesky(system).T
    except np.linalg.LinAlgError:
        return None
    scale = hessian.diagonal**-0.5
    return lambda r: scale * linalg.cho_solve((upper, False), scale * r, check_finite=False)


def strongest(hessian: Hessian) -> Operator | None:
    """A sparse LU factorization of the Hessian's largest entries only."""
    from scipy.sparse.linalg import splu

    strong = hessian.scaled(slice(None)).tocsr()
    n, m = strong.shape
    budget = 4 * (n + m)
    if strong.nnz > budget:
        strong.data[strong.data < np.partition(strong.data, -budget)[-budget]] = 0.0
    strong.data[strong.data < 1e-12] = 0.0
    strong.eliminate_zeros()
    blocks = [[sparse.eye_array(n), strong], [strong.T, sparse.eye_array(m)]]
    system = sparse.block_array(blocks, format="csc")
    hessian.passes += 50
    try:
        solve = superlu.solver(
            lambda: splu(system, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        )
    except RuntimeError:
        return None
    scale, padding = hessian.diagonal**-0.5, np.zeros(n)
    return lambda r: scale * solve(np.concatenate([padding, scale * r]))[n:]
