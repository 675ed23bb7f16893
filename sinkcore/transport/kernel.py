"""Log-sum-exp over rows and columns at the price of a matrix-vector product.

The potentials of some recent iterate are absorbed into a stored kernel, whose negligible entries
are dropped (Schmitzer, arXiv:1610.06519). Each product comes with a bound on what was dropped. A
sum that the bound does not certify is taken again in the log domain, and once that has cost a
fair part of a rebuild, the kernel is rebuilt. So every sum meets `accuracy`, up to rounding.
"""

import math
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from sinkcore.arrays import Array, Indices, row_blocks, smallest, total
from sinkcore.numerics.blocks import map_rows
from sinkcore.transport.support import Support

DRIFT = 12.0  # how far, in v, the potentials can move before a sparse kernel runs out
SINGLE_PRECISION = 4e-8  # about the mean error of float32 sums; single ones can be worse
SMALL = 20_000  # entries below which neither sparsity nor float32 pays

# When patching in the log domain would cost more than a rebuild. All are shares of the matrix.
PATCH_OVERHEAD = 0.02  # charged for each patch, however few sums it takes
MOST_PATCHED, MOST_DOUBTFUL = 0.5, 0.2  # since the last rebuild, and in one product

# Logs of the least entry and the least scaling. Their product is never denormal, which is slow.
DOUBLE_CUTOFF, DOUBLE_FLOOR = -250.0, -400.0
SINGLE_CUTOFF, SINGLE_FLOOR = -42.0, -44.0
SPARSE_DEEPEST = -150.0  # the least cutoff of a sparse kernel: no drift could use smaller entries
MOST_LIFT = 100.0  # keeps the entries of a nearly weightless column from overflowing
NEGLIGIBLE = -100.0  # the log of a term's share below which a sum cannot feel it
PLAIN_MARGIN = 1.2  # how much deeper the cutoff must be than any exponent, to absorb nothing

# What float32 can hold without losing a column that matters.
SINGLE_UNEVEN = 15.0  # the log of the largest weight over the least; also a row's least cost over ε
SINGLE_DRIFT = 30.0  # the spread of v − v0
SINGLE_LEAST = 1e-24  # the least entry of a copy for Newton steps, whose products stay normal
SINGLE_EXPONENT_ERROR = 2e-7  # relative, of an exponent formed in float32
SINGLE_ROUNDING = 1e-7  # what the dual value must allow for, so that noise is not taken for gain

# Shares of the entries kept. Above the first two, a dense product is faster than a sparse one.
DENSEST_SINGLE, DENSEST_DOUBLE = 0.05, 0.1
FREE_DENSITY, FREE_ENTRIES_A_LINE = 0.04, 8  # below both, more entries cost next to nothing
SAMPLED_ROWS = 24  # by which the density is judged

# The spread of v − v0 up to which a Newton system may use the stored entries: the depth of the
# cutoff beyond what the accuracy needs, plus some slack, as a step needs only rough sums.
REACH_SLACK, LEAST_REACH, MOST_REACH = 8.0, 20.0, 80.0


class Kernel:
    matrix: Any = None  # exp(u0 + v0 − C/ε): dense, or CSR
    transposed: Any = None
    _single: Any = None
    rounding = 0.0
    plain = False  # whether the matrix is exp(−C/ε) itself, dense and in double precision

    def __init__(
        self, support: Support, eps: float, accuracy: float, buffer: Array | None = None
    ) -> None:
        self.support, self.eps, self.accuracy = support, eps, accuracy
        # Fresh memory costs as much as the exponential, so one array serves every dense kernel
        # of a run, and in the end becomes its plan.
        self._buffer = buffer
        # Entries are stored relative to their column's weight, so light columns keep theirs.
        self.lift = np.minimum(support.log_b.max() - support.log_b, MOST_LIFT)
        self.uneven = float(self.lift.max())
        self._row_floor = support.largest_row_minimum / eps  # the largest of the rows' least C/ε
        self.patched = 0.0  # fraction of the matrix redone in the log domain since the rebuild

    def log_row_sums(self, v: Array) -> Array:
        """Each row's log Σ_j exp(v_j − C_ij/ε)."""
        self._last_v = v
        if self.matrix is None or self.patched > MOST_PATCHED:
            self.rebuild(v)
        sums, doubtful = self._product(self.matrix, v, self.v0, self.u0)
        if len(doubtful) > MOST_DOUBTFUL * len(sums):
            self.rebuild(v)
            sums, doubtful = self._product(self.matrix, v, self.v0, self.u0)
        if len(doubtful):
            self.patched += PATCH_OVERHEAD + len(doubtful) / len(sums)
            for part in row_blocks(len(doubtful), len(v)):
                rows = doubtful[part]
                sums[rows] = _log_sum_exp(self.support.exponent(rows, v, self.eps))
        return sums

    def log_column_sums(self, u: Array) -> Array:
        """Each column's log Σ_i exp(u_i − C_ij/ε). `log_row_sums` must have built the kernel."""
        if self.matrix is None:
            self.rebuild(self._last_v)
        sums, doubtful = self._product(self.transposed, u, self.u0, self.v0)
        if len(doubtful):
            self.patched += PATCH_OVERHEAD + len(doubtful) / len(sums)
            for part in row_blocks(len(doubtful), len(u)):
                columns = doubtful[part]
                sums[columns] = _log_sum_exp(self.support.column_exponent(columns, u, self.eps))
        return sums

    def scaling(self, drift: Array) -> tuple[Array, Array]:
        """exp(drift − top) and top, floored so that no product with the kernel is denormal."""
        top = drift[drift.argmax(), ...]
        return np.exp(np.maximum(drift - top, self._log_floor)), top

    def _product(self, matrix: Any, x: Array, x0: Array, y0: Array) -> tuple[Array, Indices]:
        """log(matrix · exp(x − x0)) − y0, and the entries that the error bound does not certify."""
        scaling, top = self.scaling(x if self.plain else x - x0)
        if self.rounding:
            sums = (matrix @ scaling.astype(np.float32)).astype(np.float64)
        else:
            sums = matrix.dot(scaling)
        doubtful, least = _NONE, smallest(sums)
        if least < self._always_certain:
            certain = (self.cutoff * total(scaling) + self.floor_error * len(x)) / self.accuracy
            if least < certain:
                doubtful = (sums < certain).nonzero()[0]
                sums[doubtful] = 1.0
        logs = np.log(sums) + top
        return logs if self.plain else logs - y0, doubtful

    def release(self) -> Array | None:
        """Give up the matrix and its memory. It is rebuilt if it is needed again."""
        buffer, self.plain = self._buffer, False
        self.matrix = self.transposed = self._single = self._buffer = None
        return buffer

    def single(self, v: Array) -> Any:
        """The dense matrix in single precision, if that has the range for v."""
        if (
            self.matrix.dtype == np.float32
            or not self.support.stored
            or np.ptp(v - self.v0) > SINGLE_DRIFT
            or max(self.uneven, self._row_floor) > SINGLE_UNEVEN
        ):
            return self.matrix
        if self._single is None:
            self._single = np.empty(self.matrix.shape, np.float32)
            np.clip(self.matrix, SINGLE_LEAST, math.inf, out=self._single)
        return self._single

    def rebuild(self, v: Array) -> None:
        """Rebuild the kernel with v absorbed, scaling each row by its largest term."""
        n, m = self.support.cost.shape
        self._buffer = self.release()
        self.u0, self.v0, self.patched = np.empty(n), v + self.lift, 0.0
        single = self.accuracy >= SINGLE_PRECISION and self.uneven < SINGLE_UNEVEN and n * m > SMALL
        # Even the exponents can be single, if rounding at their size is within the accuracy.
        size = self.support.cost_range / self.eps + float(abs(v).max())
        error = SINGLE_EXPONENT_ERROR * (size + self._row_floor)
        self._single_exponents = single and self.support.offset is None and error < self.accuracy
        needed = math.log(self.accuracy / m)
        log_cutoff = self._sparse_cutoff(v, needed - DRIFT, single) if size > -needed else None
        if log_cutoff is not None:
            if not self.support.stored:
                self._buffer = None
            self.matrix, self.log_floor = self._sparse(v, log_cutoff), DOUBLE_FLOOR
        else:
            log_cutoff = SINGLE_CUTOFF if single else DOUBLE_CUTOFF
            self.log_floor = SINGLE_FLOOR if single else DOUBLE_FLOOR
            dtype = np.float32 if single else np.float64
            in_range = size + self._row_floor < -log_cutoff / PLAIN_MARGIN
            self.matrix = self._dense(v, log_cutoff, dtype, in_range)
        self.transposed = self.matrix.T
        self.rounding = SINGLE_ROUNDING if self.matrix.dtype == np.float32 else 0.0
        self.cutoff = math.exp(log_cutoff)
        self.floor_error = math.exp(self.log_floor + self.uneven)
        self._log_floor = np.array(self.log_floor)
        # Above any product's error bound, as no scaling exceeds 1.
        self._always_certain = 2 * max(n, m) * (self.cutoff + self.floor_error) / self.accuracy
        reach = needed - log_cutoff + REACH_SLACK
        self.reach = min(max(reach, LEAST_REACH), MOST_REACH) + self.uneven

    def _log_entries(self, rows: slice, v: Array, out: Array | None = None) -> Array:
        if self._single_exponents:
            z = np.multiply(self.support.cost[rows], -1 / self.eps, out=out, dtype=np.float32)
            z += v.astype(np.float32)
        else:
            z = self.support.exponent(rows, v, self.eps, out)
        top = z.max(axis=1)
        self.u0[rows] = -top
        z -= top[:, None]
        if self.uneven:
            z += self.lift.astype(z.dtype)
        return z

    def _sparse_cutoff(self, v: Array, needed: float, single: bool) -> float | None:
        """The log cutoff for a sparse kernel, judged from a few rows; None if dense is faster.

        A very sparse one is cut deeper, which costs little and lets the potentials drift further.
        """
        n, m = self.support.cost.shape
        if n * m <= SMALL:
            return None
        sample = self._log_entries(slice(None, None, max(1, n // SAMPLED_ROWS)), v).ravel()
        density = float((sample > needed).mean())
        cheap = min(FREE_ENTRIES_A_LINE * (n + m) / (n * m), FREE_DENSITY)
        if density > (DENSEST_SINGLE if single else DENSEST_DOUBLE):
            return None
        if density > cheap:
            return needed
        rank = int((1 - cheap) * len(sample))
        return max(min(float(np.partition(sample, rank)[rank]), needed), SPARSE_DEEPEST)

    def _dense(self, v: Array, log_cutoff: float, dtype: Any, in_range: bool) -> Array:
        """Build the dense kernel; with nothing absorbed if exp(−C/ε) is `in_range` of the dtype."""
        n, m = self.support.cost.shape
        self._buffer = np.empty((n, m)) if self._buffer is None else self._buffer
        matrix: Array = self._buffer.ravel().view(dtype)[: n * m].reshape(n, m)
        absorb_nothing = in_range and self.support.offset is None and not self.uneven
        if absorb_nothing:
            self.u0, self.v0 = np.zeros_like(self.u0), np.zeros_like(v)
            self.plain = dtype is np.float64

        def fill(rows: slice) -> None:
            block = matrix[rows]
            if absorb_nothing:
                np.multiply(self.support.cost[rows], -1 / self.eps, out=block)
            else:
                in_place = block if self._single_exponents or dtype is np.float64 else None
                np.clip(self._log_entries(rows, v, in_place), log_cutoff, math.inf, out=block)
            np.exp(block, out=block)

        map_rows(fill, n, m)
        return matrix

    def _sparse(self, v: Array, log_cutoff: float) -> Any:
        n, m = self.support.cost.shape

        def keep(rows: slice) -> tuple[Array, Any, Indices]:
            z = self._log_entries(rows, v)
            kept = np.flatnonzero(z > log_cutoff)
            starts = np.arange(0, z.size + 1, m)
            count = np.diff(np.searchsorted(kept, starts))
            columns = (kept - np.repeat(starts[:-1], count)).astype(np.int32)
            return np.exp(z.ravel()[kept], dtype=np.float64), columns, count

        values, columns, counts = zip(*map_rows(keep, n, m), strict=True)
        pointers = np.concatenate([[0], *counts]).cumsum().astype(np.int32)
        return csr_array((np.concatenate(values), np.concatenate(columns), pointers), (n, m))


_NONE: Indices = np.empty(0, np.intp)


def _log_sum_exp(z: Array) -> Array:
    """The log-sum-exp of each row of z, which is overwritten."""
    top = np.maximum.reduce(z, axis=1)
    z -= top[:, None]
    np.exp(np.maximum(z, NEGLIGIBLE, out=z), out=z)
    result: Array = np.log(total(z, axis=1)) + top
    return result
