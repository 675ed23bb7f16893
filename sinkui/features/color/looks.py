"""The Color page's looks, and the expert controls that they set."""

from dataclasses import dataclass

from sinkcore.color.maps import Look
from sinkui.live.building.controls import Choice
from sinkui.live.building.settings import CUSTOM, MAIN, Settings
from sinkui.specs import solver

MAPS = {"smooth": "Smoothed", "nearest": "Nearest"}
SMOOTHNESS = 0.02, 0.03, 0.04, 0.06, 0.1, 0.15, 0.25
RELAXED_TAU = 0.05  # when a look with none is relaxed by hand
# A link that has one of these and no look is of version 1, when there was only the full palette.
VERSION_1 = "relax eps method tol map strength smoothness brightness space"


@dataclass(frozen=True)
class Preset:
    label: str
    tau: float | None
    finish: Look

    @property
    def settings(self) -> dict[str, object]:
        finish = self.finish
        return {
            "relax": int(bool(self.tau)),
            "tau": self.tau,
            "map": finish.mapping,
            "strength": finish.strength,
            "smoothness": finish.smoothness,
            "brightness": int(finish.keep_brightness),
            "detail": int(finish.keep_detail),
            "skin": int(finish.keep_skin),
            "casts": int(finish.avoid_casts),
            "warm": int(finish.warm_skin),
        }


# Chosen by eye; docs/quality.md has the reasons.
LOOKS = {
    "vivid": Preset(
        "Vivid", 1.0, Look(smoothness=0.1, keep_detail=True, avoid_casts=True, warm_skin=True)
    ),
    "natural": Preset(
        "Natural", 0.05, Look(strength=0.8, smoothness=0.1, keep_detail=True, avoid_casts=True)
    ),
    "portrait": Preset(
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
    "full": Preset("Full palette", None, Look()),
}
LOOK = Choice(
    "look",
    "Look",
    "Vivid takes most of the palette, and keeps skies and faces believable. Natural takes only its "
    "mood. Portrait also keeps the light and the skin tones. Full palette uses every color in its "
    "proportion, as the papers do.",
    {name: each.label for name, each in LOOKS.items()},
)


def start(settings: Settings) -> Preset:
    """The look that was chosen last, which gives the expert controls their defaults."""
    given = settings.texts
    old = "look" not in given and any(name in given for name in VERSION_1.split())
    return LOOKS[settings.read(LOOK, "full" if old else "vivid", CUSTOM)]


def name_of(tau: float | None, finish: Look) -> str | None:
    """The look that these settings are; None if they have left them all."""
    same = (name for name, each in LOOKS.items() if (each.tau, each.finish) == (tau, finish))
    return next(same, None)


def relaxation(settings: Settings, usual: Preset) -> float | None:
    help = "Let the photo use less of a color than the palette has, such as a large blue sky."
    relaxed = settings.switch("relax", "Relax the palette", bool(usual.tau), help)
    return solver.tau(settings, usual.tau or RELAXED_TAU, -3, 1) if relaxed else None


def finish(settings: Settings, usual: Look) -> Look:
    with settings.group(MAIN):
        help = "How far each color moves."
        strength = settings.amount("strength", "Strength", 0, 1, usual.strength, help)
    help = "Smooth the change in color along the photo's own edges, so that grain does not grow."
    detail = settings.switch("detail", "Keep detail", usual.keep_detail, help)
    help = "Take only hue and saturation from the palette."
    brightness = settings.switch("brightness", "Keep brightness", usual.keep_brightness, help)
    help = "Colors like skin's, light or dark, move only a quarter as far. So do wood and sand."
    skin = settings.switch("skin", "Spare skin tones", usual.keep_skin, help)
    help = "Colors like skin's take the new light, but do not turn blue or ashen."
    warm = settings.switch("warm", "Keep skin warm", usual.warm_skin, help)
    help = "What was not green does not turn green, and shadows stay dark."
    casts = settings.switch("casts", "Avoid color casts", usual.avoid_casts, help)
    help = "The paper gives each pixel its nearest sample's color, which bands; smoothing does not."
    mapping = settings.choice("map", "Map", MAPS, help=help, buttons=True)
    smoothness, help = usual.smoothness, "The width of the averaging, in RGB."
    if mapping == "smooth":
        smoothness = settings.scale("smoothness", "Smoothness", SMOOTHNESS, smoothness, help)
    return Look(mapping, strength, smoothness, brightness, detail, skin, casts, warm)
