"""The solver's controls, worded the same on every page."""

import dataclasses
from collections.abc import Sequence

from sinkcore.interfaces import Kind, Knob, Method
from sinkcore.methods import METHODS
from sinkui.live.building.controls import Role, Slider
from sinkui.live.building.settings import PLAYER, Settings

IN_THE_PLAYER = "mu0", "eta"  # beside ε and τ
RARELY_USED = "greenkhorn", "apdagd", "apdamd", "annealed"
ITERATION_LIMITS = 10, 30, 100, 300, 1_000, 3_000, 10_000, 30_000, 100_000


def log_stops(low: int, high: int, mantissas: Sequence[int] = (1, 2, 5)) -> list[float]:
    """Round numbers from 10**low to 10**high."""
    return [float(f"{m}e{e}") for e in range(low, high) for m in mantissas] + [float(f"1e{high}")]


def eps(
    settings: Settings,
    default: float,
    low: int = -5,
    high: int = 0,
    note: str = "",
    *,
    live: bool = True,
    quick_stops: tuple[float, ...] = (),
) -> float:
    """Read ε's slider: in the player, or in the current group if the view is not `live`."""
    help = f"More entropy blurs the plan and converges faster{note}."
    stops, group = log_stops(low, high), PLAYER if live else None
    named, ends = ("eps", "Entropy weight ε", help), (stops[0], stops[-1])
    slider = Slider(*named, *ends, tuple(stops), quick_stops=quick_stops, role=Role.ENTROPY)
    return settings.read(slider, float(default), group)


def tau(settings: Settings, default: float, low: int = -3, high: int = 3) -> float:
    help = "The price of missing a relaxed marginal: a large τ is nearly a hard constraint."
    stops = log_stops(low, high)
    return settings.scale("tau", "Marginal relaxation τ", stops, float(default), help, PLAYER)


def tolerance(settings: Settings, default: float, low: int = -12) -> float:
    help = "Stop when the L1 residual is this small (Xu and Chen call this τ)."
    return settings.scale("tol", "Tolerance", log_stops(low, -1, (1,)), default, help)


def iteration_limit(settings: Settings, default: int, most: int = 100_000) -> int:
    stops = [limit for limit in ITERATION_LIMITS if limit <= most]
    named = "max_iter", "Iteration limit"
    return int(settings.scale(*named, stops, default, "Give up after this many.", role=Role.LIMIT))


def methods_for(kind: Kind) -> dict[str, type[Method]]:
    return {method.name: method for method in METHODS if kind in method.takes}


def labels_for(kind: Kind) -> dict[str, str]:
    """The algorithms' labels for a menu, with the rarely used ones last."""
    methods = sorted(methods_for(kind).items(), key=lambda pair: pair[0] in RARELY_USED)
    return {name: method().label_for(kind) for name, method in methods}


def algorithm(
    settings: Settings, kind: Kind, default: str, only: Sequence[str] = ()
) -> type[Method]:
    labels = {name: label for name, label in labels_for(kind).items() if not only or name in only}
    help = "The iteration to run; only those that solve this kind of problem are listed."
    name = settings.choice("method", "Algorithm", labels, default, help=help, role=Role.ALGORITHM)
    return methods_for(kind)[name]


def configure(settings: Settings, method: type[Method], *, live: bool = True) -> Method:
    """Read a control for each of the method's knobs that applies, and make the method."""
    assert dataclasses.is_dataclass(method)
    fields = [field for field in dataclasses.fields(method) if "knob" in field.metadata]
    defaults = {field.name: field.default for field in fields}
    values: dict[str, float] = {}
    for field in fields:
        knob: Knob = field.metadata["knob"]
        default = field.default
        # The switch that a knob needs may stand below it, and not have been read yet.
        needed = settings.texts.get(knob.needs or "")
        if knob.needs and (needed == "0" or (needed != "1" and not defaults[knob.needs])):
            continue
        if isinstance(default, bool):
            values[field.name] = settings.switch(field.name, knob.label, default, knob.help)
        else:
            assert isinstance(default, int | float)
            group = PLAYER if live and field.name in IN_THE_PLAYER else None
            value = settings.scale(field.name, knob.label, knob.stops, default, knob.help, group)
            values[field.name] = type(default)(value)
    configured: Method = method(**values)
    return configured
