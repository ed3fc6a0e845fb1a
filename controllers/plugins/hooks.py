"""Python code in the compiled loop: plug-ins and quadprog, called back once a tick."""

import ctypes
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from controllers.gait.nominal import INTERVALS
from controllers.gait.stepping import gait_sample, support_time
from controllers.plugins.interface import (
    BalanceState,
    Correction,
    Pace,
    Planner,
    Stabilizer,
    StepState,
)
from controllers.records import Record
from models.robot import GRAVITY

_CALLBACK = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)
_FASTEST = 1e3  # times nominal


class Hooks:
    """Keeps a run's callbacks alive, and the exception that ended it: none can cross the loop."""

    def __init__(self, controller: Record) -> None:
        self.failure: BaseException | None = None
        self._controller = controller
        self._callbacks: list[Any] = []

    def address(self, function: Callable[[], None]) -> int:
        """Where compiled code can call `function`, with `call_hook`."""
        hooks = self._controller.hooks

        def call(*_: object) -> None:
            try:
                function()
                hooks.answered = True
            except BaseException as error:
                self.failure = error

        self._callbacks.append(_CALLBACK(call))
        return ctypes.cast(self._callbacks[-1], ctypes.c_void_p).value or 0


def ask_planner(planner: Planner, controller: Record, table: Record) -> None:
    step = controller.step
    final = gait_sample(table, step, INTERVALS)
    pace = planner.plan(
        StepState(
            number=int(step.number),
            single_support=bool(step.single),
            phase=float(step.phase),
            nominal_duration=float(support_time(controller.gait, step)),
            request=float(controller.request),
            omega=float(controller.gait.omega),
            com=_pair(step.com),
            com_velocity=_pair(step.velocity),
            final_com=_pair(final["com"]),
            final_com_velocity=_pair(final["velocity"]),
            half_sole=_pair(controller.body.half_sole),
            dcm_error=_pair(controller.estimate.dcm_error),
        )
    )
    if not isinstance(pace, Pace):
        raise TypeError(f"plan() must return a Pace, not {type(pace).__name__}")
    if not 0.0 <= pace.speed <= _FASTEST:
        raise ValueError(f"Pace.speed must be from 0 to {_FASTEST:g}, not {pace.speed}")
    step.speed = pace.speed
    controller.hooks.on_gait = pace.cop is None
    if pace.cop is not None:
        step.cop = complex(*_numbers("Pace.cop", pace.cop, (2,)))


def ask_stabilizer(stabilizer: Stabilizer, controller: Record) -> None:
    reference, estimate = controller.reference, controller.estimate
    feet, omega = controller.measurement.feet, float(controller.gait.omega)
    answer = stabilizer.stabilize(
        BalanceState(
            single_support=bool(controller.step.single),
            stance=int(controller.step.stance),
            omega=omega,
            weight=float(controller.body.mass * GRAVITY),
            half_sole=_pair(controller.body.half_sole),
            reference_com=_pair(reference.com),
            reference_dcm=_pair(reference.dcm),
            reference_cop=_pair(reference.cop),
            com=_pair(estimate.com),
            dcm=_pair(estimate.com + estimate.velocity / omega),
            pelvis_tilt=_pair(estimate.tilt),
            foot_forces=np.array(feet["force"]),
            foot_moments=np.array([_pair(moment) for moment in feet["moment"]]),
        )
    )
    if not isinstance(answer, Correction):
        raise TypeError(f"stabilize() must return a Correction, not {type(answer).__name__}")
    correction = controller.correction
    correction.cop = complex(*_numbers("Correction.cop", answer.cop, (2,)))
    controller.stabilized = answer.admittance
    if not answer.admittance:
        correction.com_offset = complex(*_numbers("Correction.com_offset", answer.com_offset, (2,)))
        tilts = _numbers("Correction.foot_tilts", answer.foot_tilts, (2, 2))
        correction.feet["tilt"] = tilts[:, 0] + 1j * tilts[:, 1]
        correction.feet["lift"] = _numbers("Correction.foot_lifts", answer.foot_lifts, (2,))


def _pair(level: complex) -> NDArray[np.float64]:
    return np.array([level.real, level.imag])


def _numbers(name: str, value: ArrayLike, shape: tuple[int, ...]) -> NDArray[np.float64]:
    numbers = np.asarray(value, dtype=float)
    if numbers.shape != shape or not math.isfinite(numbers.sum()):
        raise ValueError(f"{name} must be finite numbers of shape {shape}, not {numbers.tolist()}")
    return numbers
