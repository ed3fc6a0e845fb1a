"""The paper's planner: the nearest feasible duration, then the least-effort CoP, on every tick."""

from functools import partial

import numpy as np

from controllers.gait.nominal import NominalGait
from controllers.planners.built_in import BuiltIn
from controllers.planners.replan.search import plan_replan, pose_axes
from controllers.planners.replan.settings import ReplanSettings
from controllers.plugins.hooks import Hooks
from controllers.records import Record, layout
from replanner.kernels import PLAN

REPLAN = layout(
    exact=np.bool_,
    nodes=np.int64,
    iterations=np.int64,
    margin_x=float,
    margin_y=float,
    planned=np.bool_,  # this single support has a plan
    age=float,  # s since it was made
    plan=PLAN,
    # The last question and answer, for a solver in Python:
    final_com=complex,  # m
    final_velocity=complex,  # m/s
    target=float,  # s
    guess=float,  # s
    solved=np.bool_,
)


def _reset(replan: Record, settings: ReplanSettings, gait: NominalGait) -> None:
    replan.exact = settings.method == "exact"
    replan.nodes, replan.iterations = settings.nodes, settings.iterations
    replan.margin_x, replan.margin_y = settings.margin_x, settings.margin_y


def _attach(controller: Record, settings: ReplanSettings, hooks: Hooks) -> None:
    if settings.solver == "quadprog":
        controller.hooks.solver = hooks.address(partial(_ask_quadprog, controller))


def _ask_quadprog(controller: Record) -> None:
    from replanner.quadprog_solver import solve_bisection_quadprog

    replan = controller.replan
    replan.solved = solve_bisection_quadprog(
        controller.gait.omega,
        *pose_axes(controller),
        replan.target,
        replan.guess,
        replan.nodes,
        replan.iterations,
        replan.plan,
    )


PLANNER = BuiltIn(plan_replan, ReplanSettings, REPLAN, _reset, _attach)
