"""One tick of the controller: measurements and a request in, servo set-points out."""

from controllers.estimator import estimate_state
from controllers.guarded import plan_guarded
from controllers.native import call_address
from controllers.replan import plan_replan
from controllers.servo import command_joints
from controllers.stabilizer import distribute_wrench, stabilize
from controllers.state import GUARDED, NAIVE, REPLAN_PLANNER, Record
from controllers.stepping import compose_reference, follow_gait, look_up_nominal
from replanner.jit import compiled


@compiled
def control(controller: Record, table: Record) -> None:
    """Fill `controller.command`. The caller then moves the clock on with `stepping.advance`."""
    look_up_nominal(controller, table)

    if controller.hooks.planner:
        call_address(controller.hooks.planner, 0, 0)
    elif controller.planner == REPLAN_PLANNER:
        plan_replan(controller, table)
    elif controller.planner == GUARDED:
        plan_guarded(controller, table)
    else:
        follow_gait(controller, controller.request if controller.planner == NAIVE else 1.0)
    compose_reference(controller)

    estimate_state(controller)
    if controller.hooks.stabilizer:
        call_address(controller.hooks.stabilizer, 0, 0)
    elif controller.stabilized:
        stabilize(controller)
    else:
        distribute_wrench(controller, controller.reference.cop)

    command_joints(controller)
