"""A caller's own generator function of (cost, a, b, eps), run as a method."""

import dis
import inspect
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from sinkcore.errors import InputError
from sinkcore.interfaces import Diverged, Ended, Method
from sinkcore.state import State, Status
from sinkcore.transport.potentials import NotFinite, state_of
from sinkcore.transport.problem import Transport

Function = Callable[..., Iterator[Any]]
TAUS = "tau_a", "tau_b"
_BY_NAME = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY
_ADD_YIELD = "Put `yield f, g` inside its loop, as the last line of each iteration."


def as_method(method: object) -> Method:
    """Wrap a generator function as a `Method`; return a `Method` unchanged."""
    if isinstance(method, Method):
        return method
    if inspect.isgenerator(method):
        name = method.__name__
        raise InputError(f"Pass the function itself, {name}, and not the result of {name}(...).")
    if not callable(method) or (inspect.isclass(method) and issubclass(method, Method)):
        raise InputError(
            "Expected a method such as Sinkhorn(), or a generator function of (cost, a, b, eps), "
            f"not {method!r}."
        )
    return FunctionMethod(method)


@dataclass(frozen=True)
class FunctionMethod(Method):
    """A caller's generator of potentials (f, g), as a method whose states are built from them."""

    function: Function

    name = "function"
    summary = "Your own function."
    formula = r"P_{ij}=e^{(f_i+g_j-C_{ij})/\varepsilon}"
    takes = ("balanced", "semi-relaxed", "unbalanced")
    ends_on_overflow = True

    @property
    def function_name(self) -> str:
        inner = _unwrapped(self.function)
        return str(getattr(inner, "__name__", type(inner).__name__)).strip("<>")

    @property
    def label(self) -> str:  # type: ignore[override]
        fixed = self.function.keywords if isinstance(self.function, partial) else {}
        numbers = [f"{key}={x:g}" for key, x in fixed.items() if isinstance(x, int | float)]
        return self.function_name + (f"({', '.join(numbers)})" if numbers else "")

    @property
    def advice(self) -> str:  # type: ignore[override]
        return f"sc.check({self.function_name}) looks for mistakes; if it passes, raise max_iter."

    @property
    def keywords(self) -> dict[str, inspect.Parameter]:
        """The parameters after (cost, a, b, eps) that can be given by name."""
        signature = self._signature()
        try:
            first = signature.bind_partial(*range(4)).arguments
        except TypeError:
            raise InputError(
                f"{self.function_name}{signature} must take four arguments first: "
                f"def {self.function_name}(cost, a, b, eps)."
            ) from None
        parameters = signature.parameters.items()
        return {name: p for name, p in parameters if name not in first and p.kind in _BY_NAME}

    @property
    def takes_any_keyword(self) -> bool:
        return any(p.kind is p.VAR_KEYWORD for p in self._signature().parameters.values())

    def taus(self, problem: Transport) -> dict[str, float]:
        """The τ keywords to pass: each relaxed side's, and a hard side's inf if it is required."""
        keywords, taus = self.keywords, {}
        for name in TAUS:
            tau = getattr(problem, name)
            if tau < math.inf and name not in keywords and not self.takes_any_keyword:
                raise InputError(
                    f"This problem is {problem.kind}, so {self.function_name} must take {name}: "
                    f"def {self.function_name}(cost, a, b, eps, {name}=np.inf)."
                )
            if tau < math.inf or (name in keywords and is_required(keywords[name])):
                taus[name] = tau
        return taus

    def pairs(self, problem: Transport) -> Iterator[Any]:
        """Call the function on copies of the arrays, which it may overwrite, for its iterator."""
        name, taus = self.function_name, self.taus(problem)
        for keyword, parameter in self.keywords.items():
            if is_required(parameter) and keyword not in taus:
                raise InputError(
                    f"{name} needs a value for {keyword}. Give that parameter a default, or pass "
                    f"functools.partial({name}, {keyword}=...)."
                )
        if _loops_forever(self.function):
            raise InputError(f"{name} would loop forever without reaching a yield. {_ADD_YIELD}")
        arrays = problem.cost.copy(), problem.a.copy(), problem.b.copy()
        pairs: object = self.function(*arrays, problem.eps, **taus)
        if not isinstance(pairs, Iterator):
            raise InputError(f"{name} returns, where it should yield. {_ADD_YIELD}")
        return pairs

    def steps(self, problem: Transport, tol: float) -> Iterator[State]:
        pairs, sweep, state = self.pairs(problem), problem.sweep(), None
        for iteration, pair in enumerate(pairs, 1):
            try:
                new = state_of(problem, pair, sweep)
                if self.ends_on_overflow and new.row_sums.max() > _OVERFLOW:
                    raise _Overflow("the plan exp((f + g - cost) / eps) overflows.")
                state = new
            except NotFinite as error:
                reason = f"at iteration {iteration}, {error} {self._advice_on(error, problem)}"
                if state is not None:
                    raise Diverged(reason) from None
                # A run needs a state to end on.
                state = state_of(problem, (0 * problem.a, 0 * problem.b), sweep)
                state.status, state.message = Status.DIVERGED, f"Diverged: {reason}"
            except InputError as error:
                raise InputError(f"{self.label}, iteration {iteration}: {error}") from None
            yield state
        if state is None:
            raise InputError(f"{self.label} ended before its first yield. {_ADD_YIELD}")
        raise Ended(
            f"{self.label} ended after iteration {iteration:,}, with the residual at "
            f"{state.residual:.2g}, above the tolerance. Yield inside a `while True:` loop: the "
            "run is stopped for you once it has converged."
        )

    def _signature(self) -> inspect.Signature:
        try:
            return inspect.signature(self.function)
        except ValueError:  # a compiled function may not say
            return inspect.signature(lambda *arguments, **keywords: None)

    def _advice_on(self, error: NotFinite, problem: Transport) -> str:
        causes = []
        if isinstance(error, _Overflow):
            causes.append("If you yield the scalings, yield eps * log(u), eps * log(v) instead.")
        if math.inf in self.taus(problem).values():
            causes.append("A hard side's τ is inf, and inf / inf is NaN: use 1 / (1 + eps / tau).")
        if not problem.support.whole or problem.support.has_forbidden:
            causes.append("A weight is zero or a cost is infinite here: look for 0 / 0 or 0 * inf.")
        if problem.cost_range + problem.support.largest_row_minimum > 700 * problem.eps:
            causes.append(
                "At this ε, exp(-cost / eps) underflows to zero: work with f and g themselves, "
                "and take sums with scipy.special.logsumexp."
            )
        usual = "Look for an overflow, a division by zero, or the log of a negative number."
        return f"{' '.join(causes) or usual} sc.check({self.function_name}) may tell you more."


class _Overflow(NotFinite):
    """The potentials are finite, and their plan is not."""


_OVERFLOW = 1e250  # a state clips its sums a little above this, to keep them finite


def is_required(parameter: inspect.Parameter) -> bool:
    return parameter.default is parameter.empty


def _unwrapped(function: Function) -> Function:
    return _unwrapped(function.func) if isinstance(function, partial) else function


def _loops_forever(function: Function) -> bool:
    """Whether a function has a `while True` that reaches no yield, and so would hang.

    The compiler drops what cannot be reached, so such code has a loop and no way out.
    """
    code = getattr(_unwrapped(function), "__code__", None)
    names = {each.opname for each in dis.get_instructions(code)} if code else set()
    exits = {"YIELD_VALUE", "RETURN_VALUE", "RETURN_CONST"}
    return "JUMP_BACKWARD" in names and not names & exits
