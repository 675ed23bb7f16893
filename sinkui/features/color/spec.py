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
from sinkui.features.color import looks, photos, view
from sinkui.features.color.photos import Photo
from sinkui.live.building.files import WHOLE_FILE
from sinkui.live.building.settings import MORE, Settings
from sinkui.live.maps.plan import PICTURES, PLAN_MEASURES, MapOptions, Mappable
from sinkui.live.runs.keys import Source
from sinkui.live.runs.run import Keep, Run
from sinkui.live.runs.scene import Scene
from sinkui.live.runs.spec import Download, Job, Shown, Work, display_option
from sinkui.live.runs.track import Track
from sinkui.specs import solver
from sinkui.views import gaps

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
class Previews(Job[view.Preview]):
    photo: Source[Image.Image]

    def compute(self, work: Work) -> view.Preview:
        return view.Preview(self.photo.value)


@dataclass(frozen=True)
class Kept(Job[KeptRegion]):
    photo: Source[Image.Image]
    strokes: tuple[Stroke, ...]

    def compute(self, work: Work) -> KeptRegion:
        return KeptRegion(work.get(Previews(self.photo)).still, self.strokes)


def _recoloring(
    work: Work, clouds: Clouds, look: Look, keep: tuple[Stroke, ...]
) -> view.Recoloring:
    kept = work.get(Kept(clouds.content, keep)) if keep else None
    return view.Recoloring(work.get(Previews(clouds.content)), work.get(clouds), look, kept)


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
            kind: Kind = "semi-relaxed" if tau else "balanced"
            algorithm = solver.algorithm(settings, kind, "acc-sinkhorn")
            finish = looks.finish(settings, usual.finish)
            help = "Where distances between colors are measured; Lab is closer to how they look."
            spaces = {"rgb": "RGB", "lab": "Lab"}
            space = settings.choice("space", "Color space", spaces, help=help, buttons=True)
            help = "Colors drawn from each photo."
            count = settings.size("samples", "Samples", SAMPLE_COUNTS, 1_000, help)
            method = solver.configure(settings, algorithm)
            limits = solver.tolerance(settings, TOL, -8), solver.iteration_limit(settings, 10_000)
            seed = settings.seed("Which pixels are sampled.")
        help = "Relax the palette, so that the photo may use less of a color, at the price τ."
        solver.offer(settings, "tau", help, relax="1")
        solver.offer_friction(settings)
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
        problem = clouds.problem(self.eps, self.tau)
        track = Track(problem, self.method, self.tol, self.max_iter)
        return Run([track], gap_of=problem, keep=Keep(clouds.moved_later, first=16, growth=1.2))

    def scene(self, run: Run, work: Work) -> Scene:
        recoloring, palette = self._recoloring(work), work.get(Previews(self.clouds.palette))
        subject = " ".join([*(photo.mark for photo in self.photos), self.look])
        photo = view.photo_view(recoloring.content, palette, subject, self.large)
        if self.draft:  # the player has these photos already, and they are most of an answer
            photo["before"] = photo["palette"] = ""
        curves = gaps.duality_gap(run), gaps.marginal_gap(run, bool(self.tau))
        return view.scene(photo, recoloring, curves, self.large or self.cramped or bool(self.pins))

    def _recoloring(self, work: Work) -> view.Recoloring:
        return _recoloring(work, self.clouds, self.finish, self.keep)

    def map_problem(self, work: Work) -> Problem:
        return work.get(self.clouds).problem(self.eps, self.tau)

    def map_picture(self, state: State, work: Work) -> str:
        return self._recoloring(work).thumbnail(work.get(self.clouds).moved(state))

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
        recoloring = self._recoloring(shown.work)
        with WHOLE_FILE:
            paint = recoloring.painter(self.photos[0].full())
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
        """The job for a run's photos. It has its own samples, so no count or seed redraws it."""
        return cls(replace(spec.clouds, count=LOOK_SAMPLES, seed=0), spec.keep)

    def compute(self, work: Work) -> list[str]:
        recoloring, pictures = _recoloring(work, self.clouds, Look(), self.keep), list[str]()
        clouds = recoloring.clouds
        for look in looks.LOOKS.values():
            work.progress(len(pictures) / len(looks.LOOKS))
            moved = clouds.moved(solve(clouds.problem(EPS, look.tau), tol=TOL).state)
            pictures.append(replace(recoloring, look=look.finish).thumbnail(moved, 75))
        return pictures


@dataclass(frozen=True)
class Baselines(Job[tuple[Judge, dict[str, TransferScores]]]):
    content: Source[Image.Image]
    palette: Source[Image.Image]

    def compute(self, work: Work) -> tuple[Judge, dict[str, TransferScores]]:
        judge = Judge(view.thinned(self.content.value, JUDGED_SIDE), self.palette.value)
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
        judge, others = work.get(Baselines(self.clouds.content, self.clouds.palette))
        paint = _recoloring(work, self.clouds, self.finish, self.keep).painter(judge.photo)
        rows = {
            "Before": others["Before"],
            "This transfer": judge(paint(self.moved.value)),
        } | others
        return pd.DataFrame(
            [(LONG_NAMES.get(name, name), *(f"{v:.3f}" for v in rows[name])) for name in rows],
            columns=["Picture", "Distance", "Structure", "Grain"],
        )


@dataclass(frozen=True)
class ColorsOverEps(Job[pd.DataFrame]):
    """Xu and Chen's Table 2."""

    label = "Running Sinkhorn and Acc-Sinkhorn at each ε…"

    clouds: Clouds

    def compute(self, work: Work) -> pd.DataFrame:
        problem = work.get(self.clouds).problem(1)
        return acceleration.table_over_eps(problem, TOL, progress=work.progress)
