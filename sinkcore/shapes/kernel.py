"""The Gaussian kernel of a grid, applied to logarithms at nearly the speed of a plain product."""

import math
from collections.abc import Sequence

import numpy as np

from sinkcore.arrays import Array, Mask

LEAST = -700.0  # the logarithm of a float that is small, and still has all its digits
DIGITS = 40.0  # a term this much smaller than another, in its logarithm, does not change their sum
# A plain product lifts its input and both matrices by this, to use the upper half of the floats.
LIFT = 230.0
# In a block the matrix lies within exp(±REACH), so the terms that count span 4·REACH + DIGITS.
REACH, BLOCK_LIFT = 335.0, 360.0
LOWEST = -1e300  # stands for log 0 where two are subtracted
REST = 10  # calls for which a plain product is not tried, once it has failed


class GridKernel:
    """x ↦ log(K exp x) with K = exp(−|p − p'|²/ε), exact to rounding for any x and any ε.

    K is one small matrix for each of the two axes. `inputs` and `outputs` hold their even points.
    """

    def __init__(self, inputs: Sequence[Array], outputs: Sequence[Array], eps: float) -> None:
        self._axes = [_Axis(*points, eps) for points in zip(inputs, outputs, strict=True)]
        self._resting = 0

    def __call__(self, logs: Array, needed: Mask | bool = True) -> Array:
        """Apply the kernel to `logs`, which may hold −inf. Only `needed` outputs mean anything."""
        if self._resting:
            self._resting -= 1
        elif (sums := self._plain(logs, needed)) is not None:
            return sums
        else:
            self._resting = REST
        down, across = self._axes
        return across.log_sums(down.log_sums(logs).T.copy()).T

    def _plain(self, logs: Array, needed: Mask | bool) -> Array | None:
        """The log sums by a plain product; None if terms that underflowed could have counted."""
        down, across = self._axes
        top = logs.max() - LIFT
        sums: Array = down.lifted @ _exp_above(logs - top, LEAST) @ across.lifted.T
        if sums.min(where=needed, initial=math.inf) < math.exp(LEAST + 2 * LIFT + 2 * DIGITS):
            return None
        np.log(sums, out=sums, where=needed)
        sums += top - 2 * LIFT
        return sums


class _Axis:
    """The Gaussian kernel along one axis, applied to blocks of outputs.

    For the output m + s of the block with middle m, and the input p, both from the inputs' middle,

        −(m + s − p)² = −(m − p)² + 2sp − s(s + 2m).

    The first term is large, and joins the input before its exponential is taken. The second is
    small, and the same in every block: a matrix. The third does not depend on the input.
    """

    def __init__(self, inputs: Array, outputs: Array, eps: float) -> None:
        self.lifted = _exp_above(LIFT - np.subtract.outer(outputs, inputs) ** 2 / eps, LEAST)
        inputs, outputs = inputs - inputs.mean(), outputs - inputs.mean()
        blocks = 1 + int(np.ptp(outputs) * inputs.max() / (REACH * eps))
        width = math.ceil(len(outputs) / blocks)
        offsets = outputs[:width, None] - outputs[:width].mean()
        middles = outputs[::width, None, None] - offsets[0]
        self._before = -((middles - inputs[:, None]) ** 2) / eps
        self._matrix = np.exp(2 * offsets * inputs / eps)
        self._after = -offsets * (offsets + 2 * middles) / eps

    def log_sums(self, logs: Array) -> Array:
        """Apply the kernel down each column of `logs`, in the log domain."""
        exponents = logs + self._before
        tops = exponents.max(axis=1, keepdims=True, initial=LOWEST) - BLOCK_LIFT
        exponents -= tops
        sums: Array = self._matrix @ _exp_above(exponents, BLOCK_LIFT - 2 * REACH - DIGITS)
        np.log(sums, out=sums, where=sums > 0)  # an empty column's top is as good as −inf
        sums += tops
        sums += self._after
        return sums.reshape(-1, logs.shape[1])[: len(self.lifted)]


def _exp_above(exponents: Array, least: float) -> Array:
    """exp of the exponents above `least` and zero elsewhere, which is faster and never denormal."""
    result: Array = np.exp(exponents, out=np.zeros_like(exponents), where=exponents > least)
    return result
