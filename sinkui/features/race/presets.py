"""The problems of Xu and Chen (arXiv:2605.30267), on the sample data; and the user's own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from sinkcore import OverrelaxedSinkhorn, Transport
from sinkcore.color.transfer import TOL, ColorSamples
from sinkcore.examples import Example
from sinkcore.experiments.acceleration import synthetic
from sinkcore.transport.named import named
from sinkui import samples
from sinkui.common import text
from sinkui.features.transport.problems import OWN_LABEL
from sinkui.live.runs.keys import Source

MOST_NAMED = 3  # of the user's sources, and of the targets


@dataclass(frozen=True)
class Preset:
    label: str
    task: str
    build: Callable[[float, int], Transport] = field(compare=False)  # from ε and a seed
    entries: int
    decades: tuple[int, int]  # the range of ε that makes sense, as powers of ten
    eps: float
    tol: float
    paper: str
    seeded: bool = True
    omega: float = 1.98  # the slider's best overrelaxation at this ε and seed 0
    own: Source[Example] | None = None  # the user's problem
    eps_note: str = ""
    credit: str = ""
    code: str = field(default="", compare=False)  # Python that sets `example` to its own problem

    @classmethod
    def of(cls, own: Source[Example], eps_note: str, credit: str) -> "Preset":
        problem = named(own.value)
        names = f" ({_some(problem.sources)} to {_some(problem.targets)})" * bool(problem.sources)
        return cls(
            OWN_LABEL,
            f"the one from the Playground{names}",
            lambda eps, seed: problem.transport(eps),
            problem.cost.size,
            (-5, 0),
            1e-3,
            1e-6,
            "The paper has no figures for this problem.",
            seeded=False,
            omega=OverrelaxedSinkhorn.omega,
            own=own,
            eps_note=eps_note,
            credit=credit,
        )


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_NAMED:,} more" * (len(names) > MOST_NAMED)
    return text.markdown(", ".join(name[:24] for name in names[:MOST_NAMED])) + more


def _colors(eps: float, seed: int) -> Transport:
    clouds = ColorSamples(samples.photo("peaks"), samples.photo("sunset"), 1_000, seed=seed)
    return clouds.problem(eps)


def _figure_1(panel: str, m: int, omega: float) -> Preset:
    return Preset(
        f"Random, 100×{m} (Figure 1{panel})",
        "moving mass at random costs",
        lambda eps, seed: synthetic(100, m, eps, seed),
        100 * m,
        (-9, -4),
        1e-8,
        1e-4,
        "The paper finds Acc-Sinkhorn more than 10 times faster than Sinkhorn here, at ε = 1e-8. "
        "It prints neither its seed nor its tolerance.",
        omega=omega,
    )


PRESETS = {
    "figure-1a": _figure_1("a", 50, 1.9),
    "figure-1b": _figure_1("b", 100, 1.98),
    "colors": Preset(
        "Colors, 1,000×1,000",
        "matching two photos' colors",
        _colors,
        1_000**2,
        (-5, 0),
        1e-4,
        TOL,
        "The paper's Table 2 has 3,507 iterations for Sinkhorn and 239 for Acc-Sinkhorn at "
        "ε = 1e-4, on other photos.",
    ),
    "words": Preset(
        "Words, 500×500",
        "matching two languages' words",
        lambda eps, seed: samples.words().problem(eps),
        samples.WORD_PAIRS**2,
        (-5, 0),
        1e-4,
        0.02 / samples.WORD_PAIRS,
        "The paper's Table 3 has 20,320 iterations for Sinkhorn and 667 for Acc-Sinkhorn at "
        "ε = 1e-4, on other word vectors.",
        seeded=False,
    ),
}
