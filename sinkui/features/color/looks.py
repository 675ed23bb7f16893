"""The Color page's looks, and the expert controls that they set."""

from dataclasses import asdict, dataclass

from sinkcore.color.maps import Look
from sinkui.live.building.controls import Choice, Control, Slider, Switch
from sinkui.live.building.settings import CUSTOM, MAIN, Settings
from sinkui.specs import solver

SMOOTHNESS = 0.02, 0.03, 0.04, 0.06, 0.1, 0.15, 0.25
RELAXED_TAU = 0.05  # when a look with none is relaxed by hand


# The controls of a `Look`, by its fields and in the page's order.
_FINISH: dict[str, Control] = {
    "strength": Slider("strength", "Strength", "How far each color moves.", 0.0, 1.0, step=0.01),
    "keep_detail": Switch(
        "detail",
        "Keep detail",
        "Smooth the change in color along the photo's own edges, so that grain does not grow.",
    ),
    "keep_brightness": Switch(
        "brightness", "Keep brightness", "Take only hue and saturation from the palette."
    ),
    "keep_skin": Switch(
        "skin",
        "Spare skin tones",
        "Colors like skin's, light or dark, move only a quarter as far. So do wood and sand.",
    ),
    "warm_skin": Switch(
        "warm",
        "Keep skin warm",
        "Colors like skin's take the new light, but do not turn blue or ashen.",
    ),
    "avoid_casts": Switch(
        "casts",
        "Avoid color casts",
        "What was not green does not turn green, and shadows stay dark.",
    ),
    "mapping": Choice(
        "map",
        "Other pixels",
        "The paper gives each pixel its nearest sample's color, which bands; smoothing does not.",
        {"smooth": "Smoothed", "nearest": "Nearest"},
        buttons=True,
    ),
    "smoothness": Slider(
        "smoothness", "Smoothness", "The width of the averaging, in RGB.", 0.02, 0.25, SMOOTHNESS
    ),
}


@dataclass(frozen=True)
class NamedLook:
    label: str
    tau: float | None
    finish: Look

    @property
    def settings(self) -> dict[str, str | None]:
        """The link's texts that make this look. None takes a setting out."""
        texts = {c.name: c.write(getattr(self.finish, field)) for field, c in _FINISH.items()}
        return {
            "relax": "1" if self.tau else "0",
            "tau": str(self.tau) if self.tau else None,
            **texts,
        }


# Chosen by eye; docs/quality.md has the reasons.
LOOKS = {
    "vivid": NamedLook(
        "Vivid", 1.0, Look(smoothness=0.1, keep_detail=True, avoid_casts=True, warm_skin=True)
    ),
    "natural": NamedLook(
        "Natural", 0.05, Look(strength=0.8, smoothness=0.1, keep_detail=True, avoid_casts=True)
    ),
    "portrait": NamedLook(
        "Portrait",
        0.2,
        Look(
            strength=0.8,
            smoothness=0.15,
            keep_brightness=True,
            keep_detail=True,
            keep_skin=True,
            avoid_casts=True,
        ),
    ),
    "full": NamedLook("Full palette", None, Look()),
}
LOOK = Choice(
    "look",
    "Look",
    "Vivid takes most of the palette, and keeps skies and faces believable. Natural takes only its "
    "mood. Portrait also keeps the light and the skin tones. Full palette uses every color in its "
    "proportion, as the papers do.",
    {name: each.label for name, each in LOOKS.items()},
)


def start(settings: Settings) -> NamedLook:
    """The look that was chosen last, which gives the expert controls their defaults."""
    return LOOKS[settings.read(LOOK, "vivid", CUSTOM)]


def name_of(tau: float | None, finish: Look) -> str | None:
    """The name of the look that has these settings; None if no look has."""
    same = (name for name, each in LOOKS.items() if (each.tau, each.finish) == (tau, finish))
    return next(same, None)


def relaxation(settings: Settings, usual: NamedLook) -> float | None:
    help = "Let the photo use less of a color than the palette has, such as a large blue sky."
    relaxed = settings.switch("relax", "Relax the palette", bool(usual.tau), help)
    return solver.tau(settings, usual.tau or RELAXED_TAU, -3, 1) if relaxed else None


def finish(settings: Settings, usual: Look) -> Look:
    """Read the controls of a `Look`. Only the strength is not folded away."""
    values = asdict(usual)
    for field, control in _FINISH.items():
        if field != "smoothness" or values["mapping"] == "smooth":
            values[field] = settings.read(
                control, values[field], MAIN if field == "strength" else None
            )
    return Look(**values)
