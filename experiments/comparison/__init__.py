"""Two sweeps, paired scenario by scenario."""

from experiments.comparison.changes import Comparison, compare

__all__ = ["Comparison", "compare"]
