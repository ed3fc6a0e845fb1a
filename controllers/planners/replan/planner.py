"""The paper's planner: the nearest feasible duration, then the least-effort CoP, on every tick."""

from functools import partial

from controllers.planners.built_in import BuiltIn
from controllers.planners.replan.search import plan_replan, pose_axes
from controllers.planners.replan.settings import ReplanSettings
from controllers.plugins.hooks import Hooks
from controllers.state import ControllerState


def _reset(controller: ControllerState, settings: ReplanSettings) -> None:
    replan = controller.replan
    replan.exact = settings.method == "exact"
    replan.nodes, replan.iterations = settings.nodes, settings.iterations
    replan.margin_x, replan.margin_y = settings.margin_x, settings.margin_y


def _attach(controller: ControllerState, settings: ReplanSettings, hooks: Hooks) -> None:
    if settings.solver == "quadprog":
        controller.hooks.solver = hooks.address(partial(_ask_quadprog, controller))


def _ask_quadprog(controller: ControllerState) -> None:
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


PLANNER = BuiltIn(plan_replan, ReplanSettings, _reset, _attach)
