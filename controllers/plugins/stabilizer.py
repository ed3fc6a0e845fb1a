"""A stabilizer in Python: the stage that asks it, and the callback that it answers through."""

import struct
from collections.abc import Callable

from controllers.plugins.addresses import call_hook
from controllers.plugins.answers import numbers
from controllers.plugins.interface import BalanceState, Correction, Stabilizer
from controllers.stabilizer import apply_cop
from controllers.state import ControllerState
from controllers.vectors import store_horizontals
from models.robot import GRAVITY
from replanner.compiler.jit import compiled

_SCALARS, _PAIRS = 4, 10
_COP = struct.Struct("3d")  # whether to use the admittance stages, and the CoP
_OFFSETS = struct.Struct("8d")  # the CoM's, the feet's tilts, and their lifts


@compiled
def stabilize_by_plug_in(controller: ControllerState) -> None:
    reference, estimate, feet = (
        controller.reference,
        controller.estimate,
        controller.measurement.feet,
    )
    question, answer, omega = (
        controller.callback_buffer.inputs,
        controller.callback_buffer.outputs,
        controller.gait.omega,
    )
    question[0], question[1] = controller.step.single, controller.step.stance
    question[2], question[3] = omega, controller.body.mass * GRAVITY
    pairs = (
        controller.body.half_sole,
        reference.com,
        reference.dcm,
        reference.cop,
        estimate.com,
        estimate.com + estimate.velocity * (1.0 / omega),
        estimate.tilt,
        complex(feet[0].force, feet[1].force),
        feet[0].moment,
        feet[1].moment,
    )
    store_horizontals(question, _SCALARS, pairs)
    call_hook(controller.hooks, controller.hooks.stabilizer)
    controller.stabilized = answer[0] != 0.0
    if not controller.stabilized:
        controller.correction.com_offset = complex(answer[3], answer[4])
        for side in range(2):
            foot = controller.correction.feet[side]
            foot.tilt = complex(answer[5 + 2 * side], answer[6 + 2 * side])
            foot.lift = answer[9 + side]
    apply_cop(controller, complex(answer[1], answer[2]))


def stabilizer_callback(stabilizer: Stabilizer, controller: ControllerState) -> Callable[[], None]:
    question, answer = (
        controller.callback_buffer.inputs[: _SCALARS + 2 * _PAIRS],
        controller.callback_buffer.outputs.data,
    )

    def ask() -> None:
        values = question.copy()  # the plug-in may keep what it is handed
        single, stance, omega, weight = values[:_SCALARS].tolist()
        pairs = values[_SCALARS:].reshape(_PAIRS, 2)
        vars(state := object.__new__(BalanceState)).update(
            single_support=bool(single),
            stance=int(stance),
            omega=omega,
            weight=weight,
            half_sole=pairs[0],
            reference_com=pairs[1],
            reference_dcm=pairs[2],
            reference_cop=pairs[3],
            com=pairs[4],
            dcm=pairs[5],
            pelvis_tilt=pairs[6],
            foot_forces=pairs[7],
            foot_moments=pairs[8:],
        )
        asked = stabilizer.stabilize(state)
        if not isinstance(asked, Correction):
            raise TypeError(f"stabilize() must return a Correction, not {type(asked).__name__}")
        cop = numbers("Correction.cop", asked.cop, (2,))
        _COP.pack_into(answer, 0, bool(asked.admittance), *cop)
        if not asked.admittance:
            _OFFSETS.pack_into(
                answer,
                _COP.size,
                *numbers("Correction.com_offset", asked.com_offset, (2,)),
                *numbers("Correction.foot_tilts", asked.foot_tilts, (2, 2)),
                *numbers("Correction.foot_lifts", asked.foot_lifts, (2,)),
            )

    return ask
