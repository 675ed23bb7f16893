"""The Shapes page's objectives and updates, in LaTeX, and what they mean, in Markdown."""

import sinkcore as sc
from sinkcore.interfaces import Method

_COST = r"W(a,q)=\min_{P:\,a\to q}\langle C,P\rangle+\varepsilon\sum P(\log P-1)"
_DEBIASED_SWEEP = (
    r"u_k \gets \frac{a_k}{Kv_k},\qquad G \gets \prod_k (Ku_k)^{\lambda_k},\qquad "
    r"d \gets d\sqrt{\frac{G}{Kd}},\qquad q \gets dG,\qquad v_k \gets \frac{q}{Ku_k}"
)
_SYMBOLS = (
    r"$a_k$ are the shapes, $\lambda_k$ their weights and $q$ their barycenter. $W$ is the cost of "
    r"the best plan $P$, where $C$ is the squared distance and $\varepsilon$ weighs the entropy. "
    r"Plan $k$ is the blur $K=e^{-C/\varepsilon}$ with its rows scaled by $u_k$ and its columns by "
    r"$v_k$."
)
_DEBIASED = r"$d$ scales both sides of the plan from $q$ to itself, and $G$ is a geometric mean."
_OWN = {
    sc.AccSinkhorn.name: r"$x$ is $\log v$, $S$ the sweep above it, $w$ the momentum and $\mu$ "
    "its friction.",
    sc.Auto.name: r"$\varepsilon_s$ are the stages by which $\varepsilon$ is lowered.",
}

BARYCENTER = (
    "Each shape is a heap of mass on a grid. Drag the point between them to set their weights, or "
    "Tab to it and use the arrows. Their **plain average** leaves the mass where it is, and shows "
    "ghosts. Their **barycenter** moves it: it is the one shape to which all can be carried most "
    "cheaply.\n\n"
    "One sweep makes each plan start from its shape, takes the geometric mean of where they end, "
    "and makes all end there. The **marginal gap** is how far the plans' two ends are from the "
    "shapes and from the barycenter; the run stops on it, as its residual. The **duality gap** is "
    "how far the dual objective D is below its maximum D*, which is the least cost. Using "
    "**Acc-Sinkhorn** here is our extension, with no proof; its momentum starts afresh whenever "
    "the error has tripled, which shows as a spike.\n\n"
    "The entropy blurs the barycenter. **Debias** takes off half the cost of carrying it to "
    "itself, which undoes the blur (Janati, Cuturi and Gramfort, arXiv:2006.02575). Like any "
    "sharpening it leaves ripples, and they grow with ε and with a tighter tolerance."
)
FLOW = (
    "A cloud walks down the gradient of a loss toward its target. The **entropic cost** pulls each "
    "point to the mean of where the plan sends it. At a large ε that is a mean of much of the "
    "target, so the cloud **shrinks**: the target itself is not where this loss is least.\n\n"
    "The **Sinkhorn divergence** takes off the same blur of the cloud onto itself, which pushes "
    "the points apart again. It is zero only at the target (Feydy et al., arXiv:1810.08278), "
    "though at a large ε it hardly feels fine detail. Lower ε, and the two flows agree.\n\n"
    "**Spread** is the root mean square distance of a cloud from its middle. The run ends when "
    "the points have all but stopped."
)


def _lines(*lines: str) -> str:
    return r"\small\begin{array}{l}" + r"\\[0.4em]".join(lines) + r"\end{array}"


def barycenter(method: Method, debias: bool) -> tuple[str, str, str]:
    """The objective, the update, and their symbols in words."""
    objective = r"\min_q\ \sum_k \lambda_k\,W(a_k,q)" + (r"-\tfrac12 W(q,q)" if debias else "")
    updates = [_DEBIASED_SWEEP if debias else sc.Sinkhorn().formula_for("barycenter")]
    if not isinstance(method, sc.Sinkhorn):
        updates.append(method.formula_for("barycenter"))
    symbols = _SYMBOLS, _DEBIASED if debias else "", _OWN.get(method.name, "")
    return _lines(objective, _COST), _lines(*updates), " ".join(filter(None, symbols))


def flow() -> tuple[str, str, str]:
    """The two flows' losses, their updates, and their symbols in words."""
    losses = _lines(
        r"\mathrm{OT}(\alpha,\beta)=\min_{P:\,\alpha\to\beta}\langle C,P\rangle"
        r"+\varepsilon\,\mathrm{KL}(P\,|\,\alpha\otimes\beta)",
        r"S(\alpha,\beta)=\mathrm{OT}(\alpha,\beta)-\tfrac12\mathrm{OT}(\alpha,\alpha)"
        r"-\tfrac12\mathrm{OT}(\beta,\beta)",
    )
    updates = _lines(
        r"x \gets x+\eta\,(nP_{\alpha\beta}\,y-x)",
        r"x \gets x+\eta\,(nP_{\alpha\beta}\,y-nP_{\alpha\alpha}\,x)",
    )
    symbols = (
        r"$\alpha$ is the moving cloud of $n$ points $x$, and $\beta$ the target's points $y$. "
        r"OT is the entropic cost and $S$ the Sinkhorn divergence; beside each is its gradient "
        r"step, of size $\eta$. $P$ is the best plan, $C$ the squared distance, and $\varepsilon$ "
        r"weighs KL, how far the plan is from sending every point everywhere."
    )
    return losses, updates, symbols
