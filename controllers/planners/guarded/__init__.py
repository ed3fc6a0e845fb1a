"""The guarded planner: grant the request for as long as the next steps can still recover.

Only the DCM diverges, so only the DCM is steered, and to a set rather than a point: at touchdown
it may be anywhere short of the landing foot, since double support can last as long as it takes to
bring it over the new stance sole. The CoP always aims at the gait's own DCM, which undoes each
departure within a step or two.
"""

from controllers.gait.nominal import NominalGait
from controllers.gait.stepping import INTERVALS, follow_gait, gait_sample
from controllers.planners.built_in import BuiltIn
from controllers.planners.guarded.clearance import keep_clearance
from controllers.planners.guarded.settings import GuardedSettings
from controllers.planners.guarded.swing import plan_swing
from controllers.planners.guarded.transfer import plan_transfer
from controllers.records import Record, numbers_of
from replanner.jit import compiled


@compiled
def plan_guarded(controller: Record, table: Record) -> None:
    step = controller.step
    if step.number == 1 and not step.single:
        follow_gait(controller, 1.0)  # the shift of weight from rest is not the patient's to time
        return
    final = gait_sample(table, step, INTERVALS)
    lead = 1.0 / controller.gait.omega
    dcm, aim = step.com + lead * step.velocity, final.com + lead * final.velocity
    keep_clearance(controller)
    if step.single:
        plan_swing(controller, dcm, aim)
    else:
        plan_transfer(controller, dcm, aim)


def _reset(guarded: Record, settings: GuardedSettings, gait: NominalGait) -> None:
    for name, value in settings:
        guarded[name] = value


PLANNER = BuiltIn(plan_guarded, GuardedSettings, numbers_of(GuardedSettings), _reset)
