"""Another file in a table's place: guesses are made afresh, and choices stay while they fit."""

import io
import zipfile
from urllib.parse import urlencode

import pytest

from sinkui.course import writing
from sinkui.live.building.files import File
from sinkui.live.runs.keys import Private
from sinkui.specs import links
from tests.sinkui.app import checked, handle_of, put_upload, visit

PLAIN = {"source": "x,y\n0,0\n1,0\n", "target": "x,y\n0,1\n1,1\n"}
NAMED = {
    "source": "name,x,y,supply\nElm,0,0,7\nOak,1,0,3\n",
    "target": "name,x,y,demand\nPier,0,1,4\nPark,1,1,6\n",
}


def files(texts):
    return {name: File(name, text.encode(), Private(text)) for name, text in texts.items()}


def reopened(setup, page, texts, **choices):
    """The link of `setup`, after the user's `choices`, with other files."""
    link = dict(setup.texts) | choices
    link["guessed"] = ",".join(set(link.get("guessed", "").split(",")) - set(choices))
    return links.set_up(f"/{page}?{urlencode(link)}", files(texts))


def test_a_link_does_not_pass_off_a_guess_as_a_choice():
    first = links.set_up("/playground?problem=points", files(PLAIN))
    problem = reopened(first, "playground", NAMED).spec.named
    assert (problem.sources, problem.supply.tolist()) == (("Elm", "Oak"), [7, 3])
    assert (problem.targets, problem.demand.tolist()) == (("Pier", "Park"), [4, 6])


def test_a_link_gives_its_listed_columns_for_its_own_files():
    first = links.set_up("/playground?problem=points", files(NAMED))
    link = dict(first.texts) | {"source_names": ""}  # as if a later release guessed otherwise
    again = links.set_up(f"/playground?{urlencode(link)}", files(NAMED))
    assert again.spec.named.sources == ("row 1", "row 2")


def put(app, page, texts):
    for name, file in files(texts).items():
        put_upload(app, f"{page}.{name}", file)
    return checked(app.run())


def test_a_choice_stays_while_it_fits():
    app = put(visit("playground", problem="points", max_iter="100"), "playground", PLAIN)
    checked(app.selectbox(key="playground.menu.x").set_value("unused").run())
    assert "source_columns" not in app.query_params["guessed"]
    problem = handle_of(put(app, "playground", NAMED)).spec.named
    assert problem.labels.axes == ("y",) and problem.supply.tolist() == [7, 3]
    other = {name: text.replace("x,y", "east,north") for name, text in NAMED.items()}
    assert handle_of(put(app, "playground", other)).spec.named.labels.axes == ("east", "north")


def table(heads, rows=60):
    lines = ([1 + (n * k * k + n // 7) % (11 + k) for k in range(2, 6)] for n in range(rows))
    return {"table": f"{heads}\n" + "".join(",".join(map(str, v)) + "\n" for v in lines)}


CHOSEN = {"responses": "b", "covariates": "d", "weights": "c"}


@pytest.mark.parametrize("heads", ["a,b,c,d", "d,c,b,a", "e,b,c,d"])
def test_a_revised_table_keeps_its_responses_covariates_and_weights(heads):
    first = links.set_up("/quantiles?data=own&table_last_row=50", files(table("a,b,c,d")))
    rows = reopened(first, "quantiles", table(heads, 80), **CHOSEN).spec.rows
    assert (rows.responses, rows.covariates, rows.weight) == (("b",), ("d",), "c")
    assert len(rows.table.value) == 80


def test_a_table_with_other_columns_is_guessed_and_read_afresh():
    first = links.set_up("/quantiles?data=own&table_missing=3", files(table("a,b,c,d")))
    assert reopened(first, "quantiles", table("a,b,c,d", 80)).texts["table_missing"] == "3"
    rows = reopened(first, "quantiles", table("d,c,b,e")).spec.rows
    assert rows == links.set_up("/quantiles?data=own", files(table("d,c,b,e"))).spec.rows


def test_a_saved_lesson_lists_its_guesses_as_settings():
    setup = links.set_up("/playground?problem=points", files(NAMED))
    with zipfile.ZipFile(io.BytesIO(writing.content("playground", setup))) as archive:
        lesson = archive.read("playground-lesson.md").decode()
    assert "source_weight=supply" in lesson and "guessed" not in lesson and "_seen" not in lesson
