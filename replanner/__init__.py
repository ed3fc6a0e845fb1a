"""Feasible step durations and the least-effort centre of pressure of a linear inverted pendulum.

Along each horizontal axis the centre of mass (CoM) c and the centre of pressure (CoP) u obey

    c̈ = ω²(c − u),    cop_min ≤ u ≤ cop_max.

`replanner.kernels` offers the same solvers to compiled code. `replanner.analysis` has the
phase-plane analysis of Brunet, Pétriaux, Di Meglio and Petit, "Fast replanning of a lower-limb
exoskeleton trajectories for rehabilitation", which these modules call "the paper".
"""

from replanner.plan import Plan
from replanner.problem import Problem, ProblemError
from replanner.solve import InfeasibleError, feasible_durations, replan

__all__ = ["InfeasibleError", "Plan", "Problem", "ProblemError", "feasible_durations", "replan"]
