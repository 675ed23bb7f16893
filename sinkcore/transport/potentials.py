"""A caller's own pair of potentials (f, g), checked and made into a state."""

import math
from collections.abc import Sequence

import numpy as np

from sinkcore import validation
from sinkcore.arrays import Array
from sinkcore.errors import InputError
from sinkcore.interfaces import Problem
from sinkcore.state import State
from sinkcore.transport.problem import Transport
from sinkcore.transport.state import TransportState
from sinkcore.transport.sweep import TransportSweep

Pair = Sequence[object]  # (f, g)
LARGEST = 1e150  # of a potential over ε: sums of such exponents stay finite


class NotFinite(InputError):
    """A potential is NaN, infinite, or about to be."""


def read_pair(problem: Transport, pair: object) -> tuple[Array, Array]:
    """Check the shapes of a pair of potentials (f, g), and return copies."""
    n, m = problem.cost.shape
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise InputError(
            f"Expected the pair of potentials (f, g), with {n} and {m} entries, not {_what(pair)}."
        )
    for name, value in zip("fg", pair, strict=True):
        if value is None or value is Ellipsis:
            raise InputError(f"{name} is {value}, where an array of numbers should be.")
    f, g = (validation.real_array(name, x).copy() for name, x in zip("fg", pair, strict=True))
    for name, x, size, line in ("f", f, n, "row"), ("g", g, m, "column"):
        if x.shape == (size,):
            continue
        hint = ""
        if (f.shape, g.shape) == ((m,), (n,)):
            hint = " f and g may be in the wrong order, or summed over the wrong axes."
        elif x.size == size:
            hint = f" Use {name}.ravel()."
        elif x.ndim == 0 or x.shape in ((n, m), (n,), (m,)):
            hint = f" A sum along each {line} takes axis={int(name == 'f')}."
        raise InputError(
            f"{name} has shape {x.shape}, but the cost is {n} × {m}, so it needs one entry for "
            f"each {line}: shape ({size},).{hint}"
        )
    return f, g


def state_of(
    problem: Transport, pair: object, sweep: TransportSweep | None = None
) -> TransportState:
    """The state whose plan is exp((f ⊕ g − C)/ε). A run passes its `sweep`, to reuse the kernel.

    Lines of weight zero carry no mass, whatever their potentials: log 0 puts −inf there.
    """
    support, eps = problem.support, problem.eps
    f, g = read_pair(problem, pair)
    f, g = f[support.rows], g[support.columns]
    for name, x, lines in ("f", f, support.rows), ("g", g, support.columns):
        if not (usable := abs(x) < LARGEST * eps).all():
            first = int(usable.argmin())
            value = "NaN" if math.isnan(x[first]) else f"{x[first]:.3g}"
            raise NotFinite(f"{name}[{lines[first]}] is {value}.")
    u = (f if support.offset is None else f - support.offset) / eps
    v = (g if support.column_offset is None else g - support.column_offset) / eps
    sweep = sweep or problem.sweep()
    state = sweep.state(u, v, sweep.log_row_sums(v), sweep.log_column_sums(u))
    state.work = math.nan  # how the caller came by them is not known
    return state


def as_state(problem: Problem, state: object) -> State:
    """Build the state of a pair of potentials (f, g); return a `State` unchanged."""
    if isinstance(state, State):
        return state
    if isinstance(getattr(state, "state", None), State):
        raise InputError("Expected a state or a pair (f, g): pass the solution's `.state`.")
    if not isinstance(problem, Transport):
        raise InputError(f"Expected a state of the {problem.kind} problem, not {_what(state)}.")
    return state_of(problem, state)


def _what(value: object) -> str:
    if isinstance(value, tuple | list):
        return f"a {type(value).__name__} of length {len(value)}"
    if isinstance(value, np.ndarray):
        return f"one array of shape {value.shape}"
    return "None" if value is None else f"a {type(value).__name__}"
