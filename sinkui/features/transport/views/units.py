"""A named problem's amounts and costs as text, in its own units."""

import math
import re

import numpy as np

from sinkcore.arrays import Array
from sinkcore.io.tables.numbers import CURRENCY
from sinkcore.transport.named import Labels, NamedProblem
from sinkui.common.text import number

TOTAL_DIGITS = 5


def plain(value: float, digits: int = 4) -> str:
    """A rounded number with its millions written out, as in a table of amounts."""
    if not 1_000 <= abs(value) < 1e15:
        return number(value, digits)
    return f"{value:,.{max(digits, len(f'{abs(value):.0f}'))}g}"


def _is_money_sign(unit: str) -> bool:
    return bool(re.fullmatch(CURRENCY, unit)) and not unit.isalpha()


def _quantity(value: float, digits: int, unit: str) -> str:
    figure = plain(value, digits)
    if _is_money_sign(unit) and re.search(r"\.\d$", figure):
        figure = f"{value:,.2f}"  # $2.50, with the value's own cents
    return _beside(figure, unit)


def _beside(figure: str, unit: str) -> str:
    if _is_money_sign(unit):
        return f"−{unit}{figure[1:]}" if figure.startswith("-") else unit + figure
    return f"{figure} {unit}".strip()


def amount(problem: NamedProblem, value: float, digits: int = 3) -> str:
    return _quantity(value, digits, problem.labels.amount_unit)


def cost(problem: NamedProblem, value: float, digits: int | None = None) -> str:
    """A route's cost for one unit. A typed cost keeps its digits, and a computed one gets three."""
    typed = float(f"{value:.8g}") == value
    return _quantity(value, digits or (8 if typed else 3), problem.labels.cost_unit)


def total(
    problem: NamedProblem, value: float, digits: int = TOTAL_DIGITS, *, brief: bool = False
) -> str:
    """A whole plan's cost: money, or such as 120 t·km. If `brief`, only a currency is named."""
    if math.isnan(value):
        return "–"
    unit = total_unit(problem.labels)
    if brief and not re.fullmatch(CURRENCY, unit):
        unit = ""
    if 1e9 <= abs(value) < 1e15:
        return _beside(f"{plain(value / 1e9, digits)} billion", unit)
    if _is_money_sign(unit) and digits >= TOTAL_DIGITS and abs(value) < 1e7:
        digits = max(digits, len(f"{abs(value):.0f}") + 2)  # to check against a textbook's answer
    return _quantity(value, digits, unit)


def around_total(problem: NamedProblem) -> list[str]:
    """The texts before and after the figure of a total."""
    return _beside("\0", total_unit(problem.labels)).split("\0", 1)


def total_unit(labels: Labels) -> str:
    unit, *per = re.split(r" ?/ ?| per ", labels.cost_unit)
    if unit and labels.amount_unit and not per and not re.fullmatch(CURRENCY, unit):
        return f"{labels.amount_unit}·{unit}"
    return unit


def plan_cost(problem: NamedProblem, plan: Array) -> float:
    """The cost of a scaled problem's plan, in the user's units. Forbidden routes count as 0."""
    with np.errstate(over="ignore", invalid="ignore"):  # a diverged plan
        paid = np.where(np.isfinite(problem.cost), problem.unit_costs, 0.0) * plan
        return float(paid.sum()) * problem.mass


def in_cell(problem: NamedProblem, mass: float, most: float) -> str:
    """A mass as an amount, to three digits of the `most` that it should be."""
    value, limit = mass * problem.mass, (most or 1.0) * problem.mass
    if not value < min(1_000 * limit, 1e15):  # a diverged plan's can be huge
        return number(value, 2)
    return f"{value:,.{max(0, 2 - math.floor(math.log10(limit) + 1e-9))}f}"


def relation(problem: NamedProblem, mass: float, target: float) -> str:
    """= if a sum reads as its target does; ≈ if it is within the usual tolerance; or else ≠."""
    if in_cell(problem, mass, target) == in_cell(problem, target, target):
        return "="
    return "≈" if abs(mass - target) <= 1e-6 else "≠"
