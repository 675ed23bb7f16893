"""Word alignment: Table 3 of Xu and Chen."""

import streamlit as st

from sinkcore.experiments import printed
from sinkui.features.words import view
from sinkui.features.words.spec import OwnWords, Translation, WordsOverEps
from sinkui.live.building.settings import MAIN, MORE
from sinkui.live.building.setup import Setup
from sinkui.shell import layout, stage
from sinkui.views import papers

layout.header("Words", "Translate by transport: each word must be used exactly once.")
settings = stage.settings(("data", MAIN, MORE))
setup = Setup.of(Translation.from_settings, settings)
chosen = setup.spec.words
words = stage.compute(chosen)

layout.notices(setup.warnings)
live = stage.start(setup)
stage.play(live, reserve=3)
score = st.empty()
if isinstance(chosen, OwnWords):
    st.caption(view.coverage(words))
else:
    st.caption(
        "These are not the paper's fastText vectors: the pairs are model-labelled, and embedded "
        "with paraphrase-multilingual-MiniLM-L12-v2."
    )
layout.explain(
    "The cost between two words is one minus the cosine of their vectors. The nearest neighbor "
    "lets a few hub words attract many others. Transport makes every word receive the same mass, "
    "which pushes the rest on to their second choices. A word's translation is its row's largest "
    "entry, and the run stops at the paper's tolerance, 0.02/n."
)

st.subheader("The table over ε", anchor=False)
with settings.drawn_in(st.container()):
    wanted = settings.switch("table", "Compute for ε = 1 … 1e-4", False, "The paper's Table 3.")
table_place = st.container()
with st.container():
    end = stage.wait_for(live).last_snapshot()
    score.markdown(view.score(words, end))
    mistakes = view.mistakes(words, end)
    st.subheader(f"Mistakes at the end: {len(mistakes):,} of {len(words.scored):,}", anchor=False)
    if len(mistakes):
        layout.show_table(mistakes)
if wanted:
    with table_place:
        layout.show_table(papers.over_eps(stage.compute(WordsOverEps(chosen)), printed.TABLE_3))
        st.caption(papers.CAPTION.format(3) + " Accuracies are Acc-Sinkhorn's.")
