"""The guarded planner: grant the request for as long as the next steps can still recover.

Only the DCM diverges, so only the DCM is steered, and to a set rather than a point: at touchdown
it may be anywhere short of the landing foot, since double support can last as long as it takes to
bring it over the new stance sole. The CoP always aims at the gait's own DCM, which undoes each
departure within a step or two. A DCM error that the ankles cannot hold is taken into the plan, and
answered with a step.
"""

from controllers.gait.nominal import INTERVALS, GaitTable
from controllers.gait.stepping import follow_gait, gait_sample
from controllers.planners.built_in import BuiltIn
from controllers.planners.guarded.recovery import adopt_error
from controllers.planners.guarded.settings import GuardedSettings
from controllers.planners.guarded.swing import plan_swing
from controllers.planners.guarded.transfer import plan_transfer
from controllers.state import ControllerState
from replanner.compiler.jit import compiled


@compiled
def plan_guarded(controller: ControllerState, table: GaitTable) -> None:
    """One tick. Both supports get the DCM, and the gait's DCM at their end, as `target`."""
    step = controller.step
    if step.number == 1 and not step.single:
        follow_gait(controller, 1.0)  # the shift of weight from rest is not the patient's to time
        return
    adopt_error(controller)
    final = gait_sample(table, step, INTERVALS)
    lead = 1.0 / controller.gait.omega
    # Both supports are planned from the gait's own CoP on the stance sole.
    origin = controller.gait.stances[step.stance].nominal_cop
    dcm = step.com + lead * step.velocity - origin
    target = final.com + lead * final.velocity - origin
    if step.single:
        plan_swing(controller, dcm, target)
    else:
        plan_transfer(controller, dcm, target)
    step.cop += origin


def _reset(controller: ControllerState, settings: GuardedSettings) -> None:
    controller.guarded["settings"] = tuple(settings.model_dump().values())


PLANNER = BuiltIn(plan_guarded, GuardedSettings, _reset)
