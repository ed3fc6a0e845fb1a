"""One tick of the controller: measurements and a request in, servo set-points out."""

from controllers.estimator import estimate_state
from controllers.gait.stepping import compose_reference, follow_gait, look_up_nominal
from controllers.planners import plan_built_in
from controllers.plugins.native import call_hook
from controllers.records import Record
from controllers.servo import command_joints
from controllers.stabilizer import stabilize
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
    else:
        plan_built_in(controller, table)
