"""Elementwise work on a large matrix: in blocks that stay in cache, and on several cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from sinkcore.arrays import BLOCK_ENTRIES, row_blocks

T = TypeVar("T")

ENTRIES_A_THREAD = 4_000_000  # below this, threads only wait on each other


def map_rows(work: Callable[[slice], T], rows: int, columns: int) -> list[T]:
    """The results of `work` on each block of rows, in order."""
    if rows * columns <= BLOCK_ENTRIES:
        return [work(slice(0, rows))]
    threads = rows * columns // ENTRIES_A_THREAD
    if threads < 2 or (threads := min(threads, _allowed_threads())) < 2:
        return _in_turn(work, list(row_blocks(rows, columns)))
    blocks = list(row_blocks(rows, columns // 2))  # larger, to pass the interpreter lock less often
    size = -(-len(blocks) // threads)
    shares = [blocks[start : start + size] for start in range(0, len(blocks), size)]
    with ThreadPoolExecutor(threads) as pool:
        return [result for share in pool.map(partial(_in_turn, work), shares) for result in share]


def _in_turn(work: Callable[[slice], T], blocks: Sequence[slice]) -> list[T]:
    # With a buffer longer than a row, NumPy copies whatever is broadcast along rows into it.
    with np.errstate():  # restores the buffer's size
        np.setbufsize(512)
        return [work(rows) for rows in blocks]


def _allowed_threads() -> int:
    """The number of threads that BLAS may use, so that one limit governs both."""
    return min((library.num_threads for library in _blas().lib_controllers), default=1)


@cache
def _blas() -> Any:
    return ThreadpoolController().select(user_api="blas")
