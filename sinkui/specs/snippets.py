"""The parts of a page's "Python that repeats this run" that all pages share."""

import dataclasses
from typing import Any

import sinkcore
from sinkcore.interfaces import Method
from sinkui.live.maps.plan import PROFIT, Mappable, MapPlan


def keywords(options: dict[str, Any]) -> str:
    """More arguments for a call. They are literals, so no name can become code."""
    return "".join(f", {name}={value!r}" for name, value in options.items())


def method_call(method: Method) -> str:
    assert dataclasses.is_dataclass(method)
    knobs = [field.name for field in dataclasses.fields(method) if "knob" in field.metadata]
    arguments = ", ".join(f"{name}={getattr(method, name)!r}" for name in knobs)
    kind = type(method)
    if kind.__name__ in sinkcore.__all__:
        return f"sc.{kind.__name__}({arguments})"
    return f"sc.{kind.__module__.removeprefix('sinkcore.')}.{kind.__name__}({arguments})"


def scan(plan: MapPlan | None, spec: Mappable, problem: str) -> str:
    """Python that repeats an open map. It follows the run's lines, which must set `problem`."""
    if plan is None:
        return ""
    keywords, remarks = {"tol": repr(spec.tol), "max_iter": repr(plan.limit)}, []
    for axis in plan.axes:
        values = f"[{', '.join(axis.texts)}]"
        if axis.name in ("eps", "tau", "tol") or hasattr(spec.method, axis.name):
            keywords[axis.name] = values
        else:
            remarks.append(f"# {axis.slider.label} is set above: repeat it all for {values}.\n")
    if plan.measure == "speed_up":
        keywords["baseline"] = "sc.Sinkhorn()"
    arguments = [
        problem,
        method_call(spec.method),
        *(f"{name}={value}" for name, value in keywords.items()),
    ]
    listed = "".join(f"    {argument},\n" for argument in arguments)
    units = "".join(
        f'table["{name}"] *= {factor!r}  # in your own units\n'
        for name, factor in spec.map_units.items()
    )
    if PROFIT in spec.map_units:
        units = f'table = table.rename(columns={{"cost": "{PROFIT}"}})\n{units}'
    return f"\n\n{''.join(remarks)}table = sc.scan(\n{listed})\n{units}print(table)"
