"""Each lesson's claim, checked by running its own link on its own page."""

import copy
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
from sinkcore.io.problems import two_batches, two_clouds
from sinkcore.shapes import gallery
from sinkcore.transport.landscape import Landscape
from sinkcore.transport.modes import birkhoff_rate
from sinkui import samples
from sinkui.course.courses import ours
from sinkui.features.transport.typed_table import BAKERIES
from sinkui.views.still import _numbers as unpacked
from tests.sinkui.app import handle_of, run_of, state_of, visit, whole_map

LESSONS = ours().lessons


def last(run, view="money"):
    """The last frame's part for one view."""
    return run.scene.draw(run.last_snapshot(), True)[view]


def iterations(run):
    return run.tracks[0].last("iteration")


def cost_of(run):
    return np.vdot(BAKERIES.problem().unit_costs, run.tracks[0].state.plan) * 12


def rate_of(run):
    return run.scene.panels[0][0]["modes"][0]["rate"]


def label_transfer(run):
    def scores(step, **link):
        found = run(step, **link)
        return two_clouds(*two_batches()).classes.scores(found.tracks[0].state.plan)

    assert round(100 * scores(1).within) == 71
    tuned = scores(2, tau="0.2")
    assert round(100 * tuned.within) == 90 and tuned.flows[3].sum() < 0.02
    assert round(100 * scores(2, tau="0.001").within) == 55
    about, cells = whole_map(visit("playground", lesson="label-transfer", step="3"))
    shares = np.reshape([cell["numbers"]["within_label"] for cell in cells], (5, 6))
    assert [about["axes"][1]["texts"][k] for k in shares.argmax(axis=1)[:4]] == ["0.2"] * 4
    assert (np.diff(shares.max(axis=1)[1:]) < 0).all()


def by_hand(run):
    problem = BAKERIES.problem()
    cost, have, need = problem.unit_costs, problem.supply.copy(), problem.demand.copy()
    greedy, best = np.zeros((3, 3)), ot.emd(have, need, cost)
    for i, j in zip(*np.unravel_index(cost.argsort(axis=None), (3, 3)), strict=True):
        greedy[i, j] = min(have[i], need[j])
        have[i], need[j] = have[i] - greedy[i, j], need[j] - greedy[i, j]
    assert not have.any() and not need.any() and np.vdot(greedy, cost) == 52
    assert np.vdot(best, cost) == 44 and best.flat[cost.argmin()] == 0
    assert 12 * run(2).tracks[0].state.plan == pytest.approx(best, abs=0.005)


def rows_then_columns(run):
    first = run(1)
    start, fixed, *later = (first.scene.draw(s, False)["plan"] for _, s in first.snapshots)
    assert (start["amounts"][0], start["rowSums"][0][0]) == ("0.574", "0.744")
    assert start["beside"][0][0].endswith("6.718") and fixed["amounts"][0] == "3.85"
    factors = [[t.split()[-1] for t in each["beside"][0] if t] for each in (start, *later[::2])]
    assert (np.diff(abs(np.log(np.array(factors[:4], float))).max(axis=1)) < 0).all()
    history = run(3).tracks[0].history()
    assert history.row_gap[::2].max() < 1e-14 and history.column_gap[1::2].max() < 1e-14
    assert (np.diff(history.marginal_gap) <= 1e-15).all() and history.iteration.iloc[-1] == 7


def entropy(run):
    runs = [run(1, eps=eps) for eps in ("0.2", "0.005", "1")]
    assert [(round(cost_of(r), 2), iterations(r)) for r in runs] == [
        (48.25, 14),
        (44, 242),
        (56.21, 5),
    ]
    problem = BAKERIES.problem()
    pots = ot.sinkhorn(problem.a, problem.b, problem.unit_costs, 1.8)
    assert runs[0].tracks[0].state.plan == pytest.approx(pots, abs=1e-6)
    sharp = run(2, eps="0.05")
    assert last(sharp, "plan")["amounts"][7] == "0.00" and sharp.tracks[0].state.plan.min() > 0


def prices(run):
    table = last(run(1), "potentials")
    assert table["notes"][0] == "→ 2.05" and table["amounts"][0] == "0.00"
    wide, narrow = last(run(2)), last(run(3, eps="0.002"))
    totals = [round(each["prices"]["at"], 2) for each in (wide, narrow)]
    assert totals == [40.66, 43.67] and round(wide["plan"]["at"], 2) == 44
    track = run(4).tracks[0]
    gaps, state = track.history().duality_gap.dropna(), track.state
    assert (np.diff(gaps) < 0).all() and gaps.iloc[-1] < 1e-10
    objective = np.vdot(BAKERIES.problem().cost + 0.05 * (np.log(state.plan) - 1), state.plan)
    assert state.dual == pytest.approx(objective, abs=1e-5)


def moving_mass(run):
    plan, example = run(2).tracks[0].state.plan, sc.examples.make("bumps")
    halfway = np.bincount(np.indices(plan.shape).sum(axis=0).ravel(), plan.ravel())
    faded = (example.a + example.b) / 2
    (middle,), (left, right) = (find_peaks(h, prominence=h.max() / 20)[0] for h in (halfway, faded))
    assert abs(middle - (left + right)) <= 2 and faded[middle // 2] < 0.7 * faded.max()
    widths = [variance(heights) for heights in (example.a, halfway, example.b)]
    assert widths == sorted(widths)
    spreads = [run(1, eps=eps).tracks[0].state.plan[19] for eps in ("0.0005", "0.1")]
    assert 30 * variance(spreads[0]) < variance(spreads[1])
    clouds, (_, shot) = sc.examples.make("moons"), run(3).snapshots[0]
    sent = np.exp((shot.f[:, None] + shot.g - clouds.cost) / shot.eps).sum(axis=1)
    nearest_for = np.bincount(clouds.cost.argmin(axis=0), minlength=64)
    assert np.corrcoef(sent, nearest_for)[0, 1] > 0.7


def variance(masses):
    """Of masses on an even grid from 0 to 1."""
    return np.cov(np.linspace(0, 1, len(masses)), aweights=masses, ddof=0)


def staircase(run):
    climbing = run(2)
    x, y, gap = (np.array(climbing.scene.column(climbing, 0, n)) for n in ("x", "y", "duality_gap"))
    assert abs(np.diff(y)[::2]).max() < 1e-15 and abs(np.diff(x)[1::2]).max() < 1e-15
    assert (np.diff(gap[np.isfinite(gap)]) < 0).all()
    assert [iterations(run(3, eps=eps)) for eps in ("0.15", "0.5")] == [113, 10]


def linear_rate(run):
    assert rate_of(run(1)) == "× 0.983 a step"
    example = sc.examples.make("mixtures")
    modes = Landscape(sc.Transport(example.cost, example.a, example.b, 0.005)).modes
    (turn,) = np.flatnonzero(np.diff(np.sign(modes.shape_on_others(0))))
    assert example.a[turn] < 0.1 * example.a.max()
    creeping = run(2)
    ends = [creeping.scene.column(creeping, 0, f"mode {k}")[300] for k in (1, 2, 3)]
    assert iterations(creeping) == 706 and ends[0] > 100 * max(ends[1:])
    gaps, example = run(3).tracks[0].columns["marginal_gap"], sc.examples.make("4x4")
    problem = sc.Transport(example.cost, example.a, example.b, 0.1)
    predicted, birkhoff = Landscape(problem).modes.rates[0], birkhoff_rate(problem)
    assert round(gaps[-1] / gaps[-2], 3) == round(predicted, 3) == 0.664
    assert round(birkhoff, 4) == 0.9998
    assert np.log(predicted) / np.log(birkhoff) > 1_000


def small_eps(run):
    assert [iterations(run(1, eps=eps)) for eps in ("0.01", "0.001")] == [317, 3_690]
    assert [rate_of(run(2, eps=eps)) for eps in ("0.01", "0.001")] == [
        "× 0.962 a step",
        "× 0.9968 a step",
    ]


def momentum(run):
    ball = run(1)
    assert iterations(ball) == 111 and ball.scene.pins[0]["label"].endswith("706 iterations")
    assert np.count_nonzero(np.diff(np.sign(ball.scene.column(ball, 0, "x")))) > 2
    assert [iterations(run(2, mu0=mu0)) for mu0 in ("0.0005", "0.9", "0.017")] == [227, 951, 84]
    assert run(2).scene.panels[1][0]["marks"]["mu0"][0] == 0.017
    usual, sharp = iterations(run(3)), iterations(run(3, eps="0.0005"))
    assert round(sharp / usual) == 3 and sharp < 706
    assert iterations(run(3, eps="0.0005", method="sinkhorn")) > 7_000


def underflow(run):
    def legend(eps):
        return [trace.get("name", "") for trace in run(1, eps=eps).scene.panels[0][0]["data"]]

    assert [any("K is zero" in name for name in legend(eps)) for eps in ("0.002", "0.001")] == [
        False,
        True,
    ]
    assert run(1, eps="0.001").tracks[0].status == "converged"
    plain = run(2).tracks[0]
    assert plain.status == "diverged" and "53% of K" in plain.message and "1e308" in plain.message
    assert run(2, method="sinkhorn").tracks[0].status == "converged"
    ours, textbook = (run(2, eps="0.005", method=m).tracks[0].state for m in ("sinkhorn", "plain"))
    assert textbook.status == "converged" and abs(ours.plan - textbook.plan).sum() < 1e-9


def outliers(run):
    tracks = [run(2, **link).tracks[0] for link in ({}, {"tau": "0.5"}, {"tau": "0.05"})]
    assert {track.status for track in tracks} == {"converged"}
    served = [track.last("served") for track in tracks]
    assert served[0] > 0.9 and 0.2 < served[1] < 0.6 and served[2] < 0.01
    cost = sc.examples.make("stray", len(run(1).snapshots[-1][1].f)).cost
    paid, far = (ot.emd([], [], cost) * cost).sum(axis=1), cost.min(axis=1) > 0.2
    assert (far.sum(), len(far)) == (2, 20) and round(paid[far].sum() / paid.sum(), 2) == 0.33


def tightness(run):
    track = run(1).tracks[0]
    assert min(track.columns["row_gap_max"][:2_000]) > track.last("limit 4.9")
    np.testing.assert_allclose(track.columns["bound 4.9"], 4e11, rtol=0.01)
    assert 100 * track.last("row_gap_max") < track.last("limit 4.9")


def recoloring(run):
    content, palette = samples.photo("sunset"), samples.photo("brushes")
    flat, sharp = run(2, eps="1").last_snapshot()(), run(2).last_snapshot()()
    assert abs(flat - ColorSamples(content, palette, 1_000).palette.mean(axis=0)).mean() < 0.06
    distance = PaletteDistance(palette)
    assert distance.to_colors(flat) > 5 * distance.to_colors(sharp)
    assert distance.to_colors(run(1).snapshots[0][1]()) > 2 * distance.to_colors(sharp)


def barycenter(run):
    blurred, sharp = (run(3, **link).last_snapshot() for link in ({}, {"debias": "1"}))
    discs = gallery.shape("left-disc"), gallery.shape("right-disc")
    middle = np.hypot(*(np.indices(sharp.shape) - 63.5)) < 32
    assert blurred[middle].sum() > 0.95 * blurred.sum() and not sum(discs)[middle].any()
    for axis in 0, 1:
        own, wider, same = (variance(each.sum(axis)) for each in (discs[0], blurred, sharp))
        assert wider - own == pytest.approx(0.005 / 2, rel=0.05)
        assert same == pytest.approx(own, rel=0.05)
    ring = run(2, shape_b="ring").last_snapshot()
    center = tuple(round(np.vdot(place, ring) / ring.sum()) for place in np.indices(ring.shape))
    assert ring[center] < 0.7 * ring.max()


def divergence(run):
    large, small = (run(2, **link).tracks[0] for link in ({}, {"eps": "0.002"}))
    assert 0.6 < large.last("entropic_spread") < 0.72
    kept = (
        large.last("debiased_spread"),
        small.last("entropic_spread"),
        small.last("debiased_spread"),
    )
    np.testing.assert_allclose(kept, 1, atol=0.02)


def quantiles(run):
    def ranks(done):
        view = done.scene.panels[0][0]
        return unpacked(last(done, "ranks")["ranks"]).reshape(len(view["names"]), -1)[view["near"]]

    assert np.histogram(ranks(run(1)), 4, (0, 1))[0] == pytest.approx(250, abs=10)
    assert (np.hypot(*ranks(run(2)).T) < 0.5).mean() == pytest.approx(0.5, abs=0.03)
    for x in "0.1", "0.9":
        near = ranks(run(3, **{"at.x": x}))
        assert abs(near.mean(axis=0)).max() < 0.1 and abs(np.hypot(*near.T).mean() - 0.5) < 0.08


def iterations_in_map(slug, number):
    """A row for each ε; NaN where the run diverged."""
    lesson = next(each for each in LESSONS if each.slug == slug)
    about, cells = whole_map(visit(lesson.steps[number - 1].page, lesson=slug, step=str(number)))
    assert {cell["status"] for cell in cells} <= {"converged", "diverged"}
    counts = [c["numbers"]["iterations"] if c["status"] == "converged" else np.nan for c in cells]
    rows, columns = ([float(text) for text in axis["texts"]] for axis in about["axes"])
    return pd.DataFrame(np.reshape(counts, (len(rows), -1)), rows, columns)


def best_momentum(run):
    counts = iterations_in_map("best-momentum", 1)
    best = counts.idxmin(axis=1)
    assert best[0.1] == 0.2 and (best / best.index).between(1.9, 2.6).all()
    assert round(counts.loc[0.002, 0.2] / counts.loc[0.002].min()) == 9
    above, below = (run(1, eps="0.01", mu0=mu0).tracks[0] for mu0 in ("0.2", "0.002"))
    rises = [(np.diff(track.columns["marginal_gap"][5:]) > 0).mean() for track in (above, below)]
    assert rises[0] == 0 and rises[1] > 0.2
    assert len(run(2, homotopy="1").tracks[0]) < 1.1 * counts.loc[0.002].min()
    assert best[0.002] == 0.005


def edge_of_divergence(run):
    counts = iterations_in_map("edge-of-divergence", 3)
    edge = counts.apply(pd.Series.last_valid_index, axis=1)
    assert (edge[0.02], edge[0.5]) == (1.4, 1.8) and edge.is_monotonic_increasing
    assert counts.loc[0.02].idxmin() == 1.4 and counts.loc[0.02, 1.4] > 0.9 * counts.loc[0.02, 1]
    assert counts[1].notna().all()
    natural, short, long = (run(2, eta=eta).tracks[0] for eta in ("1", "0.3", "2.5"))
    assert natural.status == short.status == "converged" and (len(natural), len(short)) == (85, 199)
    swings = np.array(long.columns["dependence"])
    assert long.status == "diverged" and (swings[5:30] * swings[6:31] < 0).all()
    assert abs(unpacked(last(run(1), "dependence")["leaning"])).max() < 1e-3


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.slug)
def test_the_lessons_claims(lesson):
    def run(number, **changes):
        """A step's finished run, with its `scene`; None if it has no run."""
        step = lesson.steps[number - 1]
        app = visit(step.page, lesson=lesson.slug, step=str(number), **changes)
        assert not (app.error or app.warning or app.sidebar.selectbox)
        assert any(text.value.startswith(step.background[:15]) for text in app.markdown)
        kept = state_of(app).settings[step.page]
        for name, value in (step.link | changes).items():
            assert kept[name] == value or float(kept[name]) == float(value)
        if handle := handle_of(app):
            (done := copy.copy(run_of(app))).scene = handle.scene
            return done

    for step in lesson.steps:
        if opening := run(step.number):
            ending = "diverged" if (lesson.slug, step.number) == ("underflow", 2) else "converged"
            assert {track.status for track in opening.tracks} == {ending}
    globals()[lesson.slug.replace("-", "_")](run)


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.slug)
def test_a_lesson_has_its_picture_and_names_each_symbol_before_it_is_used(lesson):
    assert lesson.cover.is_file() and all(step.panels for step in lesson.steps)
    parts = ((s.background, s.question, s.to_try, s.answer) for s in lesson.steps)
    words = re.sub(r"\$+[^$]+\$+", "", " ".join(" ".join(each) for each in parts))
    for symbol in set(re.findall(r"μ₀|[ετη]|(?<![\w'])[tKCx]\b", words)):
        assert re.search(rf"(\*\*)?(?<![\w']){symbol}\b", words)[1], symbol
    assert not re.search(r"\b([Pp]ress|[Cc]lick|[Hh]over|keys?)\b", words)  # a phone cannot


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
        "by-hand moving-mass rows-then-columns entropy small-eps linear-rate underflow momentum "
        "outliers tightness recoloring barycenter divergence quantiles best-momentum "
        "edge-of-divergence"
    )
    assert set(released.split()) <= {lesson.slug for lesson in LESSONS}
