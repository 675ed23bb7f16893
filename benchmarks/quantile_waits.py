"""The Quantiles page's wait for its first frame, beside another checkout's.

`python -m benchmarks quantile_waits CHECKOUT`. Each page uses its own defaults.
"""

import statistics
import time
from pathlib import Path

from benchmarks import harness
from benchmarks.classroom import Student

LINKS = {
    "Weather, as the page opens": {},
    "Engel": {"data": "engel"},
    "Gaussian, two responses": {"data": "gaussian"},
    "Banana, two responses": {"data": "banana"},
    "Banana, one response": {"data": "banana", "responses": "y2", "covariates": "x"},
    "Banana, one response that curves": {"data": "banana", "responses": "y2", "covariates": "x,y1"},
}


def _wait(url: str, link: dict[str, object]) -> float:
    student = Student(url)
    student.attend("quantiles", [link], [0], time.monotonic() + 60)
    time.sleep(0.3)  # for the rest of the page
    return student.waits[0]


def main(other: str = "") -> None:
    if not other:
        return print("Name a checkout to compare with.")
    theirs = harness.serve(harness.streamlit(Path(other) / "app.py"), Path(other))
    with harness.serve() as this, theirs as that:
        for name, link in LINKS.items():
            # By turns, with a new seed each time. The first round only warms the servers up.
            _, *rounds = (
                [_wait(s.url, {**link, "seed": k}) for s in (this, that)] for k in range(6)
            )
            new, old = map(statistics.median, zip(*rounds, strict=True))
            print(f"{name}: {new:.2f} s against {old:.2f} s; ratio {new / old:.2f} (target 1.2).")
