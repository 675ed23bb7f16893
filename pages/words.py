"""Word alignment: Table 3 of Xu and Chen."""

from functools import partial

import streamlit as st

from sinkcore.experiments import printed
from sinkcore.experiments.words import Vocabulary
from sinkcore.io.vectors import read_dictionary, read_vectors
from sinkui.inputs import controls, settings, upload_examples
from sinkui.inputs.tables import Waiting
from sinkui.inputs.uploads import Upload, upload
from sinkui.live.keys import Source
from sinkui.shell import layout, stage
from sinkui.specs.words import OverEps, OwnWords, SampleWords, Translation
from sinkui.views import papers
from sinkui.views import words as view

SOURCES = {"sample": "English to French", "own": "Your own vectors"}
COUNTS = 20, 50, 100, 200, 500, 1_000
CUTTING = """\
Whole fastText files run to gigabytes, so keep their first lines. On macOS or Linux:

```sh
head -n 1001 wiki.en.align.vec > en.vec
```

On Windows, in PowerShell:

```powershell
Get-Content wiki.en.align.vec -TotalCount 1001 -Encoding UTF8 | Set-Content en.vec -Encoding UTF8
```
"""


def vocabulary(file: Upload, count: int) -> tuple[Vocabulary, list[str]]:
    def read() -> tuple[Vocabulary, list[str]]:
        notes: list[str] = []
        return read_vectors(file.data, count, name=file.name, notes=notes), notes

    return file.read(count, read)


def own_words(count: int) -> tuple[OwnWords, list[str]]:
    help, examples = "A fastText .vec file, aligned with the other.", upload_examples.WORDS
    source, target = (
        upload(side, f"{side.title()} vectors", f"{help} {CUTTING}", ("word",), examples[side])
        for side in ("source", "target")
    )
    help = "A word and its translation on each line, as in MUSE."
    pairs = upload("dictionary", "Dictionary", help, example=examples["dictionary"])
    if not (source and target and pairs):
        raise Waiting("Upload two aligned .vec files and a dictionary in the sidebar.", CUTTING)
    (x, x_notes), (y, y_notes) = vocabulary(source, count), vocabulary(target, count)
    dictionary = pairs.read((), partial(read_dictionary, pairs.data, name=pairs.name))
    sides = Source((source.key, count), x), Source((target.key, count), y)
    return OwnWords(*sides, Source(pairs.key, dictionary)), x_notes + y_notes


layout.header("Words", "Translate by transport: each word must be used exactly once.")
with st.sidebar:
    own = (
        settings.choice("data", "Words", SOURCES, help="Whose word vectors.", resets=("word",))
        == "own"
    )
    files, look_up = st.container(), st.container()
    algorithm = controls.algorithm("balanced", "acc-sinkhorn", ("sinkhorn", "acc-sinkhorn", "auto"))
    eps = controls.eps(0.01, -4)
    with controls.folded():
        stops, help = COUNTS if own else COUNTS[:-1], "The first so many of each language."
        count = settings.count("count", "Number of words", stops, 500, help)
        method, max_iter = controls.configure(algorithm), controls.iteration_limit(30_000)
    chosen: SampleWords | OwnWords = SampleWords(count)
    notes: list[str] = []
    if own:
        with files:
            chosen, notes = own_words(count)
    words = stage.compute(chosen)
    with look_up:
        known = {word: word for word in sorted(words.source)}
        word = settings.choice(
            "word",
            "Look up a word",
            known,
            words.source[words.scored[0]] if own else "sheep",
            help="Type to search.",
        )

layout.notices(notes + view.doubts(words))
live = stage.start(Translation(chosen, count, method, eps, max_iter, word=word))
stage.play(live)
score = st.empty()
if own:
    st.caption(view.coverage(words))
else:
    st.caption(
        "These are not the paper's fastText vectors: the pairs are model-labelled, and embedded "
        "with paraphrase-multilingual-MiniLM-L12-v2."
    )
stage.save_button(live, "Words")
layout.explain(
    "The cost between two words is one minus the cosine of their vectors. The nearest neighbor "
    "lets a few hub words attract many others. Transport makes every word receive the same mass, "
    "which pushes the rest on to their second choices. A word's translation is its row's largest "
    "entry, and the run stops at the paper's tolerance, 0.02/n."
)

st.subheader("The table over ε", anchor=False)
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
        layout.show_table(papers.over_eps(stage.compute(OverEps(chosen)), printed.TABLE_3))
        st.caption(papers.CAPTION.format(3) + " Accuracies are Acc-Sinkhorn's.")
