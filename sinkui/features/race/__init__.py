"""The Race page: the experiments of Xu and Chen (arXiv:2605.30267)."""

from sinkui.features import Feature
from sinkui.features.race import spec
from sinkui.features.transport.old_links import migrate_problem

FEATURE = Feature(spec.build, migrate_problem)
