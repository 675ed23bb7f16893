"""Color transfer between two photos."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Self

import pandas as pd
from PIL import Image

from sinkcore import State, solve
from sinkcore.arrays import Array
from sinkcore.color.brush import KeptRegion, Stroke
from sinkcore.color.maps import Look, SmoothMap
from sinkcore.color.quality import BASELINES, Judge, TransferScores
from sinkcore.color.transfer import MAX_SAMPLES, TOL, ColorSamples
from sinkcore.experiments import acceleration
from sinkcore.interfaces import Kind, Method, Problem
from sinkui.live.files import WHOLE_FILE
from sinkui.live.keys import Source
from sinkui.live.map_plan import AXES, PICTURES, PLAN_MEASURES, MapOptions, Mappable
from sinkui.live.run import Keep, Run
from sinkui.live.scene import Scene
from sinkui.live.settings import MORE, Settings
from sinkui.live.spec import Download, Job, Shown, Work, display_option
from sinkui.live.track import Track
from sinkui.specs import looks, photos, solver
from sinkui.specs.photos import Photo
from sinkui.views import color, gaps

JUDGED_SIDE = 320
USUAL_PHOTOS = {"content": "sunset", "palette": "brushes"}  # by their names in the link
EPS = 1e-3
QUICK_EPS = tuple(solver.log_stops(-4, 0))  # below these, momentum may never settle
LOOK_SAMPLES = 250  # enough for a small picture
SAMPLE_COUNTS = 50, 100, 250, 500, 1_000, 2_000, MAX_SAMPLES
LONG_NAMES = {
    "Reinhard": "Reinhard's match",
    "Histograms": "Histogram matching",
}


@dataclass(frozen=True)
class Clouds(Job[ColorSamples]):
    label = "Sampling colors…"

    content: Source[Image.Image]
    palette: Source[Image.Image]
    count: int
    space: str
    seed: int

    def compute(self, work: Work) -> ColorSamples:
        photos = self.content.value, self.palette.value
        return ColorSamples(*photos, self.count, self.space, self.seed)


@dataclass(frozen=True)
class Previews(Job[color.Preview]):
    photo: Source[Image.Image]

    def compute(self, work: Work) -> color.Preview:
        return color.Preview(self.photo.value)


@dataclass(frozen=True)
class Kept(Job[KeptRegion]):
    photo: Source[Image.Image]
    strokes: tuple[Stroke, ...]

    def compute(self, work: Work) -> KeptRegion:
        return KeptRegion(work.get(Previews(self.photo)).still, self.strokes)


def photo_names(swapped: bool) -> list[str]:
    """The content's name in the link, and the palette's. A swap exchanges only their parts."""
    return list(USUAL_PHOTOS)[:: -1 if swapped else 1]


@dataclass(frozen=True)
class Transfer(Mappable):
    title, patience = "Color transfer", 0.25
    map_options = MapOptions(
        {PICTURES: "The photo"} | PLAN_MEASURES,
        axes=("eps", "tau"),
        values={"eps": sorted(acceleration.PAPER_EPS)},
        pictures_a_side=6,
    )

    clouds: Clouds
    method: Method
    eps: float
    tau: float | None
    tol: float
    max_iter: int
    finish: Look = display_option(Look())
    keep: tuple[Stroke, ...] = display_option(())  # over the part that keeps its colors
    look: str = display_option("")  # the name of the one that was chosen last
    cramped: bool = display_option(False)  # as by a lesson above it
    # The content and the palette, as the clouds have them, with their credits and full sizes.
    photos: tuple[Photo, ...] = field(default=(), kw_only=True, compare=False)

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        usual = looks.start(settings)
        if settings.texts.get("strip") == "1":  # such a link asks for a picture at each ε
            settings.texts.setdefault(AXES, "eps")
        with settings.group("swap"):
            help = "Recolor the palette photo instead."
            one, other = photo_names(settings.switch("swap", "Swap the two", False, help))
        with settings.group("content"):
            help = "The photo to recolor."
            content = photos.choose(settings, one, "Content", USUAL_PHOTOS[one], help)
        with settings.group("palette"):
            help = "The photo whose colors it takes."
            palette = photos.choose(settings, other, "Palette", USUAL_PHOTOS[other], help)
        with settings.group(MORE):
            eps = solver.eps(
                settings, EPS, note=", and washes the colors out", quick_stops=QUICK_EPS
            )
            tau = looks.relaxation(settings, usual)
            with settings.group("more.algorithm"):
                kind: Kind = "semi-relaxed" if tau else "balanced"
                algorithm = solver.algorithm(settings, kind, "acc-sinkhorn")
            finish = looks.finish(settings, usual.finish)
            help = "Where distances between colors are measured; Lab is closer to how they look."
            spaces = {"rgb": "RGB", "lab": "Lab"}
            space = settings.choice("space", "Color space", spaces, help=help, buttons=True)
            help = "Colors drawn from each photo."
            count = settings.count("samples", "Samples", SAMPLE_COUNTS, 1_000, help)
            method = solver.configure(settings, algorithm)
            limits = solver.tolerance(settings, TOL, -8), solver.iteration_limit(settings, 10_000)
            seed = settings.seed("Which pixels are sampled.")
        pair = Source(content.key, content.image), Source(palette.key, palette.image)
        return cls(
            *(Clouds(*pair, count, space, seed), method, eps, tau, *limits),
            finish=finish,
            look=settings.declared[looks.LOOK.name].value,
            keep=photos.strokes_on(content, settings, one),
            cramped="lesson" in settings.texts,
            photos=(content, palette),
        )

    @property
    def entries(self) -> int:
        return self.clouds.count**2

    @property
    def credit(self) -> str:
        return " · ".join(dict.fromkeys(photo.credit for photo in self.photos if photo.credit))

    def compute(self, work: Work) -> Run:
        clouds = work.get(self.clouds)
        problem, keep = (
            clouds.problem(self.eps, self.tau),
            Keep(clouds.moved_later, first=16, growth=1.2),
        )
        return Run(
            [Track(problem, self.method, self.tol, self.max_iter)], gap_of=problem, keep=keep
        )

    def scene(self, run: Run, work: Work) -> Scene:
        content, palette = (
            work.get(Previews(p)) for p in (self.clouds.content, self.clouds.palette)
        )
        curves = (
            gaps.duality_gap(run),
            gaps.marginal_gap(run, bool(self.tau)),
        )
        kept = work.get(Kept(self.clouds.content, self.keep)) if self.keep else None
        scene = color.scene(
            content,
            palette,
            work.get(self.clouds),
            self.finish,
            kept,
            curves,
            self.large or self.cramped or bool(self.pins),
        )
        # The player morphs when its subject changes, and shows only the stage if it is `large`.
        subject = " ".join([*(photo.mark for photo in self.photos), self.look])
        scene.panels[0][0].update(subject=subject, large=self.large)
        if self.draft:  # the player has these photos already, and they are most of an answer
            scene.panels[0][0].update(before=None, palette=None)
        return scene

    def map_problem(self, work: Work) -> Problem:
        return work.get(self.clouds).problem(self.eps, self.tau)

    def map_picture(self, state: State, work: Work) -> str:
        clouds, preview = work.get(self.clouds), work.get(Previews(self.clouds.content))
        kept = work.get(Kept(self.clouds.content, self.keep)) if self.keep else None
        paint = preview.painter(preview.small, clouds.content, self.finish, kept)
        return color.as_uri(paint(clouds.moved(state)))

    def downloads(self) -> list[Download]:
        help = "At full resolution, without the original's metadata or location."
        found = [
            Download(format, name, partial(self._photo, format), help, of_iterate=True)
            for format, name in (("PNG", "recolored.png"), ("JPEG", "recolored.jpg"))
        ]
        if self.finish.mapping == "smooth":
            help = "A .cube file, for photo and video editors: one new color for each color."
            by_place = {"Keep detail": self.finish.keep_detail, "the brush": bool(self.keep)}
            if lost := " and ".join(name for name, used in by_place.items() if used):
                help += f" It knows colors and not places, so it leaves out {lost}."
            found.append(Download("LUT", "recolored.cube", self._lut, help, of_iterate=True))
        return found

    def _photo(self, format: str, shown: Shown) -> bytes:
        work, content = shown.work, self.clouds.content
        preview, samples = work.get(Previews(content)), work.get(self.clouds).content
        kept = work.get(Kept(content, self.keep)) if self.keep else None
        with WHOLE_FILE:
            paint = preview.painter(self.photos[0].full(), samples, self.finish, kept)
            return photos.encode(paint(shown.snapshot()), format)

    def _lut(self, shown: Shown) -> str:
        return SmoothMap(shown.work.get(self.clouds).content, shown.snapshot(), self.finish).cube()


@dataclass(frozen=True)
class LookPictures(Job[list[str]]):
    """The photo in each of the looks, small, and at the usual ε."""

    label = "Drawing the looks…"

    clouds: Clouds
    keep: tuple[Stroke, ...]

    @classmethod
    def of(cls, spec: Transfer) -> Self:
        """They have samples of their own, so the run's count and seed do not redraw them."""
        return cls(replace(spec.clouds, count=LOOK_SAMPLES, seed=0), spec.keep)

    def compute(self, work: Work) -> list[str]:
        content, pictures = self.clouds.content, list[str]()
        clouds = self.clouds.compute(work)
        preview = work.get(Previews(content))
        kept = work.get(Kept(content, self.keep)) if self.keep else None
        for look in looks.LOOKS.values():
            work.progress(len(pictures) / len(looks.LOOKS))
            moved = clouds.moved(solve(clouds.problem(EPS, look.tau), tol=TOL).state)
            paint = preview.painter(preview.small, clouds.content, look.finish, kept)
            pictures.append(color.as_uri(paint(moved), 75))
        return pictures


@dataclass(frozen=True)
class Baselines(Job[tuple[Judge, dict[str, TransferScores]]]):
    content: Source[Image.Image]
    palette: Source[Image.Image]

    def compute(self, work: Work) -> tuple[Judge, dict[str, TransferScores]]:
        judge = Judge(color.thinned(self.content.value, JUDGED_SIDE), self.palette.value)
        scores = {"Before": judge(judge.photo)}
        for name in BASELINES:
            work.progress(len(scores) / (len(BASELINES) + 1))
            scores[name] = judge(judge.by_baseline(name))
        return judge, scores


@dataclass(frozen=True)
class Comparison(Job[pd.DataFrame]):
    """The photo before, after this transfer, and after simpler ones."""

    clouds: Clouds
    moved: Source[Array]
    finish: Look
    keep: tuple[Stroke, ...]

    def compute(self, work: Work) -> pd.DataFrame:
        content = self.clouds.content
        judge, others = work.get(Baselines(content, self.clouds.palette))
        kept = work.get(Kept(content, self.keep)) if self.keep else None
        paint = work.get(Previews(content)).painter(
            judge.photo, work.get(self.clouds).content, self.finish, kept
        )
        rows = {
            "Before": others["Before"],
            "This transfer": judge(paint(self.moved.value)),
        } | others
        return pd.DataFrame(
            [(LONG_NAMES.get(name, name), *(f"{v:.3f}" for v in rows[name])) for name in rows],
            columns=["Picture", "Distance", "Structure", "Grain"],
        )


@dataclass(frozen=True)
class OverEps(Job[pd.DataFrame]):
    """Xu and Chen's Table 2."""

    label = "Running Sinkhorn and Acc-Sinkhorn at each ε…"

    clouds: Clouds

    def compute(self, work: Work) -> pd.DataFrame:
        problem = work.get(self.clouds).problem(1)
        return acceleration.table_over_eps(problem, TOL, progress=work.progress)
