"""The solver's controls, worded the same on every page."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from sinkcore.interfaces import Kind, Knob, Method
from sinkcore.methods import METHODS
from sinkui.live.building.controls import Offer, Role, Slider
from sinkui.live.building.settings import ALGORITHM, PLAYER, Settings

# The four parameters that stand in the player: what each does, and its name in the papers.
PARAMETERS = {
    "eps": ("Blur ε", "Entropy weight ε"),
    "tau": ("Penalty τ", "Marginal relaxation τ"),
    "mu0": ("Friction μ₀", "Momentum parameter μ₀"),
    "eta": ("Step η", "Step size η"),
}
USUAL_FIRST = "sinkhorn", "acc-sinkhorn", "modified", "auto", "overrelaxed", "plain"
ITERATION_LIMITS = 10, 30, 100, 300, 1_000, 3_000, 10_000, 30_000, 100_000


def log_stops(low: int, high: int, mantissas: Sequence[int] = (1, 2, 5)) -> list[float]:
    """Round numbers from 10**low to 10**high."""
    return [float(f"{m}e{e}") for e in range(low, high) for m in mantissas] + [float(f"1e{high}")]


def parameter(name: str, help: str, stops: Sequence[float], **more: Any) -> Slider:
    """The slider of one of the `PARAMETERS`. `more` goes to `Slider`."""
    label, term = PARAMETERS[name]
    help = f"The {term[0].lower()}{term[1:]}. {help}"
    return Slider(name, label, help, stops[0], stops[-1], tuple(stops), term=term, **more)


def offer(settings: Settings, name: str, help: str, **changes: str) -> None:
    """Show that one of the `PARAMETERS` exists, if it has not been read: `changes` lead to it."""
    if name not in settings.declared:
        settings.offers.append(Offer(name, PARAMETERS[name][0], help, changes))


def offer_friction(settings: Settings) -> None:
    help = "Switch to Acc-Sinkhorn, which gathers speed. μ₀ says how hard it brakes."
    offer(settings, "mu0", help, method="acc-sinkhorn")


def eps(
    settings: Settings,
    default: float,
    low: int = -5,
    high: int = 0,
    note: str = "",
    *,
    live: bool = True,
    quick_stops: tuple[float, ...] = (),
    unit: tuple[float, str] | None = None,
) -> float:
    """Read ε's slider: in the player, or in the current group if the view is not `live`."""
    help = f"More entropy blurs the plan and converges faster{note}."
    stops = log_stops(low, high)
    slider = parameter("eps", help, stops, quick_stops=quick_stops, role=Role.ENTROPY, unit=unit)
    return settings.read(slider, float(default), PLAYER if live else None)


def tau(
    settings: Settings,
    default: float,
    low: int = -3,
    high: int = 3,
    unit: tuple[float, str] | None = None,
) -> float:
    help = "The price of missing a relaxed marginal: a large τ is nearly a hard constraint."
    return settings.read(
        parameter("tau", help, log_stops(low, high), unit=unit), float(default), PLAYER
    )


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
    """The algorithms' labels for a menu, with the usual ones first."""
    methods = methods_for(kind)
    names = [name for name in dict.fromkeys([*USUAL_FIRST, *methods]) if name in methods]
    return {name: methods[name]().label_for(kind) for name in names}


def algorithm(
    settings: Settings, kind: Kind, default: str, only: Sequence[str] = ()
) -> type[Method]:
    labels = {name: label for name, label in labels_for(kind).items() if not only or name in only}
    help = "The iteration to run; only those that solve this kind of problem are listed."
    with settings.group(ALGORITHM):
        role = Role.ALGORITHM
        name = settings.choice("method", "Algorithm", labels, default, help=help, role=role)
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
        elif field.name in PARAMETERS:
            assert isinstance(default, float)
            slider = parameter(field.name, knob.help, knob.stops)
            values[field.name] = settings.read(slider, default, PLAYER if live else None)
        else:
            assert isinstance(default, int | float)
            value = settings.scale(field.name, knob.label, knob.stops, default, knob.help)
            values[field.name] = type(default)(value)
    configured: Method = method(**values)
    return configured
