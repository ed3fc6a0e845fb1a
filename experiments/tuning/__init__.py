"""Searching for better settings, and testing the best on draws that the search never saw."""

from experiments.tuning.outcome import Tuning
from experiments.tuning.search import tune

__all__ = ["Tuning", "tune"]
