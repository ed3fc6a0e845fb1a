"""One tick of the controller: measurements and a request in, servo set-points out."""

from controllers.estimator import estimate_state
from controllers.guarded import plan_guarded
from controllers.native import call_hook
from controllers.replan import plan_replan
from controllers.servo import command_joints
from controllers.stabilizer import stabilize
from controllers.state import GUARDED, NAIVE, REPLAN_PLANNER, Record
from controllers.stepping import compose_reference, follow_gait, look_up_nominal
from replanner.jit import compiled, inlined


@compiled
def control(controller: Record, table: Record) -> None:
    """Fill `controller.command`. The caller then moves the clock on with `stepping.advance`."""
    look_up_nominal(controller, table)
    _plan(controller, table)
    compose_reference(controller)
    estimate_state(controller)
    stabilize(controller)
    command_joints(controller)


@inlined
def _plan(controller: Record, table: Record) -> None:
    if controller.hooks.planner:
        call_hook(controller.hooks, controller.hooks.planner)
        if controller.hooks.on_gait:
            follow_gait(controller, controller.step.speed)
    elif controller.planner == REPLAN_PLANNER:
        plan_replan(controller, table)
    elif controller.planner == GUARDED:
        plan_guarded(controller, table)
    else:
        follow_gait(controller, controller.request if controller.planner == NAIVE else 1.0)
