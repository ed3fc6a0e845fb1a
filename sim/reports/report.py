"""What the controller says of itself on one tick."""

from controllers.gait.nominal import FIRST_SUPPORT, GaitConstants
from controllers.gait.stepping import support_time
from controllers.state import ControllerState, Step
from replanner.compiler.jit import inlined
from replanner.compiler.records import Record

SWING_FROM, SWING_TO = 0.2, 0.9  # the phases between which the swing foot must be in the air


class Report(Record):
    given: bool  # it has said where in its walk it is, on this tick or before
    fresh: bool  # it said so on this tick
    claims_speed: bool  # its speed is its own claim, and was not found from its phase
    number: int  # of the step, from 1
    stance: int
    single: bool
    mid_swing: bool
    gait_time: float  # s at which the nominal gait is at this step and phase
    speed: float  # of the phase; 1 is nominal
    dcm: complex  # m, the reference, in the step frame
    sole_heading: complex  # the stance sole's x axis, in the step frame
    omega: float  # 1/s, of the pendulum whose DCM that is
    at_edge: bool  # the soles could not give the CoP that the stabilizer wanted


@inlined
def take_report(report: Report, controller: ControllerState) -> None:
    """A planner's phase is integrated from its speed by our own clock, so it claims no speed."""
    step, whole = controller.step, controller.whole
    report.given = whole.reports or not whole.present
    report.fresh = report.given and (not whole.present or whole.last_tick == whole.tick)
    if report.fresh:
        report.claims_speed = whole.present and whole.command.speed >= 0.0
    report.number, report.stance, report.single = step.number, step.stance, step.single
    report.mid_swing = step.single and SWING_FROM <= step.phase <= SWING_TO
    report.gait_time, report.speed = _gait_time(controller.gait, step), step.speed
    report.dcm, report.omega = controller.reference.dcm, controller.gait.omega
    report.sole_heading = controller.gait.stances[step.stance].heading
    report.at_edge = controller.correction.at_edge


@inlined
def _gait_time(gait: GaitConstants, step: Step) -> float:
    time = step.phase * support_time(gait, step)
    if step.number == 1:
        return time + (FIRST_SUPPORT if step.single else 0.0)
    own, other = gait.stances[step.stance], gait.stances[1 - step.stance]
    time += FIRST_SUPPORT + (own.double_support if step.single else 0.0)
    time += (step.number // 2) * (other.double_support + other.single_support)
    time += ((step.number - 1) // 2) * (own.double_support + own.single_support)
    return time - (own if step.number % 2 else other).double_support  # the first step has its own
