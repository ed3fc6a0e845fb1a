"""What the paper's planner keeps from one tick to the next."""

from replanner.compiler.records import Record
from replanner.kernels import PlanRecord


class ReplanState(Record):
    # From `ReplanSettings`:
    exact: bool
    nodes: int
    iterations: int
    margin_x: float
    margin_y: float
    # The plan in force:
    planned: bool  # this single support has one
    age: float  # s since it was made
    plan: PlanRecord
    # The problem last posed, which a solver in Python reads and answers here:
    final_com: complex  # m
    final_velocity: complex  # m/s
    target: float  # s, the duration that the request asks for
    guess: float  # s, a duration that is known to be feasible
    solved: bool
