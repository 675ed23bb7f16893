"""Word alignment."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import pandas as pd

from sinkcore.experiments import acceleration
from sinkcore.experiments.words import Alignment, Vocabulary
from sinkcore.interfaces import Method
from sinkcore.io.vectors import read_dictionary, read_vectors
from sinkui import samples
from sinkui.features.words import view
from sinkui.live.building.files import ExampleFile, Picker, Waiting
from sinkui.live.building.settings import MORE, Settings
from sinkui.live.runs.keys import Source
from sinkui.live.runs.run import Keep, Run
from sinkui.live.runs.scene import Scene
from sinkui.live.runs.spec import Job, Spec, Work, display_option
from sinkui.live.runs.track import Track
from sinkui.specs import solver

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
_VECTORS = "A word and its numbers on each line. The first line, with the two counts, is optional."
_ENGLISH = "4 3\nsun 0.9 0.1 0.2\nmoon 0.7 0.6 0.1\ndog 0.1 0.2 0.9\ncat 0.1 0.6 0.8\n"
_GERMAN = "4 3\nHund 0.2 0.3 0.9\nKatze 0.2 0.7 0.7\nMond 0.6 0.6 0.2\nSonne 0.9 0.3 0.1\n"
_EXAMPLES = {
    "source": ExampleFile(_VECTORS, "en.vec", _ENGLISH, is_table=False),
    "target": ExampleFile(_VECTORS, "de.vec", _GERMAN, is_table=False),
}
_DICTIONARY = ExampleFile(
    "A word and its translation on each line. A word may have several lines.",
    "en-de.txt",
    "sun Sonne\nmoon Mond\ndog Hund\ncat Katze\n",
    is_table=False,
)


def _vocabulary(settings: Settings, side: str, count: int) -> Source[Vocabulary]:
    file = settings.files[side]

    def read() -> tuple[Vocabulary, list[str]]:
        notes: list[str] = []
        return read_vectors(file.data, count, name=file.name, notes=notes), notes

    vocabulary, notes = settings.read_file(side, count, read)
    settings.warnings += notes
    return Source((file.key, count), vocabulary)


@dataclass(frozen=True)
class SampleWords(Job[Alignment]):
    count: int

    def compute(self, work: Work) -> Alignment:
        return samples.words(self.count)


@dataclass(frozen=True)
class OwnWords(Job[Alignment]):
    source: Source[Vocabulary]
    target: Source[Vocabulary]
    dictionary: Source[list[tuple[str, str]]]

    @classmethod
    def from_settings(cls, settings: Settings, count: int) -> Self:
        help = f"A fastText .vec file, aligned with the other. {CUTTING}"
        source, target = (
            settings.file(Picker(side, f"{side.title()} vectors", help, ("word",), example=example))
            for side, example in _EXAMPLES.items()
        )
        help = "A word and its translation on each line, as in MUSE."
        pairs = settings.file(Picker("dictionary", "Dictionary", help, example=_DICTIONARY))
        if not (source and target and pairs):
            raise Waiting("Upload two aligned .vec files and a dictionary in the sidebar.", CUTTING)
        sides = _vocabulary(settings, "source", count), _vocabulary(settings, "target", count)
        read = partial(read_dictionary, pairs.data, name=pairs.name)
        return cls(*sides, Source(pairs.key, settings.read_file("dictionary", (), read)))

    def compute(self, work: Work) -> Alignment:
        return Alignment(self.source.value, self.target.value, self.dictionary.value)


@dataclass(frozen=True)
class Translation(Spec):
    title = "Words"

    words: SampleWords | OwnWords
    size: int  # no fewer than the words on either side
    method: Method
    eps: float
    max_iter: int
    word: str = display_option("")

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        with settings.group("data"):
            help = "Whose word vectors."
            own = settings.choice("data", "Words", SOURCES, help=help, resets=("word",)) == "own"
        offered = "sinkhorn", "acc-sinkhorn", "auto"
        algorithm = solver.algorithm(settings, "balanced", "acc-sinkhorn", offered)
        eps = solver.eps(settings, 0.01, -4)
        with settings.group(MORE):
            stops, help = COUNTS if own else COUNTS[:-1], "The first so many of each language."
            count = settings.size("count", "Number of words", stops, 500, help)
            method = solver.configure(settings, algorithm, live=False)
            max_iter = solver.iteration_limit(settings, 30_000)
        with settings.group("data"):
            chosen = OwnWords.from_settings(settings, count) if own else SampleWords(count)
            words = settings.compute(chosen)
            settings.warnings += view.doubts(words)
            known = {word: word for word in sorted(words.source)}
            usual = words.source[words.scored[0]] if own else "sheep"
            word = settings.choice("word", "Look up a word", known, usual, help="Type to search.")
        return cls(chosen, count, method, eps, max_iter, word=word)

    @property
    def entries(self) -> int:
        return self.size**2

    def compute(self, work: Work) -> Run:
        words = work.get(self.words)
        problem = words.problem(self.eps)
        track = Track(problem, self.method, words.tol, self.max_iter, measure=words.accuracy)
        return Run([track], gap_of=problem, keep=Keep(view.snapshot, first=30, growth=1.12))

    def scene(self, run: Run, work: Work) -> Scene:
        words, own = work.get(self.words), isinstance(self.words, OwnWords)
        languages = ("Source", "Target") if own else ("English", "French")
        return view.scene(run, words, words.source.index(self.word), languages)


@dataclass(frozen=True)
class WordsOverEps(Job[pd.DataFrame]):
    """Xu and Chen's Table 3."""

    label = "Running both algorithms at each ε…"

    words: SampleWords | OwnWords

    def compute(self, work: Work) -> pd.DataFrame:
        words = work.get(self.words)
        return acceleration.table_over_eps(
            words.problem(1), words.tol, words.accuracy, work.progress
        )
