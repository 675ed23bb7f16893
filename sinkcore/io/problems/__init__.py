"""Transport problems from tables: costs with their supplies and demands, routes, and clouds."""

from sinkcore.io.problems.clouds import read_cloud, two_clouds
from sinkcore.io.problems.costs import read_costs

__all__ = ["read_cloud", "read_costs", "two_clouds"]
