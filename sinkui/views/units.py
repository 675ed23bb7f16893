"""A named problem's amounts and costs as text, in its own units."""

import math
import re

from sinkcore.io.tables.numbers import CURRENCY
from sinkcore.transport.named import NamedProblem
from sinkui.text import number


def plain(value: float, digits: int = 4) -> str:
    """As `number`, but millions are written out, as in a table of amounts."""
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e15 else number(value, digits)


def _beside(figure: str, unit: str) -> str:
    if re.fullmatch(CURRENCY, unit) and not unit.isalpha():
        return f"−{unit}{figure[1:]}" if figure.startswith("-") else unit + figure
    return f"{figure} {unit}".strip()


def amount(problem: NamedProblem, value: float, digits: int = 3) -> str:
    return _beside(plain(value, digits), problem.labels.amount_unit)


def cost(problem: NamedProblem, value: float, digits: int | None = None) -> str:
    """Of one unit on one route. A typed cost keeps its digits, and a computed one gets three."""
    typed = float(f"{value:.8g}") == value
    return _beside(plain(value, digits or (8 if typed else 3)), problem.labels.cost_unit)


def total(problem: NamedProblem, value: float, digits: int = 5) -> str:
    """Of a whole plan: money, or else such as 120 t·km."""
    if math.isnan(value):
        return "–"
    labels = problem.labels
    unit, *per = re.split(r" ?/ ?| per ", labels.cost_unit)
    if unit and labels.amount_unit and not per and not re.fullmatch(CURRENCY, unit):
        unit = f"{labels.amount_unit}·{unit}"
    return _beside(plain(value, digits), unit)
