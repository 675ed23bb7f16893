"""A recolored photo in a notebook, in the view of the Color page."""

from collections.abc import Callable

from sinkcore.color.transfer import ColorTransfer
from sinkui.features.color import photos
from sinkui.features.color.spec import Clouds, Transfer
from sinkui.live.building.settings import PLAYER, Settings
from sinkui.specs import solver
from sinkui.specs.watched import eps_slider, powers, private


def builder(result: ColorTransfer) -> Callable[[Settings], Transfer]:
    given, (method, tol, max_iter) = result._given, result.solution._arguments
    assert given is not None and tol is not None
    pair = private(given.content), private(given.palette)
    clouds = Clouds(*pair, given.samples, given.space, given.seed)
    full = tuple(photos.Photo(each.value, each.value.copy, each.key, "given") for each in pair)

    def build(settings: Settings) -> Transfer:
        eps = eps_slider(settings, result.solution.problem.eps, 1e-4, 1)
        tau = given.tau and solver.tau(settings, given.tau, *powers(given.tau, 1e-3, 1e3))
        keep = settings.read(photos.BRUSH, (), PLAYER)
        return Transfer(
            clouds, method, eps, tau, tol, max_iter, finish=given.look, keep=keep, photos=full
        )

    return build
