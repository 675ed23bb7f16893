"""Python that repeats a fit."""

from datetime import date
from typing import Any

import numpy as np

from sinkcore.interfaces import Method
from sinkcore.quantiles.contrasts import interaction_labels
from sinkcore.quantiles.design import STRAIGHT
from sinkcore.quantiles.study import Study
from sinkui.features.quantiles.jobs import EffectsTable
from sinkui.specs.snippets import method_call


def code(
    table: str,
    study: Study,
    options: dict[str, float],
    method: Method,
    at: dict[str, Any],
    effects: EffectsTable | None = None,
) -> str:
    """Python that repeats a fit. Names go in as literals, so no name can become code."""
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
