"""The Words page's close-up."""

import numpy as np

from sinkui.live.building.files import File
from sinkui.live.runs.keys import Private
from sinkui.live.runs.spec import Work
from sinkui.specs.links import set_up
from sinkui.views import heat


def test_a_words_cell_holds_all_its_translations(monkeypatch):
    texts = {
        "source": "big 1 0 0\ncat 0 1 0\ndog 0 0 1\n",
        "target": "gros 0 0 1\nchat 0 1 0\ngrand 1 0 0\n",
        "dictionary": "big gros\nbig grand\ncat chat\ndog gros\n",
    }
    files = {name: File(name, text.encode(), Private(name)) for name, text in texts.items()}
    spec = set_up("/words?data=own", files).spec
    scene = spec.scene(spec.compute(work := Work()), work)
    assert scene.panels[0][0]["layout"]["xaxis"]["ticktext"][0] == "gros/grand"
    monkeypatch.setattr(heat, "picture", lambda shades: shades)
    shot = np.zeros(3), 0.01
    shades = scene.draw(shot, True)["close-up"]["image"]
    assert shades[0, 0] == shades.max() and "grand" in str(scene.probe(shot, "close-up", 0, 0))
