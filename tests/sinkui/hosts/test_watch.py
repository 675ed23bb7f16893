"""`watch`, with a test in place of the browser."""

import base64
import gc
import io
import json
import subprocess
import sys
import weakref
from functools import partial

import numpy as np
import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from PIL import Image, ImageColor

import sinkcore as sc
from docs.exercises.solutions import log_sinkhorn, momentum, relaxed, scaling
from sinkui import watch
from sinkui.common import plotly_script
from sinkui.common.paths import ROOT
from sinkui.hosts import notebook
from tests import oracle
from tests.sinkui.hosts.front_end import FrontEnd

COST, A, B = oracle.clouds(11, 7)
PROBLEM = sc.Transport(COST, A, B, 0.0123456789)


def test_the_run_is_the_one_that_solve_gives_and_the_slider_solves_again():
    cell = FrontEnd(watch(PROBLEM, log_sinkhorn))
    for problem in PROBLEM, sc.Transport(COST, A, B, 0.2):
        history, solution = cell.table("history.csv"), sc.solve(problem, log_sinkhorn)
        np.testing.assert_allclose(history.marginal_gap, solution.history.marginal_gap)
        assert history.duality_gap[0] == pytest.approx(
            sc.Reference(problem).duality_gap(next(log_sinkhorn(COST, A, B, problem.eps)))
        )
        assert cell.commit(eps="0.2") == {}


def test_a_value_out_of_range_is_refused_and_the_run_stays():
    cell = FrontEnd(watch(PROBLEM))
    run = cell.page["run"]["id"]
    assert "out of range" in cell.commit(eps="-1")["refused"]
    assert cell.page["run"]["id"] == run


def test_each_racer_has_its_own_name_and_color():
    methods = scaling, scaling, partial(momentum, mu0=0.1), sc.AccSinkhorn(0.2), sc.AccSinkhorn()
    tracks = FrontEnd(watch(PROBLEM, *methods)).page["run"]["tracks"]
    names = ["scaling", "scaling (2)", "momentum(mu0=0.1)", "Acc-Sinkhorn(mu0=0.2)", "Acc-Sinkhorn"]
    assert [track["label"] for track in tracks] == names
    assert len({track["color"] for track in tracks}) == 5


def test_costs_and_masses_stay_in_the_callers_units():
    problem = sc.Transport(5_000 * COST, 300 * A, 300 * B, 400)
    cell = FrontEnd(watch(problem, log_sinkhorn))
    plan = sc.solve(problem, log_sinkhorn).plan
    ((last, frame),) = cell.finish()["frames"].items()
    assert frame["caption"] == f"Run's cost {np.vdot(problem.cost, plan):,.0f}"
    seen = cell.ask(type="probe", view="matrix", frame=int(last), row=2, column=-1)
    assert seen["columns"][0] == plan[2].argmax()
    assert float(seen["lines"][0].split("sends ")[1].split()[0].rstrip(":")) == pytest.approx(
        300 * A[2], rel=0.01
    )


def test_a_relaxed_problem_has_a_slider_for_tau():
    cell = FrontEnd(watch(sc.Transport(COST, A, B, 0.05, tau_a=0.3), relaxed))
    cell.commit(tau="2")
    solution = sc.solve(sc.Transport(COST, A, B, 0.05, tau_a=2), relaxed)
    np.testing.assert_allclose(cell.table("history.csv").residual, solution.history.residual)


def test_a_plan_of_tiny_mass_is_played_as_far_as_it_is_solved():
    problem = sc.Transport(COST + 40, A, B, 0.1, tau_a=1, tau_b=1)
    FrontEnd(watched := watch(problem, sc.Sinkhorn())).finish()
    assert len(watched._handle.run.tracks[0]) == sc.solve(problem, sc.Sinkhorn()).iterations


def test_a_solution_is_played_with_its_method_and_limits():
    solution = sc.solve(PROBLEM, sc.AccSinkhorn(0.2), tol=1e-3)
    history = FrontEnd(watch(solution)).table("history.csv")
    np.testing.assert_allclose(history.residual, solution.history.residual)


def fails_if_sharp(cost, a, b, eps):
    for pair in log_sinkhorn(cost, a, b, eps):
        yield pair if eps > 0.01 else pair[2]


def test_an_exception_keeps_its_traceback_and_a_later_one_names_its_line():
    with pytest.raises(IndexError) as raised:
        watch(sc.Transport(COST, A, B, 0.005), fails_if_sharp)
    assert raised.traceback[-1].name == "fails_if_sharp"
    cell = FrontEnd(watch(PROBLEM, fails_if_sharp))
    cell.commit(eps="0.005")
    message = cell.finish()["tracks"][0]["message"]
    assert "IndexError at iteration 1" in message and "else pair[2]" in message
    cell.commit(eps="0.5")
    assert cell.finish()["tracks"][0]["status"] == "converged"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: watch(scaling, PROBLEM), "takes a problem first"),
        (lambda: watch(COST), "not ndarray"),
        (lambda: watch(PROBLEM, sc.Sinkhorn), r"such as Sinkhorn\(\)"),
        (lambda: watch(PROBLEM, lambda cost, a, b, eps: (a, b)), "where it should yield"),
        (lambda: watch(PROBLEM, sc.ModifiedSinkhorn()), "Modified Sinkhorn"),
        (lambda: watch(PROBLEM, tol=-1), "tol"),
        (lambda: watch(PROBLEM, points=(A, A)), "needs 11 and 7 points"),
        (lambda: watch(PROBLEM).save("run.gif"), "must end in .html"),
        (lambda: watch(PROBLEM).save("no/such/folder.html"), "folder that exists"),
        (lambda: watch(PROBLEM).save("run.html", ["mu"]), "keeps up to 2 of: eps"),
    ],
)
def test_a_slip_gets_a_message(call, message):
    with pytest.raises(sc.InputError, match=message):
        call()


def test_a_long_request_comes_in_parts():
    widget = FrontEnd(watch(PROBLEM)).widget
    widget.request = {"id": 1, "text": '{"type": "al', "part": 0, "more": True}
    widget.request = {"id": 2, "text": 'ive"}', "part": 1, "more": False}
    assert widget.answer == {"id": 2, "text": '{"alive": true}', "more": False, "printed": ""}


@pytest.fixture
def shell():
    yield InteractiveShell.instance()
    InteractiveShell.clear_instance()


def test_the_output_holds_a_small_picture_of_the_run(shell):
    def mine(cost, a, b, eps):
        yield from log_sinkhorn(cost, a, b, eps)

    mine.__name__ = "<b>a&b</b>_"
    watched = watch(PROBLEM, sc.Sinkhorn(), mine)
    with capture_output() as cell:
        watched._ipython_display_()
    widget, still = (output.data for output in cell.outputs)
    assert "application/vnd.jupyter.widget-view+json" in widget
    assert (
        "a&amp;b&lt;/b&gt;_: converged" in still["text/html"] and "</b>" not in still["text/html"]
    )
    assert len(json.dumps(still)) < 200_000
    picture = np.array(Image.open(io.BytesIO(base64.b64decode(still["image/png"])))).astype(int)
    for track in watched._handle.run.tracks:
        near = abs(picture[30:150, 540:] - ImageColor.getrgb(track.color)).max(axis=2) < 40
        assert near.sum() > 20  # its curve, in the chart of the duality gap


def test_the_picture_of_a_long_run_is_drawn_again_at_its_end(shell, monkeypatch):
    monkeypatch.setattr(notebook, "STILL_SECONDS", 0)
    watched = watch(sc.Transport(COST, A, B, 1e-6), log_sinkhorn, max_iter=1_500)
    with capture_output() as outputs:
        watched._ipython_display_()
        cell = FrontEnd(watched)
        cell.finish()
        cell.ask(type="idle")
    _, early, late = outputs.outputs
    assert "running" in early.data["text/plain"]
    assert late.update and "at iteration 1,500" in late.data["text/plain"]


def test_running_a_cell_again_frees_its_problem(shell):
    def run(cell, code):
        shell.parent_header = {"metadata": {"cellId": cell}}
        with capture_output():
            shell.run_cell(code, cell_id=cell).raise_error()
        gc.collect()

    shell.user_ns["watched"] = watch(PROBLEM)
    watched = weakref.ref(shell.user_ns["watched"])
    run("one", "display(watched); del watched")
    run("other", "pass")
    assert watched() is not None
    run("one", "pass")
    assert watched() is None


@pytest.mark.slow
def test_it_needs_no_streamlit_no_thread_and_to_save_no_anywidget(tmp_path):
    script = """
import sys, threading
import sinkcore as sc
assert not {"sinkui", "anywidget", "IPython", "plotly"} & set(sys.modules)
sys.modules["streamlit"] = sys.modules["starlette"] = sys.modules["anywidget"] = None
import sinkui, threadpoolctl
threads = [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]
watched = sinkui.watch(sc.Transport([[0, 1], [1, 0.5]], eps=0.5))
watched.save(sys.argv[1])
watched._ipython_display_()
assert threading.active_count() == 1
assert [pool["num_threads"] for pool in threadpoolctl.threadpool_info()][: len(threads)] == threads
"""
    arguments = [sys.executable, "-X", "utf8", "-c", script, tmp_path / "run.html"]
    assert b"pip install anywidget" in subprocess.check_output(arguments, cwd=ROOT)
    assert "openSavedPage" in (tmp_path / "run.html").read_text("utf-8")


def test_the_scripts_come_in_parts_and_whole():
    example = sc.examples.make("4x4")
    scripts = FrontEnd(watch(sc.Transport(example.cost, example.a, example.b))).ask(type="scripts")
    assert scripts["plotly"] == plotly_script.source()
