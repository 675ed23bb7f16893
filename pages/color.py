"""Color transfer between two photos."""

from dataclasses import replace

import streamlit as st

from sinkcore.experiments import printed
from sinkui.features.color import looks, widgets
from sinkui.features.color.spec import (
    ColorsOverEps,
    Comparison,
    LookPictures,
    Transfer,
    photo_names,
)
from sinkui.inputs import link, room
from sinkui.live.building.settings import MAIN, MORE
from sinkui.live.building.setup import Setup
from sinkui.live.runs.keys import Source
from sinkui.shell import layout, pins, stage
from sinkui.views import papers

STRIP_SAMPLES = 1_000  # the paper's

top = layout.header("Color transfer", "Give one photo the colors of another.")
st.html(widgets.style(has_sidebar=not link.hides("sidebar")))
linked = dict(link.store())
settings = stage.settings(("look", "content", "palette", "swap", MAIN, MORE))
setup = Setup.of(Transfer.from_settings, settings)
spec, (content, palette) = setup.spec, setup.spec.photos
one, other = photo_names(setup.declared["swap"].value)
look = looks.name_of(spec.tau, spec.finish)
with settings.place("look"):
    widgets.look_buttons(look)
    # Above the thumbnails, which grow with every photo from the room.
    room.controls({f"{one}_file": "Recolor it", f"{other}_file": "Use its colors"})
with settings.place("content"):
    widgets.thumbnails(settings, one)
with settings.place("palette"):
    widgets.thumbnails(settings, other)
widgets.remember_strokes(content, one, linked)

layout.notices(setup.warnings, setup.errors)
live = stage.start(setup)
with top:
    widgets.own_photo_button(one)
    look_name = looks.LOOKS[look].label if look else "Your look"
    pins.buttons(live, f"{look_name}, {palette.name} palette")
stage.play(live)
widgets.show_on_look_buttons(stage.compute(LookPictures.of(spec)))
layout.explain(
    "Each photo is a cloud of sampled colors. The plan sends every content color to a mix of "
    "palette colors, and it moves to their average; all other pixels follow the samples near them. "
    "**Morph** takes every color along a straight line from its old place to its new one. "
    "At a large **ε** every color gets the same mix, so the picture fades to one tone.\n\n"
    "**Full palette** must use every palette color in its proportion, even if that turns a sky "
    "green. The other looks relax that: **τ** is the price of using more or less of a color, so a "
    "small τ lets the photo skip colors that are far from its own. **Vivid** has a large τ, and "
    "**Natural** a small one. They also smooth the change along the photo's edges, keep shadows "
    "dark, and turn nothing green that was not. For a face, **Portrait** is the gentlest. "
    "**Keep colors** is a brush for a part that should not change, such as a face; paint just "
    "inside it, and the edge finds the outline."
)

st.subheader("How good is it?", anchor=False)
comparison = st.container()
st.subheader("Iterations at each ε", anchor=False)
help = f"Xu and Chen's Table 2 on these photos: {STRIP_SAMPLES:,} samples, not relaxed."
with settings.drawn_in(st.container()):
    strip = settings.switch("strip", "Compute for ε = 1 … 1e-4", False, help)

with comparison:
    run = stage.wait_for(live)
    moved = Source(run.id, run.last_snapshot()())
    layout.show_table(stage.compute(Comparison(spec.clouds, moved, spec.finish, spec.keep)))
    st.caption(
        "Distance is to the palette: sliced Wasserstein, in RGB from 0 to 1. Structure is 1 if the "
        "photo's edges are unchanged, and grain is how many times stronger its noise has become. "
        "The last three rows match each channel's mean and deviation, each channel's histogram, "
        "and the mean and covariance. "
        "**A relaxed palette is meant to stay further away:** it leaves out the colors that would "
        "not suit the photo, so the closest picture is often not the best."
    )

if strip:
    few = replace(spec.clouds, count=STRIP_SAMPLES)
    layout.show_table(papers.over_eps(stage.compute(ColorsOverEps(few)), printed.TABLE_2))
    st.caption(
        papers.CAPTION.format(2)
        + " The paper used other photos. For its Figure 2, choose Full palette and open the Map."
    )
st.caption(spec.credit)
