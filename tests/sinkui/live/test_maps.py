"""Parameter maps, with no page."""

import gc
import io
import itertools
import weakref

import numpy as np
import ot
import pytest

import sinkcore as sc
from sinkui.live.answering.answers import answer
from sinkui.live.answering.session import Sessions
from sinkui.live.building.controls import Slider
from sinkui.live.building.files import File
from sinkui.live.maps import cells as map_cells
from sinkui.live.maps import handle as map_handle
from sinkui.live.maps import plan as map_plan
from sinkui.live.protocol import MapRequest
from sinkui.live.runs.keys import Private
from sinkui.live.scheduling.job_context import Results
from sinkui.live.scheduling.scheduler import Limits, Scheduler
from sinkui.specs import links
from tests.sinkui.course.sample import BAKERIES

SMALL = "/playground?problem=mixtures&size=16&method=acc-sinkhorn"
NINE = f"{SMALL}&scan=eps,mu0&zoom.eps=0.002,0.02,0.2&zoom.mu0=0.0001,0.05,0.5&scan_limit=200"
EXAMPLE = sc.examples.make("mixtures", 16)


class Viewer:
    """A session that asks as its player does."""

    def __init__(self, sessions=None):
        self.sessions = sessions or Sessions(Scheduler())
        self.session = self.sessions.open()

    def open(self, link, files=None):
        self.setup = links.set_up(link, files, self.session.jobs)
        self.handle = self.session.show(self.setup.spec)
        self.handle.setup = self.setup
        return self

    def ask(self, id=None, have=0):
        return answer(self.sessions, MapRequest(self.handle.token, id, have))

    def cells(self):
        """By their axes' texts, in the order of their coming."""
        found = self.ask()
        cells = found["cells"]
        while not found["complete"]:
            found = self.ask(found["id"], len(cells))
            cells += found["cells"]
        self.last, axes = found, found["about"]["axes"]
        return {tuple(axes[k]["texts"][i] for k, i in enumerate(c["place"])): c for c in cells}


@pytest.fixture
def solves(monkeypatch):
    """The ε of each run that a map starts."""
    started, run = [], map_cells._run
    monkeypatch.setattr(map_cells, "_run", lambda p, *rest: started.append(p.eps) or run(p, *rest))
    return started


@pytest.fixture
def one_step_an_answer(monkeypatch):
    monkeypatch.setattr(map_handle, "FIRST_ANSWER_SECONDS", 0)
    monkeypatch.setattr(map_handle, "ANSWER_SECONDS", 0)
    monkeypatch.setattr("sinkui.live.scheduling.fair_queue.LONGEST_SLICE", 0)


@pytest.mark.parametrize(
    "link",
    [
        NINE,
        f"{SMALL}&kind=unbalanced&scan=tau,size&zoom.tau=0.01,0.1,1&zoom.size=8,12,20&eps=0.02",
        "/color?samples=50&scan=eps&zoom.eps=0.01,0.1,1",
        "/race?view=sweeps&eps=1e-4&zoom.mu0=0.01,0.1,0.5&zoom.m0=1,4,16",
        "/quantiles?data=banana&rows=200&grid=25&calibrate=0&method=modified&scan=eta"
        "&zoom.eta=0.5,1,5&eps=0.2",
    ],
    ids=["playground", "sizes", "color", "race", "quantiles"],
)
def test_each_cell_is_the_run_that_a_click_on_it_plays(link):
    viewer = Viewer().open(link)
    cells, plan = viewer.cells(), viewer.setup.map
    assert set(cells) == set(itertools.product(*(axis.texts for axis in plan.axes)))
    assert len({cell["numbers"]["iterations"] for cell in cells.values()}) > 2
    for at, cell in cells.items():
        changes = {axis.name: text for axis, text in zip(plan.axes, at, strict=True)}
        clicked = viewer.session.show_preview(viewer.handle, changes)
        run = viewer.session.handle_for(clicked["token"]).run
        run.finish()
        track, numbers = run.tracks[0], cell["numbers"]
        if cell["status"] == map_cells.STOPPED:
            assert len(track) > numbers["iterations"] == plan.limit
        else:
            assert (track.status, track.last("iteration")) == (
                cell["status"],
                numbers["iterations"],
            )
        assert track.columns["residual"][numbers["iterations"] - 1] == numbers["residual"]


def test_a_cell_says_whose_limit_stopped_it(monkeypatch):
    slowest = "0.002", "0.0001"
    assert Viewer().open(NINE).cells()[slowest]["status"] == "stopped at the map's limit"
    assert Viewer().open(f"{NINE}&max_iter=100").cells()[slowest]["status"] == "out of iterations"
    monkeypatch.setattr(map_cells, "CELL_SECONDS", 0)
    monkeypatch.setattr(map_cells, "STEP_SECONDS", 0)
    assert Viewer().open(NINE).cells()[slowest]["status"] == "out of time"


def test_the_speed_up_is_only_a_lower_bound_where_sinkhorn_was_cut_short():
    cells = Viewer().open(f"{NINE}&scan_by=speed_up").cells()
    for eps, name in (0.02, "speed_up"), (0.002, "least_speed_up"):
        problem = sc.Transport(EXAMPLE.cost, EXAMPLE.a, EXAMPLE.b, eps)
        plain, fast = (
            sc.solve(problem, method, tol=1e-6, max_iter=200)
            for method in (sc.Sinkhorn(), sc.AccSinkhorn(0.5))
        )
        assert fast.converged and plain.converged == (name == "speed_up")
        assert cells[str(eps), "0.5"]["numbers"][name] == plain.state.work / fast.state.work
    assert cells["0.002", "0.5"]["numbers"]["speed_up"] is None


def test_an_upload_is_mapped_for_its_owner_alone_and_is_let_go():
    cost, text = np.random.default_rng(0).random((5, 5)), io.StringIO()
    np.savetxt(text, cost / cost.max(), delimiter=",")
    file = File("costs.csv", text.getvalue().encode(), Private("mine"))
    link = "/playground?problem=cost&scan=eps&zoom.eps=0.05,0.1,0.2"
    mine = Viewer().open(link, {"matrix": file})
    solution = sc.solve(sc.Transport(cost / cost.max(), eps=0.1), sc.Sinkhorn(), tol=1e-6)
    assert mine.cells()["0.1",]["numbers"]["iterations"] == solution.iterations
    assert Viewer(mine.sessions).open(link, {"matrix": file}).ask()["id"] != mine.last["id"]
    example = weakref.ref(mine.setup.spec.example.value.cost)
    del file
    mine.open(NINE).cells()
    mine.session.jobs.results = Results()  # they keep the latest exact plans
    gc.collect()
    assert example() is None


@pytest.mark.parametrize(
    "page", ["playground?problem=cost", "race?view=sweeps&preset=playground&problem=cost"]
)
def test_costs_and_mass_are_in_the_owners_units(page):
    file = File("bakeries.csv", BAKERIES.encode(), Private("mine"))
    link = f"/{page}&scan=eps&zoom.eps=0.001,0.1,1"
    sharp, _, blurred = sorted(Viewer().open(link, {"matrix": file}).cells().items())
    least = ot.emd2([30.0, 20, 50], [40.0, 35, 25], np.array([[2.0, 4, 7], [5, 1, 3], [6, 8, 2]]))
    assert sharp[1]["numbers"]["cost"] == pytest.approx(least, rel=1e-3)
    numbers = blurred[1]["numbers"]
    assert numbers["cost_gap"] == pytest.approx(numbers["cost"] - least, rel=1e-3)
    assert numbers["mass"] == pytest.approx(100)


def test_a_table_of_profits_has_a_map_of_profit():
    file = File("bakeries.csv", BAKERIES.encode(), Private("mine"))
    link = "/playground?problem=cost&goal=profit&scan=eps&zoom.eps=0.001,0.1,1&scan_by=profit"
    viewer = Viewer().open(link, {"matrix": file})
    sharp, _, blurred = (cell["numbers"] for _, cell in sorted(viewer.cells().items()))
    most = -ot.emd2([30.0, 20, 50], [40.0, 35, 25], -np.array([[2.0, 4, 7], [5, 1, 3], [6, 8, 2]]))
    assert sharp["profit"] == pytest.approx(most, rel=1e-3) and "cost" not in sharp
    assert blurred["cost_gap"] == pytest.approx(most - blurred["profit"], rel=1e-3)
    assert not [label for _, label in viewer.ask()["about"]["measures"] if "cost" in label.lower()]


def test_a_class_on_one_link_shares_a_map_wherever_its_markers_are(solves):
    first = Viewer().open(NINE)
    second = Viewer(first.sessions).open(f"{NINE}&eps=0.2&mu0=0.5")
    assert first.cells() == second.cells() and len(solves) == 9
    assert Viewer(first.sessions).open(f"{NINE}&seed=1").cells() != first.cells()


def test_no_cell_is_solved_twice_for_another_measure_or_zoom(solves):
    viewer = Viewer().open(NINE)
    viewer.cells()
    viewer.open(f"{NINE}&scan_by=cost_gap&zoom.eps=0.002,0.01,0.02").cells()
    assert solves[9:] == [0.01] * 3


def test_the_first_cells_cover_the_whole_plane():
    places = map_cells.coarse_first((12, 12))
    assert sorted(places) == list(itertools.product(range(12), repeat=2))
    assert set(places[:9]) == set(itertools.product((1, 5, 9), repeat=2))


def test_a_map_goes_on_only_while_it_is_asked_for(one_step_an_answer, solves):
    viewer = Viewer(Sessions(Scheduler(Limits(unwatched_seconds=0)))).open(NINE)
    first, run = viewer.ask(), viewer.session.map.run
    assert not first["complete"] and len(solves) == 1
    viewer.sessions.scheduler.tidy()
    assert run.abandoned and len(solves) == 1
    assert len(viewer.cells()) == 9  # a tab that wakes up gets it after all


def test_closing_the_map_or_leaving_its_page_ends_it(one_step_an_answer):
    for close in (lambda v: v.open(SMALL)), (lambda v: v.session.leave()):
        viewer = Viewer().open(NINE)
        viewer.ask()
        run = viewer.session.map.run
        close(viewer)
        assert run.abandoned


def test_the_limits_of_a_map_are_said(monkeypatch):
    assert "no map open" in Viewer().open(SMALL).ask()["refused"]
    viewer = Viewer().open(SMALL)
    viewer.handle.setup = links.set_up("/color?samples=4000&scan=on")
    assert "5,000,000 pairs, and this one has 16,000,000" in viewer.ask()["refused"]
    monkeypatch.setattr(map_handle, "MAP_SECONDS", 0)
    assert len(viewer.open(NINE).cells()) < 9 and "Out of time" in viewer.last["problem"]


@pytest.mark.parametrize(
    ("settings", "axes"),
    [
        ("scan=on", ["eps", "mu0"]),
        ("scan=mu0", ["mu0"]),
        ("scan=eps,eps", ["eps"]),
        ("scan=eps,mu0&method=overrelaxed", ["eps", "omega"]),
        ("scan=mu0&method=sinkhorn", ["eps"]),
        ("scan=seed,max_iter", []),
        ("scan=eps,mu0,m0", []),
        ("scan=m0&zoom.m0=1.5,2.5,3.5&scan_by=x&scan_limit=1e99", ["m0"]),
        *((f"scan=eps&zoom.eps={zoom}", ["eps"]) for zoom in ("nan,1", "0,1", "1,1", "x", "1,.1")),
    ],
)
def test_any_link_gives_a_map_that_its_sliders_can_follow(settings, axes):
    plan = links.set_up(f"{SMALL}&{settings}").map
    assert [axis.name for axis in (plan.axes if plan else ())] == axes
    for axis in plan.axes if plan else ():
        assert [axis.slider.read(text) for text in axis.texts] == list(axis.values)
        assert 1 < len(axis.values) <= 12 and plan.limit == 2_000


def test_a_grid_is_even_and_distinct_however_far_one_zooms():
    slider, rng = Slider("eps", "ε", "", 1e-5, 1, (1e-5, 1e-3, 1)), np.random.default_rng(0)
    for _ in range(200):
        low = 10 ** rng.uniform(-5, -1)
        high = min(low * (1 + 10 ** rng.uniform(-4, 4)), 1)
        steps = np.diff(np.log(map_plan.grid(slider, low, high, 12)))
        assert 7 <= len(steps) < 12 and steps.max() < 2.5 * steps.min()
        assert steps.sum() > 0.8 * np.log(high / low)


@pytest.mark.parametrize("problem", ["problem=mixtures&size=16", "problem=table"])
def test_a_cells_noise_covers_its_distance_from_the_solution(problem):
    link = f"/playground?{problem}&method=acc-sinkhorn&eps=0.02&scan=mu0&zoom.mu0=0.05,0.2,0.9"
    loose, tight = (Viewer().open(f"{link}&tol={tol}").cells() for tol in (1e-3, 1e-9))
    for at, cell in loose.items():
        misses = {
            name: abs(cell["numbers"][name] - tight[at]["numbers"][name]) for name in cell["noise"]
        }
        assert all(miss <= cell["noise"][name] for name, miss in misses.items())
        assert cell["noise"]["cost"] < 0.01 * cell["numbers"]["cost"] and misses["cost"] > 0
