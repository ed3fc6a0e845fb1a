"""The regression gate: a small set of runs, judged against a stored baseline."""

from experiments.gate.gate import BASELINE, check, update_baseline
from experiments.gate.verdict import Verdict

__all__ = ["BASELINE", "Verdict", "check", "update_baseline"]
