"""A view as one HTML file."""

import base64
import gzip
import json
from html.parser import HTMLParser

import pytest

import sinkcore as sc
from sinkui.hosts import file, stops
from sinkui.live.answering.downloads import finish
from sinkui.live.scheduling.job_context import Jobs
from sinkui.live.scheduling.scheduler import Scheduler
from sinkui.specs import links

SPITE = "</script><script>alert(1)</script></title><b>{{player}}<!--"


def page_of(link, controls=()):
    def report(step):
        assert 0 <= step["progress"] <= 1

    return finish(file.saved_page(links.set_up(link), controls, Jobs(Scheduler())), report)


def data_of(page):
    start = page.index('", {', page.rindex("openSavedPage(")) + 3
    return json.JSONDecoder().raw_decode(page, start)[0]


def stops_of(page):
    return [json.loads(gzip.decompress(base64.b64decode(s))) for s in data_of(page)["stops"]]


def elements(page):
    tags, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, _: tags.append(tag)
    parser.feed(page)
    return tags


@pytest.mark.parametrize(("title", "label"), [(SPITE, "x"), ("x", SPITE)])
def test_neither_a_title_nor_a_label_can_add_an_element(title, label):
    page = file.page_html(title, {"controls": [{"label": label}]})
    assert elements(page) == elements(file.page_html("x", {}))
    assert data_of(page) == {"controls": [{"label": label}]}


def test_each_stop_is_the_run_that_solve_gives():
    page = page_of("/playground?problem=4x4&eps=0.07", ["eps"])
    example, stops = sc.examples.make("4x4"), stops_of(page)
    positions = data_of(page)["positions"]
    assert positions[0] == [["0.07"], 0] and 10 <= len(positions) <= 13
    for (eps,), index in positions:
        problem = sc.Transport(example.cost, example.a, example.b, float(eps))
        solution = sc.solve(problem, sc.Sinkhorn(), tol=1e-6, max_iter=10_000)
        assert stops[index]["opening"]["first"]["tracks"][0]["end"] == solution.iterations


@pytest.mark.slow
def test_by_default_a_page_is_under_ten_megabytes():
    page = page_of("/playground?problem=mixtures&size=300&max_iter=1000", ["eps"])
    assert len(page.encode()) < 10_000_000


@pytest.mark.parametrize("controls", [["eps", "method", "problem"], ["nothing"]])
def test_too_many_or_unknown_controls_are_refused(controls):
    with pytest.raises(sc.InputError, match="keeps up to 2 of: eps"):
        page_of("/playground", controls)


def test_it_says_at_which_covariates_it_was_drawn_even_with_no_sidebar():
    (stop,) = stops_of(page_of("/quantiles?data=banana&rows=200&at.x=0.25&hide=sidebar"))
    assert "x: 0.25" in stop["settings"] and "Banana" not in stop["settings"]


@pytest.mark.parametrize("link", ["/playground?problem=4x4", "/shapes?count=2&eps=0.01"])
def test_hidden_gaps_are_left_out(link):
    def titles(link):
        panels = stops_of(page_of(link))[0]["opening"]["scene"]["panels"]
        return {view["title"] for views in panels for view in views}

    assert titles(link) - titles(f"{link}&hide=gaps") == {"Duality gap", "Marginal gap"}


def test_an_algorithm_that_the_other_control_rules_out_is_refused_and_not_replaced():
    setup = links.set_up("/playground?problem=4x4&eps=0.1")
    values = {"kind": ["balanced", "unbalanced"], "method": ["sinkhorn", "greenkhorn"]}
    saved = finish(stops.compute(setup, values, Jobs(Scheduler()), 1e5))
    refusals = {
        texts: json.loads(gzip.decompress(base64.b64decode(saved["stops"][index]))).get("refused")
        for texts, index in saved["positions"]
    }
    assert "Algorithm: Greenkhorn" in refusals.pop(("unbalanced", "greenkhorn"))
    assert list(refusals.values()) == [None] * 3
