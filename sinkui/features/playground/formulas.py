"""What a transport problem minimizes, and what the symbols of that and of each update mean."""

from sinkcore.interfaces import Kind, Method
from sinkcore.methods.plain import PlainScaling

_COST = r"\min_{P\ge0}\ \sum_{ij} C_{ij}P_{ij}+\varepsilon\sum_{ij}P_{ij}(\log P_{ij}-1)"
_HARD_ROWS, _HARD_COLUMNS = r"\sum_j P_{ij}=a_i", r"\sum_i P_{ij}=b_j"
_SOFT_ROWS = r"{}+\tau\sum_i\mathrm{KL}(\sum_j P_{ij}|a_i)"
_SOFT_COLUMNS = r"{}+\tau\sum_j\mathrm{KL}(\sum_i P_{ij}|b_j)"
_SUMS: dict[Kind, str] = {
    "balanced": rf"\text{{with }}{_HARD_ROWS},\ \ {_HARD_COLUMNS}",
    "semi-relaxed": rf"{_SOFT_ROWS},\text{{ with }}{_HARD_COLUMNS}",
    "unbalanced": _SOFT_ROWS + _SOFT_COLUMNS,
}

_PROBLEM = (
    r"$P_{ij}$ is the mass sent from source $i$ to target $j$, at the cost $C_{ij}$ a unit; "
    r"$a$ and $b$ are their masses, and $\varepsilon$ weighs the entropy that blurs the plan."
)
_RELAXED = r"$\tau$ is the price of a wrong sum, and KL measures how wrong."
_POTENTIALS = (
    r"The potentials $f$ and $g$, one for each row and column, give "
    r"$P_{ij}=e^{(f_i+g_j-C_{ij})/\varepsilon}$."
)
_SCALINGS = r"The factors $u$ and $v$, one for each row and column, give $P_{ij}=u_iK_{ij}v_j$."
_PRIMAL_DUAL = (
    r"$\lambda$ and $\zeta$ are guesses at both, $D$ is the dual objective, $\bar P$ the mean "
    r"plan, $\alpha$ the step, $\beta$ the steps so far and $M$ a curvature."
)
_OWN = {
    "acc-sinkhorn": r"$x$ is $g/\varepsilon$, $S$ a Sinkhorn iteration, $w$ the momentum and "
    r"$\mu$ its friction.",
    "auto": r"$D$ is the dual objective, and $\lambda$ damps Newton's step on it.",
    "greenkhorn": r"$r_i$ is a sum as it stands, and $\rho$ how wrong it is.",
    "overrelaxed": r"$\omega$ stretches each of Sinkhorn's steps.",
    "apdagd": _PRIMAL_DUAL,
    "apdamd": _PRIMAL_DUAL,
    "annealed": r"$k$ counts iterations, and $\kappa$ sets the pace of cooling.",
}


def objective(kind: Kind) -> str:
    """The problem's objective and constraints, as two lines of LaTeX."""
    return rf"\begin{{array}}{{l}}{_COST}\\[0.3em]{_SUMS[kind]}\end{{array}}"


def symbols(kind: Kind, method: Method) -> str:
    """The meaning of each symbol in the objective and the update, in Markdown."""
    sentences = [
        _PROBLEM,
        "" if kind == "balanced" else _RELAXED,
        _SCALINGS if isinstance(method, PlainScaling) else _POTENTIALS,
        _OWN.get(method.name, ""),
    ]
    return " ".join(filter(None, sentences))
