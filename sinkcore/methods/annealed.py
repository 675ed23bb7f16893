"""Annealed Sinkhorn (Chizat, arXiv:2408.11620), cooling no further than the problem's ε."""

import itertools
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass

from sinkcore import validation
from sinkcore.interfaces import EXACT, Kind, Method, knob
from sinkcore.state import State
from sinkcore.transport.problem import Transport


@dataclass(frozen=True)
class AnnealedSinkhorn(Method):
    """One Sinkhorn iteration at each ε_k = ε·max(1, heat·k^−κ), for balanced problems.

    It cannot stop before it has cooled, which takes heat^(1/κ) iterations: 900 by default. The
    rates of Chizat (arXiv:2408.11620) are for the unregularized cost, with cooling that never ends.

    Args:
        heat: The first ε, as a multiple of the problem's.
        kappa: The cooling exponent κ.
        debias: False carries the scalings exp(g/ε) unchanged as ε falls. That is Chizat's
            plain method (with rows and columns exchanged), whose best rate is 1/√k, at κ = 1/2.
            True keeps the potentials instead. To first order in the change of ε that is
            his debiased method, which can cool faster: his experiments use κ = 2/3.

    Raises:
        InputError: If `heat` or `kappa` is not a positive number.
    """

    heat: float = knob(
        30.0,
        "Starting heat",
        "The first iteration runs at this many times the problem's ε. The run cannot stop before "
        "it has cooled, which takes heat^(1/κ) iterations.",
        *(2.0, 5.0, 10.0, 30.0, 100.0, 300.0),
    )
    kappa: float = knob(
        0.5,
        "Cooling exponent κ",
        "ε falls as the iteration count to the power −κ. Chizat's analysis favors 0.5 for the "
        "plain method; he runs the debiased one at 0.67.",
        *(0.25, 0.5, 0.67, 0.75, 0.9),
    )
    _: KW_ONLY
    debias: bool = knob(
        True,
        "Debias",
        "On, the potentials are kept as ε falls, as in Chizat's debiased method. Off, the scalings "
        "are: his plain Annealed Sinkhorn, which lags behind each ε.",
    )

    name = "annealed"
    label = "Debiased Annealed Sinkhorn"
    summary = (
        "One Sinkhorn iteration at each of a falling sequence of ε. It cannot stop before it has "
        "cooled to the problem's, which takes heat^(1/κ) iterations."
    )
    formula = (
        r"\varepsilon_k=\max(\varepsilon,\ \varepsilon_1 k^{-\kappa}),\qquad"
        r"\text{then one Sinkhorn iteration at }\varepsilon_k"
    )
    takes = ("balanced",)

    def __post_init__(self) -> None:
        validation.number("heat", self.heat)
        validation.number("kappa (κ)", self.kappa)

    def label_for(self, kind: Kind) -> str:
        return self.label if self.debias else "Annealed Sinkhorn"

    def formula_for(self, kind: Kind) -> str:
        kept = r"g-\varepsilon_k\log b" if self.debias else r"e^{g/\varepsilon_k}"
        return rf"{self.formula},\text{{ keeping }}{kept}"

    def steps(self, problem: Transport, tol: float) -> Iterator[State]:
        sweep, v = problem.sweep(), problem.start
        for k in itertools.count(1):
            eps = problem.eps * max(1.0, self.heat * k**-self.kappa)
            if eps != sweep.eps:
                if k > 1 and self.debias:
                    v = problem.carry(v, sweep.eps / eps)
                sweep.retune(eps, EXACT)
            state = sweep.rescale(sweep(v))
            state.work = 2.0 * k  # the row sums taken for the residual are not the method's work
            yield state
            v = state.v
