"""In words: whether the contours can be trusted, why not, and which setting would mend it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from sinkcore.arrays import Mask
from sinkcore.quantiles import reference, scales
from sinkcore.quantiles.checks import Profile, Report
from sinkcore.quantiles.covariates import CYCLE_START, Category, Number
from sinkcore.quantiles.problem import SMOOTH_EPS
from sinkcore.quantiles.study import Study, is_shrunk
from sinkui.features.quantiles.views.drawing import ContourChoices
from sinkui.live.building.controls import join_list

FREEDOMS = 5, 8, 12  # among those that the page offers
SHARP_FROM = 25  # held-out rows


@dataclass(frozen=True)
class Remedy:
    label: str
    setting: str
    value: str


@dataclass(frozen=True)
class Verdict:
    kind: Literal["success", "info", "warning", "error"]
    text: str
    remedy: Remedy | None = None


@dataclass(frozen=True)
class Fit:
    """The settings that a verdict may blame."""

    eps: float
    grid: int
    calibrated: bool


CHOOSE_CURVES = Remedy("Choose curves", "curves", "auto")


def judge(study: Study, fit: Fit, report: Report, coverage: pd.DataFrame) -> Verdict:
    """The gravest finding: a fault of the whole comes before one in a part of x."""
    overall = report.held_out
    if is_shrunk(coverage) and (blamed := _blame_shrinking(study, fit)):
        worst = int((coverage.nominal - coverage.fitted).argmax())
        found = f"The {report.levels[worst]:.0%} contour holds only {coverage.fitted[worst]:.0%}"
        return Verdict("warning", f"{found} of the fitted rows. {blamed[0]}", blamed[1])

    misses = [
        (p, p.shares.too_few | (p.shares.too_many & (not report.tied))) for p in report.profiles
    ]
    if misses := [(p, off) for p, off in misses if off.any()]:
        profile, off = max(misses, key=lambda miss: _excess(*miss).max())
        cause, remedy = _blame_part(study, report, profile)
        return Verdict("warning", f"{_worst_bin(report, profile, off)} {cause}", remedy)

    if report.bent:
        found = f"The rows curve along “{report.bent[0]}”, so straight lines miss them in places."
        found += " An interaction can look like this too." * (len(study.covariates) > 1)
        return Verdict("warning", found, CHOOSE_CURVES)

    if overall and (off := overall.too_few | (overall.too_many & (not report.tied))).any():
        k = int(off.argmax())
        cause, remedy = _blame_overall(study, fit, bool(overall.too_few[k, 0]))
        found = (
            f"The {report.levels[k]:.0%} contour holds {overall.found[k, 0]:.0%} of held-out rows."
        )
        return Verdict("warning", f"{found} {cause}", remedy)

    if not overall and len(study.responses) + len(study.covariates) == 1:
        return Verdict("success", f"These are the quantiles of all {len(study.fitted):,} rows.")
    if not overall:
        few = f"{len(study.fitted)} rows are too few to hold any out"
        return Verdict("info", f"Coverage is not checked on new rows: {few}.")
    shares = ", ".join(f"{share:.0%}" for share in overall.found[:, 0])
    levels = ", ".join(f"{level:.0%}" for level in report.levels)
    found = (
        f"{shares} of {len(study.held_out):,} held-out rows are inside the contours (aim: {levels})"
    )
    if any(each.too_many.any() for each in (overall, *(p.shares for p in report.profiles))):
        cause = f"Many rows share one value of “{report.tied[0]}”, and a region takes all or none"
        return Verdict("info", f"{found}. {cause}, so in places it holds more than its level.")
    if len(study.held_out) < SHARP_FROM:
        return Verdict("info", f"{found}. So few rows can reveal only a gross error.")
    names = list(dict.fromkeys(f"“{profile.term.name}”" for profile in report.profiles))
    parts = (
        f" and in each part of {names[0] if len(names) == 1 else 'each covariate'}" if names else ""
    )
    # The bands allow for the fit's error and for many checks, so a share can look far off.
    aims = np.asarray(report.levels)
    errors = abs(overall.found[:, 0] - aims) / np.sqrt(aims * (1 - aims) / len(study.held_out))
    if errors.max() > 2.5:
        share = f"{overall.found[errors.argmax(), 0]:.0%}"
        return Verdict("success", f"{found}. {share} is near the limit of what chance allows.")
    return Verdict("success", f"{found}: as near as chance allows, overall{parts}.")


def describe_rows(study: Study) -> str:
    words = f"Fitting all {len(study.fitted):,} rows"
    if len(study.fitted) < len(study.complete):
        words = f"Fitting {len(study.fitted):,} of {len(study.complete):,} rows, drawn with seed "
        words += f"{study.seed}, with {len(study.held_out):,} held out"
    words += "." if study.weight is None else f", weighted by “{study.weight}”."
    if study.counts is not None:
        words += f" Each row of the table counts as often as “{study.counts}” says."
    if study.dropped:
        causes = ", ".join(f"{name}: {count:,}" for name, count in study.missing.items())
        words += f" {study.dropped:,} dropped for missing values ({causes})."
    if study.weightless:
        words += f" {study.weightless:,} dropped for a weight of zero."
    return words


def meaning(study: Study, drawing: ContourChoices) -> str:
    """One sentence on what the picture's lines are."""
    given = f" at a given {_listed(study.covariates)}" if study.covariates else ""
    if drawing.effects:
        return "An effect is how far a quantile moves with one unit of a covariate, or by group."
    if len(study.responses) == 1:
        name = study.responses[0]
        return f"A quantile of {name} is the value below which a set share of the rows lies{given}."
    level = f"{100 * drawing.levels[-1]:.10g}%"
    return (
        f"A contour encloses the usual {_listed(study.responses)}: the one marked {level} should "
        f"hold {level} of the rows{given}."
    )


def _listed(names: Sequence[str]) -> str:
    *first, last = names if len(names) <= 3 else ["set of covariates"]
    return " and ".join(filter(None, [", ".join(first), last]))


def offer_all_rows(study: Study, held_out: bool, most: int) -> Verdict | None:
    """An offer to fit rows that are `held_out`, left out for speed, or past the `most`."""
    fitted, rows = len(study.fitted), len(study.complete)
    if fitted == rows:
        return None
    if held_out:
        words = f"Only {fitted:,} of the {rows:,} rows are fitted, and the rest held out."
        return Verdict("info", words, Remedy("Hold no rows out", "hold_out", "0"))
    drawn = f"{fitted:,} of the {rows:,} rows are fitted, drawn at random."
    words, limit = f"For speed, only {drawn}", f"On this grid the app can fit up to {most:,}."
    if fitted >= most:
        return Verdict("info", f"{drawn} {limit} A smaller grid, under More settings, takes more.")
    if rows > most:
        return Verdict("info", f"{words} {limit}", Remedy(f"Fit {most:,} rows", "all_rows", "1"))
    return Verdict("info", words, Remedy(f"Fit all {rows:,} rows", "all_rows", "1"))


def suggest_log(study: Study) -> Verdict | None:
    """An offer of a logarithmic scale, if that would spread the rows out or fit them better."""
    names, why = study.multiplied, "The covariates seem to multiply {}, and the model adds to it."
    if squashed := [name for name in study.squashed if name not in study.form.log]:
        names, why = squashed, "Most values of {} are squashed against the low end."
    if not names:
        return None
    scaled = zip(study.responses, study.design.scales, strict=True)
    wanted = [n for n, scale in scaled if n in (*study.form.log, *names) or scale == scales.Log()]
    listed = " and ".join(f"“{name}”" for name in names)
    remedy = Remedy("Use a logarithmic scale", "log", join_list(wanted))
    return Verdict("info", why.format(listed), remedy)


def _excess(profile: Profile, off: Mask) -> np.ndarray:
    shares = profile.shares
    return np.where(off, np.maximum(shares.low - shares.found, shares.found - shares.high), 0)


def _worst_bin(report: Report, profile: Profile, off: Mask) -> str:
    level, where = np.unravel_index(_excess(profile, off).argmax(), off.shape)
    term, (first, _, last) = profile.term, profile.spans[where]
    if isinstance(term, Category):
        span = str(term.values[int(first)])
    else:
        start = 0 if profile.part == "trend" else CYCLE_START
        span = " to ".join(
            dict.fromkeys(term.spell(start + v, profile.part) for v in (first, last))
        )
    share = profile.shares.found[level, where]
    found = f"the {report.levels[level]:.0%} contour holds {share:.0%} of the rows"
    return f"Where “{term.name}” is {span}, {found}."


def _blame_shrinking(study: Study, fit: Fit) -> tuple[str, Remedy] | None:
    """The setting that shrinks the contours, and its remedy; None if chance is to blame."""
    if fit.eps > SMOOTH_EPS:
        return "ε is shrinking the contours.", Remedy(
            f"Set ε to {SMOOTH_EPS}", "eps", f"{SMOOTH_EPS}"
        )
    if not fit.calibrated:
        return "ε is shrinking the contours.", Remedy("Calibrate the contours", "calibrate", "1")
    if fit.grid < (usual := reference.DEFAULT_GRID[len(study.responses)]):
        return "The grid is too coarse.", Remedy(f"Use a grid of {usual}", "grid", str(usual))
    return None


def _blame_part(study: Study, report: Report, profile: Profile) -> tuple[str, Remedy | None]:
    term, part = profile.term, profile.part
    if isinstance(term, Number):
        if not getattr(term, part):
            remedy = Remedy(f"Follow the time of {part}", "dates", part)
            return f"The rows follow the time of {part}, and the model does not.", remedy
        if study.form.curves != "auto" and getattr(term, part) < FREEDOMS[-1]:
            cause = "Straight lines" if term.width == 1 else "These curves are too stiff and"
            return f"{cause} cannot follow the rows.", CHOOSE_CURVES
    if suggestion := suggest_log(study):
        return "Effects on a skewed response often multiply, and here they add.", suggestion.remedy
    if report.tied:
        return f"Many rows share one value of “{report.tied[0]}”, which no curve can split.", None
    if isinstance(term, Number):
        most = len(np.unique(term.seen)) / 4
        if more := [n for n in FREEDOMS if getattr(term, part) + 1 < n <= most]:
            remedy = Remedy("Bend the curves more", "curves", str(more[0]))
            return "The rows may change faster there than the curves do.", remedy
    if len(study.covariates) > 1:
        cause = "One covariate's effect may depend on another's"
        return f"{cause}: add an interaction, under More settings.", None
    return "The rows may change there more abruptly than any smooth curve can.", None


def _blame_overall(study: Study, fit: Fit, too_few: bool) -> tuple[str, Remedy | None]:
    if too_few and (blamed := _blame_shrinking(study, fit)):
        overfits = fit.eps <= SMOOTH_EPS and not fit.calibrated
        return ("The fit clings to its own rows." if overfits else blamed[0]), blamed[1]
    cause = "The model is too flexible for this many rows"
    freedom = max((term.trend for term in study.design.numbers.values()), default=0)
    if fewer := [n for n in FREEDOMS if n <= freedom / 2]:
        return f"{cause}.", Remedy("Use stiffer curves", "curves", str(fewer[-1]))
    return f"{cause}: fit more rows, or use fewer covariates or responses.", None
