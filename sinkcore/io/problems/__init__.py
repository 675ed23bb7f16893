"""Transport problems in your own names and units. The code that the app offers imports these."""

from sinkcore.io.problems.clouds import read_cloud, two_clouds
from sinkcore.io.problems.costs import read_costs
from sinkcore.io.problems.samples import italy, two_batches
from sinkcore.transport.named import Labels, from_costs

__all__ = ["Labels", "from_costs", "italy", "read_cloud", "read_costs", "two_batches", "two_clouds"]
