"""Between a whole controller's records and Python's `Readings` and `Command`."""

import numbers as kinds
import reprlib
import struct
from typing import Any

import numpy as np

from controllers.plugins.whole.interface import Array, Command, Readings, RobotInfo
from controllers.plugins.whole.records import PER_JOINT, SUPPORTS, WholeState
from controllers.timing import TICK
from replanner.compiler.records import memory_of

_REPORT = struct.Struct("iidd")
_LONGEST_PERIOD = 1.0  # s
_OFF = np.zeros((len(PER_JOINT), 12))
_SUPPORTS = {name: number for number, name in enumerate(SUPPORTS)}


class Exchange:
    """One run's readings and commands."""

    def __init__(self, whole: WholeState, robot: RobotInfo) -> None:
        self._readings = memory_of(whole, "readings").view(float)
        command = memory_of(whole, "command")
        self._command = command.data
        self._joints = command[: _OFF.nbytes].view(float).reshape(_OFF.shape)
        self._servos = np.vstack([_OFF[:3], robot.stiffness, robot.damping])

    def readings(self) -> Readings:
        v = self._readings.copy()  # the controller may keep what it is handed
        feet = v[36:38], v[38:].reshape(2, 2)
        return Readings(
            v.item(0), v.item(1), v[2:14], v[14:26], v[26:30], v[30:33], v[33:36], *feet, v
        )

    def give(self, command: Command) -> None:
        """Raises for a wrong type or length. The loop checks the values."""
        if not isinstance(command, Command):
            raise TypeError(f"control() must return a Command, not {type(command).__name__}")
        joints = self._joints
        joints[:] = self._servos
        given = (command.angles, command.rates, command.torques, command.stiffness, command.damping)
        for row, values in enumerate(given):
            if values is not None:
                joints[row] = twelve(f"Command.{PER_JOINT[row]}", values)
        if command.angles is None:
            joints[3:] = 0.0
        _REPORT.pack_into(self._command, _OFF.nbytes, *_report(command))


def twelve(name: str, values: Any) -> Array:
    """Also from a row for each leg, or from a batch of one."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be 12 numbers, not {reprlib.repr(values)}") from None
    if array.shape == (12,):
        return array
    if array.shape not in ((2, 6), (1, 12)):
        raise ValueError(f"{name} must be 12 numbers, not {array.size} of shape {array.shape}")
    return array.ravel()


def checked_period(period: Any) -> float:
    if not isinstance(period, kinds.Real) or not TICK - 1e-9 <= float(period) <= _LONGEST_PERIOD:
        raise ValueError(f"period must be from {TICK} to {_LONGEST_PERIOD:g} s, not {period!r}")
    return float(period)


def checked_posture(angles: Any, robot: RobotInfo) -> Array:
    """rad, (2, 6)."""
    posture = twelve("the first posture", angles)
    for name, angle, (low, high) in zip(
        robot.joint_names, posture, robot.joint_ranges, strict=True
    ):
        if not low <= angle <= high:
            raise ValueError(
                f"{name!r} would start at {angle:.3g} rad, outside {low:.3g} to {high:.3g}"
            )
    return posture.reshape(2, 6).copy()


def fault(whole: WholeState) -> str:
    """Why the loop refused the last command; nothing if it has no cause to."""
    command = whole.command
    if whole.status:
        return f"exowalk_control returned {whole.status}"
    for name in PER_JOINT:
        values = command[name]
        gain = name in ("stiffness", "damping")
        for index in np.flatnonzero(~np.isfinite(values) | (gain & (values < 0))):
            allowed = "finite and not negative" if gain else "finite"
            return f"Command.{name}[{index}] must be {allowed}, not {values[index]}"
    for name, sound, allowed in (
        ("step", command.step >= 0, "1 or more"),
        ("support", 0 <= command.support < len(SUPPORTS), "double, left or right"),
        ("phase", 0 <= command.phase <= 1, "from 0 to 1"),
        ("speed", np.isfinite(command.speed), "finite"),
    ):
        if not sound:
            return f"Command.{name} must be {allowed}, not {command[name]}"
    total = sum(float(value) for name in PER_JOINT for value in command[name])
    return "" if np.isfinite(total) else "the command's numbers are too large"


def _report(command: Command) -> tuple[int, int, float, float]:
    step, support, phase, speed = command.step, command.support, command.phase, command.speed
    if step is None and support is None and phase is None and speed is None:
        return 0, 0, 0.0, -1.0
    if step is None or support is None or phase is None:
        raise ValueError("a Command that reports must give step, support and phase together")
    if support not in _SUPPORTS:
        raise ValueError(f"Command.support must be one of {SUPPORTS}, not {support!r}")
    if not 1 <= step < 2**31 or (speed is not None and speed < 0):
        raise ValueError(f"Command.step counts from 1 and speed from 0, not {step} and {speed}")
    return int(step), _SUPPORTS[support], phase, -1.0 if speed is None else speed
