"""Linear inverted pendulum maths: feasible step durations and the least-effort CoP.

`replanner.kernels` offers the same solvers to compiled code, and `replanner.analysis` has the
paper's phase-plane analysis.
"""

from replanner.plan import Plan
from replanner.problem import Problem
from replanner.solve import InfeasibleError, feasible_durations, replan

__all__ = ["InfeasibleError", "Plan", "Problem", "feasible_durations", "replan"]
