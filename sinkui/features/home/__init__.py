"""The home page's pictures."""

import base64
from dataclasses import dataclass
from functools import cache
from typing import Self

import sinkcore as sc
from sinkcore.examples import Example
from sinkui.common.paths import ASSETS
from sinkui.features import Feature
from sinkui.features.transport.views import plan, snapshots
from sinkui.live.building.settings import Settings
from sinkui.live.runs.grid import ONE
from sinkui.live.runs.run import Keep, Run
from sinkui.live.runs.scene import Scene
from sinkui.live.runs.spec import Spec, Work
from sinkui.live.runs.track import Track


@dataclass(frozen=True)
class Welcome(Spec):
    """Two blobs on their way to three. It plays by itself."""

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        return cls()

    def example(self) -> Example:
        blobs = sc.examples.make("blobs", 48)
        assert blobs.x is not None and blobs.y is not None
        return sc.examples.from_points(blobs.x - [2.5, 0], blobs.y)  # to fill a wide picture

    def compute(self, work: Work) -> Run:
        problem = sc.Transport(self.example().cost, eps=0.0006)
        return Run([Track(problem, sc.Sinkhorn(), 1e-2, 1_000)], keep=Keep(snapshots.snapshot))

    def scene(self, run: Run, work: Work) -> Scene:
        plans = plan.PlanViews(self.example(), run, {"move": plan.move_tab})
        return Scene([plans.views], ONE, plans.draw, probe=plans.probe)


@cache
def picture_of(page: str) -> str:
    """A page's picture, as an address. Given as a file, Streamlit would send it as a large PNG."""
    data = (ASSETS / "home" / f"{page}.webp").read_bytes()
    return f"data:image/webp;base64,{base64.b64encode(data).decode()}"


FEATURE = Feature(Welcome.from_settings)
