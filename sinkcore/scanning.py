"""One run for each combination of some parameters' values, as a table."""

import dataclasses
import math
import secrets
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import product
from typing import Any, Self

import pandas as pd

from sinkcore import validation
from sinkcore.arrays import Array
from sinkcore.driver import iterate
from sinkcore.errors import InputError
from sinkcore.interfaces import Method, Problem
from sinkcore.methods.auto import Auto
from sinkcore.methods.function import FunctionMethod
from sinkcore.state import State, Status
from sinkcore.transport.exact import exact_plan
from sinkcore.transport.gaps import ot_distance_gap, transport_cost
from sinkcore.transport.problem import Transport

MAX_CELLS = 100_000
MAX_EXACT_ENTRIES = 4_000_000  # beyond it the linear program can take longer than the scan

AnyMethod = Method | Callable[..., Iterator[Any]]
Row = dict[str, Any]
ORIGIN = "scan"  # in a table's `attrs`


class Origin(str):
    """The arguments of a scan, kept with its table so that `sinkui.watch` can play its runs.

    pandas copies `attrs` at every step, and writes them into files. To it this is only a name.
    """

    problem: Problem
    method: AnyMethod
    baseline: AnyMethod | None
    values: dict[str, list[Any]]
    tol: Any
    max_iter: Any

    def arguments(self, cell: Row) -> tuple[Problem, AnyMethod, float | None, int]:
        """The arguments of `solve` for one row's scanned values."""
        varied = [name for name in cell if name not in ("tol", "max_iter")]
        of_problem, of_method = _owners(self.problem, self.method, varied)
        problem: Any = self.problem
        if of_problem:
            problem = problem.with_parameters(**{name: cell[name] for name in of_problem})
        method = _method_with(self.method, {name: cell[name] for name in of_method})
        return problem, method, cell.get("tol", self.tol), cell.get("max_iter", self.max_iter)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def scan(
    problem: Problem,
    method: AnyMethod | None = None,
    *,
    tol: float | Iterable[float] | None = None,
    max_iter: int | Iterable[int] = 10_000,
    baseline: AnyMethod | None = None,
    **values: Any,
) -> pd.DataFrame:
    """Solve once for every combination of some values. Each run starts afresh, as in `solve`.

        scan(problem, AccSinkhorn(), eps=[0.01, 0.001], mu0=[0.01, 0.05, 0.2])

    Args:
        problem: A `Transport`, or the `problem` of any `Solution`.
        method: A method or a generator function, as in `solve`; by default `Auto()`.
        tol: The residual at which to stop, as in `solve`; or a list to scan.
        max_iter: The iteration limit, or a list to scan.
        baseline: A method to compare with, such as `Sinkhorn()`. It adds the column `speed_up`:
            its work over the method's, or NaN unless both converged.
        values: A list for each parameter to scan. The problem's are `eps` and, for a `Transport`,
            `tau_a`, `tau_b`, or `tau` for each side that is relaxed; a τ of None makes its side
            hard. The method's are its fields, such as `mu0` or `eta`, or a plain function's
            arguments after the first four.

    Returns:
        A DataFrame with a row for each run, the last keyword changing fastest. The columns are the
        scanned values, and the last iteration's `status`, `iterations`, `work` (passes over the
        kernel), `residual`, and gaps as in `State.gaps`. A `Transport` adds `cost`, which is
        ⟨C, P⟩; `mass`, the plan's total; and `cost_gap`, which is `ot_distance_gap`, or NaN if
        there is no exact plan or the cost has over four million entries. In a notebook,
        `sinkui.watch` shows the table as a map.

    Raises:
        InputError: If a keyword names no parameter, a value is out of range, or there are over
            100,000 combinations. A run that does not converge raises nothing: see `status`.
    """
    iterate(problem)  # refuses what is no problem
    problem = getattr(problem, "as_solved", None) or problem
    limits = {"tol": tol, "max_iter": max_iter}
    values |= {name: value for name, value in limits.items() if _is_list(value)}
    axes = {name: _listed(name, value) for name, value in values.items()}
    if (size := math.prod(map(len, axes.values()))) > MAX_CELLS:
        raise InputError(f"These lists make {size:,} runs; a scan takes up to {MAX_CELLS:,}.")
    _, of_method = _owners(problem, method, [name for name in axes if name not in limits])
    origin = Origin(secrets.token_hex(8))
    origin.problem, origin.method = problem, Auto() if method is None else method
    origin.baseline, origin.values, origin.tol, origin.max_iter = baseline, axes, tol, max_iter

    def start(cell: Row, instead: AnyMethod | None = None) -> tuple[Problem, Iterator[State]]:
        varied, own, tol, max_iter = origin.arguments(cell)
        chosen = own if instead is None else instead
        return varied, iterate(varied, chosen, tol=tol, max_iter=max_iter)

    # A bad value is refused now, and not after the runs that come before it.
    firsts = {name: options[0] for name, options in axes.items()}
    for name, options in axes.items():
        for value in options:
            start(firsts | {name: value})
    if baseline is not None:
        start(firsts, baseline)

    exact = exact_plan_if_any(problem)
    baselines: dict[tuple[Any, ...], Row] = {}
    rows = []
    for combination in product(*axes.values()):
        cell = dict(zip(axes, combination, strict=True))
        varied, states = start(cell)
        row = cell | measures(varied, _last(states), exact)
        if baseline is not None:
            key = tuple(value for name, value in cell.items() if name not in of_method)
            if key not in baselines:
                baselines[key] = effort(_last(start(cell, baseline)[1]))
            row["speed_up"] = speed_up(row, baselines[key])
        rows.append(row)
    table = pd.DataFrame(rows)
    table.attrs[ORIGIN] = origin
    return table


def effort(state: State) -> Row:
    """A run's status, iterations, work and residual, from its last state."""
    return {
        "status": state.status.value,
        "iterations": state.iteration,
        "work": state.work,
        "residual": state.residual,
    }


def measures(problem: Problem, state: State, exact: Array | None) -> Row:
    """A row of the table, less the scanned values. `exact` is from `exact_plan_if_any`."""
    row = effort(state) | state.gaps()
    if isinstance(problem, Transport):
        plan = state.plan
        gap = math.nan if exact is None else ot_distance_gap(problem, plan, exact)
        row |= {"cost": transport_cost(problem, plan), "cost_gap": gap, "mass": float(plan.sum())}
    return row


def speed_up(row: Mapping[str, Any], baseline: Mapping[str, Any]) -> float:
    converged = row["status"] == baseline["status"] == Status.CONVERGED
    return float(baseline["work"] / row["work"]) if converged and row["work"] else math.nan


def exact_plan_if_any(problem: Problem) -> Array | None:
    if not isinstance(problem, Transport) or problem.cost.size > MAX_EXACT_ENTRIES:
        return None
    try:
        return exact_plan(problem)
    except InputError:  # a relaxed problem need not have a plan with both marginals
        return None


def _last(states: Iterator[State]) -> State:
    return deque(states, maxlen=1)[0]


def _is_list(value: Any) -> bool:
    is_scalar = isinstance(value, str | bytes) or getattr(value, "ndim", None) == 0
    return isinstance(value, Iterable) and not is_scalar


def _listed(name: str, value: Any) -> list[Any]:
    options = list(value) if _is_list(value) else [value]
    validation.count(f"The number of values of {name}", len(options))
    return [option.item() if getattr(option, "ndim", None) == 0 else option for option in options]


def _owners(problem: Problem, method: Any, names: list[str]) -> tuple[list[str], list[str]]:
    """Split parameter names into the problem's and the method's."""
    of_problem, of_method = getattr(problem, "parameters", ()), _fields(method)
    for name in names:
        if name not in (*of_problem, *of_method):
            known = ", ".join(dict.fromkeys([*of_problem, *of_method, "tol", "max_iter"]))
            raise InputError(f"Neither the problem nor the method has {name!r}. Scan: {known}.")
    return [n for n in names if n in of_problem], [n for n in names if n not in of_problem]


def _fields(method: Any) -> list[str]:
    if dataclasses.is_dataclass(method) and not isinstance(method, type):
        return [field.name for field in dataclasses.fields(method) if field.init]
    if callable(method) and not isinstance(method, type):
        return list(FunctionMethod(method).keywords)
    return []


def _method_with(method: Any, changes: Row) -> Any:
    if not changes:
        return method
    if dataclasses.is_dataclass(method) and not isinstance(method, type):
        return dataclasses.replace(method, **changes)
    return partial(method, **changes)
