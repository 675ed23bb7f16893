"""Sinkhorn's algorithm. On relaxed problems this is SR-Sinkhorn and UOT-Sinkhorn."""

from collections.abc import Iterator
from dataclasses import dataclass

from sinkcore.interfaces import EVERY_KIND, Kind, Method, Problem
from sinkcore.state import State

_ROWS = r"f_i \gets %s\varepsilon\log\frac{a_i}{\sum_j e^{(g_j-C_{ij})/\varepsilon}}"
_COLUMNS = r"g_j \gets %s\varepsilon\log\frac{b_j}{\sum_i e^{(f_i-C_{ij})/\varepsilon}}"
_DAMPED = r"\frac{\tau}{\tau+\varepsilon}\,"
_QUANTILE = r"(f_i,g_i)\ \text{solve}\ \sum_j P_{ij}\,(1,x_j)=(a_i,0),\qquad h_j\ \text{solves}\ \sum_i P_{ij}=b_j"  # noqa: E501
_BARYCENTER = (
    r"u_k \gets \frac{a_k}{Kv_k},\qquad q \gets \prod_k (Ku_k)^{\lambda_k},\qquad "
    r"v_k \gets \frac{q}{Ku_k}"
)


@dataclass(frozen=True)
class Sinkhorn(Method):
    """Rescale the rows, then the columns, and repeat. For every kind of problem; no settings.

    On a relaxed side the update is damped by τ/(τ+ε), which gives SR-Sinkhorn (Fukunaga and Kasai,
    arXiv:2205.13846) and UOT-Sinkhorn. The balanced form is that of Cuturi (arXiv:1306.0895).
    """

    name = "sinkhorn"
    label = "Sinkhorn"
    summary = "Fix the rows, then the columns, and repeat."
    formula = _ROWS + r",\qquad " + _COLUMNS
    takes = (*EVERY_KIND, "barycenter")
    advice = "Raise the iteration limit or ε, or try Acc-Sinkhorn or Auto."
    advice_at_limit = "Raise ε, or try Acc-Sinkhorn or Auto."

    def steps(self, problem: Problem, tol: float) -> Iterator[State]:
        sweep, v = problem.sweep(), problem.start
        while True:
            rows_fixed = sweep(v)
            columns_fixed = sweep.rescale(rows_fixed)
            columns_fixed.halfway = rows_fixed
            yield columns_fixed
            v = columns_fixed.v

    def label_for(self, kind: Kind) -> str:
        return {"semi-relaxed": "SR-", "unbalanced": "UOT-"}.get(kind, "") + self.label

    def formula_for(self, kind: Kind) -> str:
        if kind == "quantile":
            return _QUANTILE
        if kind == "barycenter":
            return _BARYCENTER
        rows = "" if kind == "balanced" else _DAMPED
        return self.formula % (rows, _DAMPED if kind == "unbalanced" else "")
