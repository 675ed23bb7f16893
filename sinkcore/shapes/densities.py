"""The densities and weights of a barycenter: what the caller passed, checked."""

import math

import numpy as np
from numpy.typing import ArrayLike

from sinkcore import validation
from sinkcore.arrays import Array
from sinkcore.errors import InputError

MAX_SIDE = 4_096
MAX_ENTRIES = 4 * 1_024**2  # four pictures of 1,024 × 1,024: a run then takes 1.6 GB
THIN = 4  # times longer than wide


class BoundingBox:
    """The bounding box of one density's mass. Nothing is computed for rows outside it.

    On a thin grid it is the whole grid: a kernel of its own would dwarf the density.
    """

    def __init__(self, density: Array, axes: list[Array]) -> None:
        self.is_whole = max(density.shape) > THIN * min(density.shape)
        spans = (np.flatnonzero(density.any(axis=other) | self.is_whole) for other in (1, 0))
        self.box = tuple(slice(span[0], span[-1] + 1) for span in spans)
        self.axes = [points[span] for points, span in zip(axes, self.box, strict=True)]
        inside = density[self.box]
        self.mask = inside > 0
        self.masses = inside[self.mask]
        self.log_a = np.log(inside, out=np.full_like(inside, -np.inf), where=self.mask)


class Densities:
    """A stack `a` of densities of mass 1, and `weights` that sum to 1.

    `grid` is the shape of one as it was given. In `a`, a histogram is a picture of one column.
    """

    def __init__(self, a: Array, weights: Array) -> None:
        self.grid, self.weights = a.shape[1:], weights
        self.a = a.reshape(len(a), a.shape[1], -1)
        self.axes: list[Array] = [np.linspace(0, 1, size) for size in self.a.shape[1:]]
        self.supports = [BoundingBox(density, self.axes) for density in self.a]

    @classmethod
    def checked(cls, densities: ArrayLike, weights: ArrayLike | None) -> "Densities":
        _refuse_huge(getattr(densities, "shape", ()))  # before a conversion could copy it
        a = validation.real_array("densities", densities)
        _refuse_huge(a.shape)
        if a.ndim not in (2, 3) or not a.size:
            raise InputError(
                "densities must be k histograms of shape (k, n) or k pictures of shape (k, h, w); "
                f"its shape is {a.shape}."
            )
        validation.require_masses("densities", a)
        for k, density in enumerate(a):
            if not density.any():
                raise InputError(f"densities[{k}] is zero everywhere, so it has no mass to move.")
        shares = np.ones(len(a)) if weights is None else validation.real_array("weights", weights)
        if shares.shape != (len(a),):
            raise InputError(
                f"weights has shape {shares.shape}, but densities has shape {a.shape}: expected "
                f"({len(a)},), one for each density along its first axis."
            )
        validation.require_masses("weights", shares)
        if not shares.any():
            raise InputError("Every weight is zero; at least one must be positive.")
        return cls(np.array([_unit(density) for density in a]), _unit(shares))

    def mean(self, stack: Array) -> Array:
        """The weighted mean of a stack: Σ λk stack[k]."""
        return (self.weights @ stack.reshape(len(stack), -1)).reshape(stack.shape[1:])

    def total(self, stack: Array) -> float:
        """The weighted mean of a stack's totals: Σ λk Σ stack[k]."""
        return float(self.mean(stack).sum())


def _unit(masses: Array) -> Array:
    scaled = masses / masses.max()  # so that the sum cannot overflow
    unit: Array = scaled / scaled.sum()
    return unit


def _refuse_huge(shape: tuple[int, ...]) -> None:
    if math.prod(shape) > MAX_ENTRIES or max(shape[1:], default=0) > MAX_SIDE:
        raise InputError(
            f"densities is too large: shape {shape} has over {MAX_ENTRIES:,} entries or "
            f"{MAX_SIDE:,} points on an axis. Use a coarser grid."
        )
