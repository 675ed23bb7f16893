"""A parameter map for a host that cannot ask. Each of its cells is a stop of the page."""

from collections.abc import Generator
from contextlib import closing

from sinkui.live.building.controls import Role
from sinkui.live.building.setup import Setup
from sinkui.live.maps.handle import MapHandle
from sinkui.live.maps.plan import AXES, MEASURE
from sinkui.live.protocol import ControlMessage, MapSlice, Progress
from sinkui.live.runs.spec import Spec
from sinkui.live.scheduling.job_context import Jobs


def axes(setup: Setup[Spec]) -> dict[str, list[str]]:
    """The texts of each axis, with its slider's own among them."""
    return {
        axis.name: sorted({*axis.texts, setup.declared[axis.name].text}, key=float)
        for axis in (setup.map.axes if setup.map else ())
    }


def controls(setup: Setup[Spec]) -> list[ControlMessage]:
    return [setup.declared[name].describe() for name in (AXES, MEASURE)] if setup.map else []


def limits(setup: Setup[Spec]) -> dict[str, str]:
    """The settings that end a saved run where its cell ends. Longer runs could take hours."""
    return dict.fromkeys(setup.named(Role.LIMIT), str(setup.map.limit)) if setup.map else {}


def compute(setup: Setup[Spec], jobs: Jobs) -> Generator[Progress, None, MapSlice]:
    """Every cell, with the measures that need no further run."""
    assert setup.map is not None
    with closing(MapHandle(jobs)) as handle:
        while not (found := handle.next_slice(setup))["complete"]:
            doing = f"Cell {len(found['cells']) + 1} of the map's {setup.map.size}"
            yield Progress(progress=0.0, doing=doing)
    about = found["about"]
    known = {about["measure"], *(name for cell in found["cells"] for name in cell["numbers"])}
    about["measures"] = [each for each in about["measures"] if each[0] in known]
    about["fixed"] = True
    return found
