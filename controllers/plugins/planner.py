"""A planner in Python: the stage that asks it, and the callback that it answers through."""

import math
import struct
from collections.abc import Callable

from controllers.gait.nominal import INTERVALS, GaitTable
from controllers.gait.stepping import (
    follow_gait,
    gait_sample,
    move_foothold,
    nominal_foothold,
    support_time,
)
from controllers.plugins.addresses import call_hook
from controllers.plugins.answers import numbers
from controllers.plugins.interface import Pace, Planner, StepState
from controllers.state import ControllerState
from controllers.timing import TICK
from controllers.vectors import store_horizontals
from replanner.compiler.jit import compiled

_FASTEST = 1e3  # times nominal
_FURTHEST = 2.0  # m, of a foothold
_SCALARS, _PAIRS = 7, 8
_ANSWER = struct.Struct("5d")  # speed, CoP, foothold
_NONE = (math.nan, math.nan)


@compiled
def plan_by_plug_in(controller: ControllerState, table: GaitTable) -> None:
    step, gait, mail = controller.step, controller.gait, controller.callback_buffer
    final, question = gait_sample(table, step, INTERVALS), mail.inputs
    question[0], question[1], question[2] = step.number, step.single, step.stance
    question[3], question[4] = step.phase, support_time(gait, step)
    question[5], question[6] = controller.request, gait.omega
    pairs = (
        step.com,
        step.velocity,
        final.com,
        final.velocity,
        controller.body.half_sole,
        controller.estimate.dcm_error,
        step.foothold,
        nominal_foothold(gait, step),
    )
    store_horizontals(question, _SCALARS, pairs)
    call_hook(controller.hooks, controller.hooks.planner)
    step.speed = mail.outputs[0]
    if math.isfinite(mail.outputs[3]):
        move_foothold(controller, complex(mail.outputs[3], mail.outputs[4]))
    if not step.single and step.elapsed == 0.0 and step.number > 1:
        mail.lag += 0.5 * (step.lift_off + gait.stances[1 - step.stance].foothold)
    mail.lag *= math.exp(-gait.omega * TICK)
    if math.isfinite(mail.outputs[1]):
        step.cop = complex(mail.outputs[1], mail.outputs[2])
        return
    # The pendulum's own answer to a foothold off the gait's: half before the landing, half after.
    follow_gait(controller, step.speed)
    left = (1.0 - step.phase) * support_time(gait, step)  # s to the landing, at nominal speed
    left += 0.0 if step.single else gait.stances[step.stance].single_support
    lead = 0.5 * (step.foothold - nominal_foothold(gait, step)) * math.exp(-gait.omega * left)
    step.com += lead + mail.lag
    step.velocity += gait.omega * (lead - mail.lag)


def planner_callback(planner: Planner, controller: ControllerState) -> Callable[[], None]:
    question, answer = (
        controller.callback_buffer.inputs[: _SCALARS + 2 * _PAIRS],
        controller.callback_buffer.outputs.data,
    )
    plan, pack = planner.plan, _ANSWER.pack_into

    def ask() -> None:
        values = question.copy()  # the plug-in may keep what it is handed
        number, single, stance, phase, duration, request, omega = values[:_SCALARS].tolist()
        pairs = values[_SCALARS:].reshape(_PAIRS, 2)
        # A frozen dataclass's own __init__ would take as long as all the rest.
        vars(state := object.__new__(StepState)).update(
            number=int(number),
            single_support=bool(single),
            phase=phase,
            nominal_duration=duration,
            request=request,
            omega=omega,
            com=pairs[0],
            com_velocity=pairs[1],
            final_com=pairs[2],
            final_com_velocity=pairs[3],
            half_sole=pairs[4],
            dcm_error=pairs[5],
            stance=int(stance),
            foothold=pairs[6],
            nominal_foothold=pairs[7],
        )
        pace = plan(state)
        if not isinstance(pace, Pace):
            raise TypeError(f"plan() must return a Pace, not {type(pace).__name__}")
        if not 0.0 <= pace.speed <= _FASTEST:
            raise ValueError(f"Pace.speed must be from 0 to {_FASTEST:g}, not {pace.speed}")
        cop = _NONE if pace.cop is None else numbers("Pace.cop", pace.cop, (2,))
        place = _NONE if pace.foothold is None else numbers("Pace.foothold", pace.foothold, (2,))
        if math.hypot(*place) > _FURTHEST:
            raise ValueError(f"Pace.foothold must be within {_FURTHEST:g} m, not {place}")
        pack(answer, 0, pace.speed, *cop, *place)

    return ask
