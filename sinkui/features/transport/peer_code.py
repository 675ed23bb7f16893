"""Python that gives a run's plan with POT or OTT-JAX, in the cost's own units."""

import math

from sinkcore import Sinkhorn
from sinkcore.interfaces import Method
from sinkcore.transport.forbidden import ordinary_size
from sinkcore.transport.named import NamedProblem
from sinkui.live.building.controls import Choice

LIBRARY = Choice(
    "code",
    "Library",
    "",
    {"sinkcore": "sinkcore", "pot": "POT", "ott": "OTT-JAX"},
    buttons=True,
    hide_label=True,
)
SAFE_EXPONENT = 200  # up to this cost over ε, POT's kernel and scalings stay within a float
_EQUIVALENTS = {"pot": ("greenkhorn", "plain"), "ott": ("overrelaxed", "plain", "annealed")}

_POT_BALANCED = """
plan = ot.sinkhorn(a, b, cost, eps, numItermax=1_000_000, stopThr=1e-10)"""
_POT_IN_ROUNDS = '''

def solve(a, b, cost, eps, f, g):
    """Some of POT's iterations, from the potentials f and g. Returns the new ones."""
    # Taking f and g out of the cost keeps exp(-cost / eps) from underflowing.
    rest = np.minimum(cost - f[:, None] - g, 500 * eps)
    a = np.exp(np.clip(np.log(a + 1e-300) - f / tau_a, -450, 450))
    b = np.exp(np.clip(np.log(b + 1e-300) - g / tau_b, -450, 450))
    # POT's default entropy is relative to a ⊗ b, which moves another mass.
    plan, log = ot.unbalanced.sinkhorn_unbalanced(
        a, b, rest, eps, (tau_a, tau_b), reg_type="entropy", numItermax=200, stopThr=0, log=True
    )
    return plan, f + eps * log["logu"], g + eps * log["logv"]


warnings.filterwarnings("ignore", "If reg_type = entropy")
f, g = np.zeros(len(a)), np.zeros(len(b))
for warm in eps * 2.0 ** np.arange({halvings}, -1, -1):  # lower ε by halves
    plan, f, g = solve(a, b, cost, warm, f, g)
for _ in range(20_000):
    last, (plan, f, g) = plan, solve(a, b, cost, eps, f, g)
    if abs(plan - last).sum() < 1e-9 * max(plan.sum(), 1):
        break
else:
    warnings.warn("POT has not converged at this ε.")'''
_OTT = """
# Its tau is our τ/(τ + ε), and 1 on a side whose sums are fixed.
problem = LinearProblem(
    Geometry(jnp.asarray(cost), epsilon=eps),
    jnp.asarray(a),
    jnp.asarray(b),
    tau_a={tau_a},
    tau_b={tau_b},
)
solver = Sinkhorn(threshold=1e-9, max_iterations=2_000_000{more})
result = solver(problem)  # in the log domain, which survives any ε
if not result.converged:
    warnings.warn("OTT-JAX has not converged at this ε.")
plan = np.asarray(result.matrix)"""
_IMPORTS = {
    "pot": "import numpy as np\nimport ot\n",
    "ott": """import jax
import jax.numpy as jnp
import numpy as np
from ott.geometry.geometry import Geometry
from ott.problems.linear.linear_problem import LinearProblem
from ott.solvers.linear.sinkhorn import Sinkhorn
""",
}


def code(library: str, reading: str, like: NamedProblem, method: Method, **options: float) -> str:
    """The program, which leaves its result in `plan`.

    Args:
        library: "pot" or "ott".
        reading: Python that sets `example`.
        like: That example, or a sample of it with the same scale.
        method: The run's algorithm.
        options: The `eps`, and any `tau_a` and `tau_b`, as shares of the scale.
    """
    eps, taus = options["eps"], [options.get(side) for side in ("tau_a", "tau_b")]
    ratio = ordinary_size(like.cost, like.a, like.b) / eps
    name, times = LIBRARY.options[library], f" * {like.scale!r}" * (like.scale != 1)
    is_simple = library == "pot" and not any(taus) and ratio <= SAFE_EXPONENT
    is_simple &= bool(like.a.all() and like.b.all())
    lines = [
        "import warnings\n\n" * (not is_simple) + _IMPORTS[library],
        "import sinkcore as sc\n" * ("sc." in reading) + reading,
        f"\n# The {like.noun}s{', negated' * like.profit}, ε and τ are in your own units. "
        + ("The masses" if like.mass == 1 else f"Times {like.mass:.12g}, the masses")
        + (" are shares." if like.mass == 1 else " are your amounts."),
        f"cost, a, b = example.cost{times}, example.a, example.b",
        f"eps = {eps * like.scale:.12g}",
    ]
    if any(taus) or (library == "pot" and not is_simple):
        prices = (f"{tau * like.scale:.12g}" if tau else "np.inf" for tau in taus)
        lines.append(f"tau_a, tau_b = {', '.join(prices)}")
    if not isinstance(method, Sinkhorn):
        lines.append(
            f"# This is {name}'s Sinkhorn in place of {method.label}: it has the same plan."
        )
        if method.name not in _EQUIVALENTS[library]:
            lines[-1] = f"# {name} has no {method.label}. Its Sinkhorn converges to the same plan."
    if library == "ott":
        lines += ['jax.config.update("jax_enable_x64", True)', _ott(taus)]
    elif is_simple:
        lines.append(_POT_BALANCED)
    else:
        lines += ["# POT has no log-domain solver for relaxed problems."] * any(taus)
        lines.append(_POT_IN_ROUNDS.format(halvings=math.ceil(math.log2(max(ratio / 20, 1)))))
    return "\n".join([*lines, "print(plan.sum())"])


def _ott(taus: list[float | None]) -> str:
    sides = {
        side: f"{side} / ({side} + eps)" if tau else "1.0"
        for side, tau in zip(("tau_a", "tau_b"), taus, strict=True)
    }
    more = ", recenter_potentials=True" * all(taus)
    return _OTT.format(more=more, **sides)
