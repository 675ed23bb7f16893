"""The Shapes page: barycenters, and a cloud's gradient flow."""

from sinkcore.shapes.barycenter import Barycenter
from sinkui.features import Feature
from sinkui.features.shapes import spec, watched

FEATURE = Feature(
    spec.build,
    other_settings=["sheet"],
    watches={Barycenter: watched.builder},
    only_in_the_app="draw a shape or upload one",
    published_as="as a shape",
)
