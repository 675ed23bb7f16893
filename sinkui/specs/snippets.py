"""The few lines of sinkcore code that repeat a run."""

import dataclasses
from datetime import date
from typing import Any

import numpy as np

import sinkcore
from sinkcore.interfaces import Method
from sinkcore.quantiles.contrasts import interaction_labels
from sinkcore.quantiles.design import STRAIGHT
from sinkcore.quantiles.study import Study
from sinkui.features.quantiles.jobs import EffectsTable
from sinkui.features.shapes.spec import Blend
from sinkui.live.maps.plan import PROFIT, Mappable, MapPlan


def method_call(method: Method) -> str:
    assert dataclasses.is_dataclass(method)
    knobs = [field.name for field in dataclasses.fields(method) if "knob" in field.metadata]
    arguments = ", ".join(f"{name}={getattr(method, name)!r}" for name in knobs)
    kind = type(method)
    if kind.__name__ in sinkcore.__all__:
        return f"sc.{kind.__name__}({arguments})"
    return f"sc.{kind.__module__.removeprefix('sinkcore.')}.{kind.__name__}({arguments})"


def transport(
    setup: str, options: dict[str, float], method: Method, tol: float, limit: int, named: bool
) -> str:
    """`setup` sets `example`. If that is `named`, the plan is printed in its names and units."""
    keywords = ", ".join(f"{name}={value!r}" for name, value in options.items())
    return (
        f"import sinkcore as sc\n\n{setup}\n"
        f"problem = sc.Transport(example.cost, example.a, example.b, {keywords})\n"
        f"solution = sc.solve(problem, {method_call(method)}, tol={tol!r}, max_iter={limit})\n"
        "print(solution)"
    ) + "\nprint(example.plan_table(solution.plan))" * named


def scan(plan: MapPlan | None, spec: Mappable, problem: str) -> str:
    """To follow the lines that repeat the run, if a map is open. They must set `problem`."""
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


def barycenter(spec: Blend) -> str | None:
    """None unless all the shapes are built in."""
    names = [shape and shape.key for shape in spec.shapes.given]
    if not all(isinstance(name, str) for name in names):
        return None
    make = "histogram" if spec.shapes.histograms else "shape"
    options = f"debias={spec.debias}, method={method_call(spec.method)}, tol={spec.tol!r}"
    return (
        "import sinkcore as sc\nfrom sinkcore.shapes import gallery\n\n"
        f"densities = [gallery.{make}(name) for name in {names}]\n"
        f"found = sc.barycenter(densities, {spec.weights.tolist()}, {spec.eps!r}, {options})\n"
        "print(found.solution)"
    )


def quantiles(
    table: str,
    study: Study,
    options: dict[str, float],
    method: Method,
    at: dict[str, Any],
    effects: EffectsTable | None = None,
) -> str:
    """Names go in as Python literals, so no name can become code."""
    place = {name: str(v) if isinstance(v, date) else np.array(v).item() for name, v in at.items()}
    form = {name: v for name, v in vars(study.form).items() if v != getattr(STRAIGHT, name)}
    keywords = "".join(f", {name}={value!r}" for name, value in (options | form).items())
    weight, more = study.weight, study.used[len(study.responses + study.covariates) :]
    used = "responses + covariates" + (f" + {more!r}" if more else "")
    lines = [
        "import sinkcore as sc\n",
        f"responses, covariates = {study.responses!r}, {study.covariates!r}",
        f"rows = {table}.dropna(subset={used})",
    ]
    if weight is not None:
        lines.append(f"rows = rows[rows[{weight!r}] > 0]")
        keywords += f", weights=rows[{weight!r}]"
    if study.counts is not None:
        lines.append(f"rows = rows.loc[rows.index.repeat(rows[{study.counts!r}].astype(int))]")
    if study.clusters is not None:
        keywords += f", clusters=rows[{study.clusters!r}]"
    if len(study.fitted) < len(study.complete):
        lines += [] if study.legacy else [f"rows = rows.sort_values({used})"]
        lines.append(
            f"rows = rows.sample(frac=1, random_state={study.seed}).head({len(study.fitted)})"
        )
    if study.categories:
        lines.append(f"rows = rows.astype({dict.fromkeys(study.categories, 'category')!r})")
    for name, order in study.reordered.items():
        values = [np.array(value).item() for value in order]
        ordered = f"rows[{name!r}].astype('category').cat.set_categories({values!r})"
        lines.append(f"rows[{name!r}] = {ordered}  # the first is the reference")
    lines += [
        "x, y = rows[covariates], rows[responses]",
        f"model = sc.fit_quantiles(x, y, method={method_call(method)}{keywords})",
    ]
    if effects is None:
        return "\n".join([*lines, f"print(model.contour(0.9, {place or None!r}))"])
    asked = f"at={place if effects.at else None!r}, confidence={effects.confidence}"
    asked += f", seed={effects.seed}" + ", interactions=True" * bool(
        interaction_labels(study.design)
    )
    return "\n".join([*lines, f"effects = model.effects({asked})", "print(effects)"])
