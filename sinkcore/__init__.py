"""Entropic optimal transport, one iteration at a time.

    import sinkcore as sc

    solution = sc.solve(sc.Transport([[0, 1], [1, 0]], a=[0.7, 0.3], eps=0.01))
    solution.plan

`Transport` states a problem, `solve` runs a method on it, `iterate` yields each step, and `scan`
solves it for many values of its parameters. The method may be a generator function of your own,
which `check` looks over for mistakes.
`barycenter`, `divergence`, `fit_quantiles` and `transfer_colors` are applications, and `read_table`
and `read_image` read their files. The names in `__all__` are the public API. Input that cannot be
used raises `InputError`.
"""

import importlib
from typing import TYPE_CHECKING

from sinkcore import examples
from sinkcore.driver import Solution, iterate, solve
from sinkcore.errors import InputError
from sinkcore.methods.acc_sinkhorn import AccSinkhorn
from sinkcore.methods.annealed import AnnealedSinkhorn
from sinkcore.methods.auto import Auto
from sinkcore.methods.greenkhorn import Greenkhorn
from sinkcore.methods.modified_sinkhorn import ModifiedSinkhorn
from sinkcore.methods.overrelaxed import OverrelaxedSinkhorn
from sinkcore.methods.primal_dual import APDAGD, APDAMD
from sinkcore.methods.sinkhorn import Sinkhorn
from sinkcore.quantiles.fit import fit_quantiles
from sinkcore.reference import Reference
from sinkcore.scanning import scan
from sinkcore.shapes.barycenter import barycenter
from sinkcore.state import State, Status
from sinkcore.transport.divergence import divergence
from sinkcore.transport.exact import exact_plan
from sinkcore.transport.gaps import certified_gap, ot_distance_gap
from sinkcore.transport.problem import Transport
from sinkcore.transport.rounding import round_plan

__all__ = [
    "APDAGD",
    "APDAMD",
    "AccSinkhorn",
    "AnnealedSinkhorn",
    "Auto",
    "Greenkhorn",
    "InputError",
    "ModifiedSinkhorn",
    "OverrelaxedSinkhorn",
    "Reference",
    "Sinkhorn",
    "Solution",
    "State",
    "Status",
    "Transport",
    "barycenter",
    "certified_gap",
    "check",
    "divergence",
    "exact_plan",
    "examples",
    "fit_quantiles",
    "iterate",
    "ot_distance_gap",
    "read_image",
    "read_table",
    "round_plan",
    "scan",
    "solve",
    "transfer_colors",
]

# Few programs need these, and the readers bring in libraries, so each is loaded when first used.
_MODULE_OF = {
    "check": "sinkcore.homework.check",
    "read_image": "sinkcore.io.images",
    "read_table": "sinkcore.io.tables",
    "transfer_colors": "sinkcore.color.transfer",
}

if TYPE_CHECKING:
    from sinkcore.color.transfer import transfer_colors
    from sinkcore.homework.check import check
    from sinkcore.io.images import read_image
    from sinkcore.io.tables import read_table
else:

    def __getattr__(name: str) -> object:
        if name in _MODULE_OF:
            return getattr(importlib.import_module(_MODULE_OF[name]), name)
        # A path such as sinkcore.io.tables needs no import of its own.
        for module in _MODULE_OF.values():
            if module.startswith(f"sinkcore.{name}."):
                importlib.import_module(module)
        if name in globals():
            return globals()[name]
        raise AttributeError(f"module 'sinkcore' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
