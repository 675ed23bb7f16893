"""Each lesson's claim, checked by running its own link on its own page."""

import re
from urllib.parse import parse_qsl

import numpy as np
import ot
import pandas as pd
import pytest
from scipy.signal import find_peaks

import sinkcore as sc
from sinkcore.color.quality import PaletteDistance
from sinkcore.color.transfer import ColorSamples
from sinkcore.shapes import gallery
from sinkcore.transport.landscape import Landscape
from sinkcore.transport.modes import birkhoff_rate
from sinkui import samples
from sinkui.course.courses import ours
from sinkui.features.transport.typed_table import BAKERIES
from tests.sinkui.app import handle_of, run_of, state_of, visit, whole_map

LESSONS = ours().lessons


def by_hand(run):
    problem = BAKERIES.problem()
    cost, have, need = problem.unit_costs, problem.supply.copy(), problem.demand.copy()
    greedy, best = np.zeros((3, 3)), ot.emd(have, need, cost)
    for i, j in zip(*np.unravel_index(cost.argsort(axis=None), (3, 3)), strict=True):
        greedy[i, j] = min(have[i], need[j])
        have[i], need[j] = have[i] - greedy[i, j], need[j] - greedy[i, j]
    assert not have.any() and not need.any() and np.vdot(greedy, cost) == 52
    assert np.vdot(best, cost) == 44 and best.flat[cost.argmin()] == 0


def moving_mass(run):
    plan, example = run().tracks[0].state.plan, sc.examples.make("bumps")
    halfway = np.bincount(np.indices(plan.shape).sum(axis=0).ravel(), plan.ravel())
    faded = (example.a + example.b) / 2
    (middle,), (left, right) = (find_peaks(h, prominence=h.max() / 20)[0] for h in (halfway, faded))
    assert abs(middle - (left + right)) <= 2 and faded[middle // 2] < 0.7 * faded.max()
    widths = [variance(heights) for heights in (example.a, halfway, example.b)]
    assert widths == sorted(widths)


def variance(masses):
    """Of masses on an even grid from 0 to 1."""
    return np.cov(np.linspace(0, 1, len(masses)), aweights=masses, ddof=0)


def rows_then_columns(run):
    track = run().tracks[0]
    rows, columns, gap = (
        track.history()[f"{n}_gap"].to_numpy() for n in ("row", "column", "marginal")
    )
    assert rows[::2].max() < 1e-14 and columns[1::2].max() < 1e-14
    assert (np.diff(gap) <= 1e-15).all() and gap[-1] < 1e-3
    assert track.last("iteration") == 19


def entropy(run):
    example = sc.examples.make("mixtures")
    exact = sc.exact_plan(sc.Transport(example.cost, example.a, example.b))
    blurred, sharp = (run(**link).tracks[0].state.plan for link in ({}, {"eps": "0.001"}))
    assert np.vdot(example.cost, blurred - exact) > 50 * np.vdot(example.cost, sharp - exact) > 0


def small_eps(run):
    assert 7 < len(run(eps="0.001").tracks[0]) / len(run().tracks[0]) < 13


def linear_rate(run):
    gaps, example = run().tracks[0].columns["marginal_gap"], sc.examples.make("4x4")
    problem = sc.Transport(example.cost, example.a, example.b, 0.1)
    predicted, birkhoff = Landscape(problem).modes.rates[0], birkhoff_rate(problem)
    assert round(gaps[-1] / gaps[-2], 3) == round(predicted, 3) == 0.664
    assert round(birkhoff, 4) == 0.9998
    assert np.log(predicted) / np.log(birkhoff) > 1_000


def underflow(run):
    plain = run().tracks[0]
    assert plain.status == "diverged" and "53% of K" in plain.message and "1e308" in plain.message
    assert run(method="sinkhorn").tracks[0].status == "converged"
    ours, textbook = (run(eps="0.005", method=m).tracks[0].state for m in ("sinkhorn", "plain"))
    assert textbook.status == "converged" and abs(ours.plan - textbook.plan).sum() < 1e-9


def momentum(run):
    tuned, plain, wild = (run(**c).tracks[0] for c in ({}, {"method": "sinkhorn"}, {"mu0": "1e-4"}))
    assert plain.status == "converged" and (wild.status, len(wild)) == ("out of iterations", 10_000)
    assert (
        tuned.status == "converged" and len(plain) > 10 * len(tuned) and len(wild) > 3 * len(tuned)
    )
    assert (np.diff(wild.columns["marginal_gap"]) > 0).mean() > 0.2


def outliers(run):
    tracks = [run(**link).tracks[0] for link in ({}, {"tau": "0.5"}, {"tau": "0.05"})]
    assert {track.status for track in tracks} == {"converged"}
    served = [track.last("served") for track in tracks]
    assert served[0] > 0.9 and 0.2 < served[1] < 0.6 and served[2] < 0.01


def tightness(run):
    track = run().tracks[0]
    assert min(track.columns["row_gap_max"][:2_000]) > track.last("limit 4.9")
    np.testing.assert_allclose(track.columns["bound 4.9"], 4e11, rtol=0.01)
    assert 100 * track.last("row_gap_max") < track.last("limit 4.9")


def recoloring(run):
    content, palette = samples.photo("sunset"), samples.photo("brushes")
    flat, sharp = run().last_snapshot()(), run(eps="0.001").last_snapshot()()
    assert abs(flat - ColorSamples(content, palette, 1_000).palette.mean(axis=0)).mean() < 0.06
    distance = PaletteDistance(palette)
    assert distance.to_colors(flat) > 5 * distance.to_colors(sharp)


def barycenter(run):
    blurred, sharp = (run(**link).last_snapshot() for link in ({}, {"debias": "1"}))
    discs = gallery.shape("left-disc"), gallery.shape("right-disc")
    middle = np.hypot(*(np.indices(sharp.shape) - 63.5)) < 32
    assert blurred[middle].sum() > 0.95 * blurred.sum() and not sum(discs)[middle].any()
    for axis in 0, 1:
        own, wider, same = (variance(each.sum(axis)) for each in (discs[0], blurred, sharp))
        assert wider - own == pytest.approx(0.005 / 2, rel=0.05)
        assert same == pytest.approx(own, rel=0.05)


def divergence(run):
    large, small = (run(**link).tracks[0] for link in ({}, {"eps": "0.002"}))
    assert 0.6 < large.last("entropic_spread") < 0.72
    kept = (
        large.last("debiased_spread"),
        small.last("entropic_spread"),
        small.last("debiased_spread"),
    )
    np.testing.assert_allclose(kept, 1, atol=0.02)


def quantiles(run):
    natural, short, long = (run(**c).tracks[0] for c in ({}, {"eta": "0.3"}, {"eta": "2.5"}))
    assert natural.status == short.status == "converged" and len(short) > len(natural)
    assert long.status == "diverged" and long.last("independence_gap") > 0.1


def iterations_in_map(slug):
    """A row for each ε; NaN where the run diverged."""
    lesson = next(each for each in LESSONS if each.slug == slug)
    about, cells = whole_map(visit(lesson.page, **lesson.link))
    assert {cell["status"] for cell in cells} <= {"converged", "diverged"}
    counts = [c["numbers"]["iterations"] if c["status"] == "converged" else np.nan for c in cells]
    rows, columns = ([float(text) for text in axis["texts"]] for axis in about["axes"])
    return pd.DataFrame(np.reshape(counts, (len(rows), -1)), rows, columns)


def best_momentum(run):
    counts = iterations_in_map("best-momentum")
    best = counts.idxmin(axis=1)
    assert best[0.1] == 0.2 and (best / best.index).between(1.9, 2.6).all()
    assert round(counts.loc[0.002, 0.2] / counts.loc[0.002].min()) == 9
    above, below = (run(eps="0.01", mu0=mu0).tracks[0] for mu0 in ("0.2", "0.002"))
    rises = [(np.diff(track.columns["marginal_gap"][5:]) > 0).mean() for track in (above, below)]
    assert rises[0] == 0 and rises[1] > 0.2
    assert len(run(eps="0.002", homotopy="1").tracks[0]) < 1.1 * counts.loc[0.002].min()


def edge_of_divergence(run):
    counts = iterations_in_map("edge-of-divergence")
    edge = counts.apply(pd.Series.last_valid_index, axis=1)
    assert (edge[0.02], edge[0.5]) == (1.4, 1.8) and edge.is_monotonic_increasing
    assert counts.loc[0.02].idxmin() == 1.4 and counts.loc[0.02, 1.4] > 0.9 * counts.loc[0.02, 1]
    assert counts[1].notna().all()


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.slug)
def test_the_lessons_claim(lesson):
    def run(**changes):
        link = lesson.link | changes
        app = visit(lesson.page, **link)
        assert any(lesson.question in text.value for text in app.markdown)
        kept = state_of(app).settings[lesson.page]
        for name, value in link.items():
            assert kept[name] == value or float(kept[name]) == float(value)
        return handle_of(app) and run_of(app)

    if opening := run():
        ending = "diverged" if lesson.slug == "underflow" else "converged"
        assert {track.status for track in opening.tracks} == {ending}
    globals()[lesson.slug.replace("-", "_")](run)


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.slug)
def test_a_lesson_has_its_picture_and_names_each_symbol_before_it_is_used(lesson):
    assert lesson.cover.is_file()
    words = " ".join(
        [lesson.title, lesson.background, lesson.question, lesson.to_try, lesson.answer]
    )
    for symbol in set(re.findall(r"μ₀|[ετη]|(?<![\w'])[tKCx]\b", words)):
        assert f"**{symbol}**" in lesson.background


@pytest.mark.parametrize(
    ("page", "link", "iterations"),
    [
        ("playground", "lesson=rows-then-columns&problem=4x4&eps=0.1&half=1&tol=0.001", 19),
        ("relaxation", "lesson=tightness&view=bounds", 1_000),
        ("color", "lesson=recoloring&eps=1", 4),
    ],
)
def test_a_lesson_link_of_version_1_opens_its_lesson_and_its_run(page, link, iterations):
    app = visit(page, **dict(parse_qsl(link)))
    assert any(text.value.startswith("**Lesson") for text in app.markdown)
    assert run_of(app).tracks[0].last("iteration") == iterations


def test_no_released_lesson_has_lost_its_name():
    released = (
        "rows-then-columns entropy small-eps momentum outliers tightness recoloring quantiles"
    )
    assert set(released.split()) <= {lesson.slug for lesson in LESSONS}
