"""Turn what callers pass into clean numbers, or say what is wrong with it."""

import math
import warnings
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import issparse

from sinkcore.arrays import Array, Mask
from sinkcore.errors import InputError


def number(name: str, value: Any, low: float = 0.0, high: float = math.inf) -> float:
    """Check that a value is a finite real strictly between `low` and `high`, and return it."""
    if getattr(value, "ndim", None) == 0:  # an array's or a tensor's scalar
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real) or not low < float(value) < high:
        wanted = f"above {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        if (low, high) == (0.0, math.inf):
            wanted = "that is positive and finite"
        raise InputError(f"{name} must be a number {wanted}, not {value!r}.")
    return float(value)


def count(name: str, value: Any, low: int = 1, high: float = math.inf) -> int:
    """Check for a whole number from `low` to `high`, and return it. A float such as 1e4 counts."""
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole or not low <= value <= high:
        wanted = f"of at least {low:,}" if high == math.inf else f"from {low:,} to {high:,.0f}"
        raise InputError(f"{name} must be a whole number {wanted}, not {value!r}.")
    return int(value)


def refuse_sparse_or_tracked(name: str, value: Any) -> None:
    """Refuse a sparse matrix or a tensor that needs gradients: the caller must convert those."""
    if issparse(value):
        hint = " A pair that it leaves out then costs 0; set it to inf to forbid the pair."
        raise InputError(
            f"{name} is sparse; pass {name}.toarray().{hint if name == 'cost' else ''}"
        )
    if getattr(value, "requires_grad", False):
        raise InputError(
            f"{name} is a tensor that needs gradients, which sinkcore does not track. "
            f"Pass {name}.detach().cpu()."
        )


def real_array(name: str, value: Any) -> Array:
    """Convert a value to a float64 array, without a copy if it already is one."""
    if np.ma.is_masked(value):
        raise InputError(f"{name} has masked entries; fill them first.")
    refuse_sparse_or_tracked(name, value)
    try:
        array = np.asarray(value)
        if array.dtype.kind in "cmM":
            raise TypeError(f"it holds {array.dtype} values")
        return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, RuntimeError) as error:
        raise InputError(f"{name} must be a rectangular array of real numbers: {error}") from None


def require_finite(name: str, array: Array) -> None:
    _refuse(name, array, ~np.isfinite(array), "every entry must be finite")


def require_costs(name: str, array: Array) -> None:
    _refuse(name, array, ~(array > -math.inf), "a cost must be a number, or +inf to forbid a pair")


def require_masses(name: str, array: Array) -> None:
    require_finite(name, array)
    if array.min() < 0:
        where = ", ".join(map(str, np.unravel_index(array.argmin(), array.shape)))
        raise InputError(f"{name}[{where}] is {array.min():g}; weights cannot be negative.")


def _refuse(name: str, array: Array, bad: Mask, rule: str) -> None:
    if bad.any():
        where = np.unravel_index(bad.argmax(), array.shape)
        value = array[where]
        what = "NaN" if np.isnan(value) else "infinite" if value > 0 else "infinite and negative"
        raise InputError(f"{name}[{', '.join(map(str, where))}] is {what}; {rule}.")


def aligned(name: str, value: Any, axis: str, other_name: str, other: Any, other_axis: str) -> Any:
    """Reorder `value` to match `other`, if both are pandas objects with the same labels.

    An axis is "index" or "columns". Call this from the public function, whose caller is warned.
    """
    if not all(isinstance(item, pd.Series | pd.DataFrame) for item in (value, other)):
        return value
    own, wanted = getattr(value, axis, None), getattr(other, other_axis, None)
    if own is None or wanted is None or len(own) != len(wanted) or own.equals(wanted):
        return value
    if set(own) != set(wanted):
        return value
    found = f"{name} has the labels of {other_name}.{other_axis} in another order"
    if not own.is_unique:
        warnings.warn(f"{found}, but some repeat, so they are matched by position.", stacklevel=3)
        return value
    advice = f"Pass {name}.to_numpy() to match by position."
    warnings.warn(f"{found}, so they are matched by label. {advice}", stacklevel=3)
    return value.reindex(**{axis: wanted})


def weights(name: str, value: Any, size: int, side: str, owner: str = "the cost") -> Array:
    """Non-negative weights for `size` rows, columns or points; uniform when `value` is None."""
    if value is None:
        return np.full(size, 1 / size)
    array = real_array(name, value).copy()
    if array.shape != (size,):
        raise InputError(
            f"{name} has shape {array.shape}, but {owner} has {size} {side}: expected ({size},)."
        )
    require_masses(name, array)
    if not array.any():
        raise InputError(f"Every weight in {name} is zero, so there is no mass to move.")
    if not 1e-100 < array.max() < 1e100:
        raise InputError(f"The largest weight in {name} is {array.max():g}; rescale the weights.")
    return array
