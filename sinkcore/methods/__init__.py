"""The algorithms, and their helpers. The app's menus offer those in METHODS by their `takes`."""

from sinkcore.interfaces import Method
from sinkcore.methods.acc_sinkhorn import AccSinkhorn
from sinkcore.methods.annealed import AnnealedSinkhorn
from sinkcore.methods.auto import Auto
from sinkcore.methods.greenkhorn import Greenkhorn
from sinkcore.methods.modified_sinkhorn import ModifiedSinkhorn
from sinkcore.methods.overrelaxed import OverrelaxedSinkhorn
from sinkcore.methods.plain import PlainScaling
from sinkcore.methods.primal_dual import APDAGD, APDAMD
from sinkcore.methods.sinkhorn import Sinkhorn

# A method's place here picks its color in the app, so add new ones at the end.
METHODS: tuple[type[Method], ...] = (
    Sinkhorn,
    AccSinkhorn,
    Auto,
    Greenkhorn,
    OverrelaxedSinkhorn,
    APDAGD,
    APDAMD,
    AnnealedSinkhorn,
    ModifiedSinkhorn,
    PlainScaling,
)
