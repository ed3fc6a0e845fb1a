"""Where each planner breaks: the protocol's edges, for the first stumble and the first fall."""

from experiments.limits.edges import Limits, find_limits

__all__ = ["Limits", "find_limits"]
