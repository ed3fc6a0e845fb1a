"""A whole controller in a shared library, behind `exowalk.h`."""

import contextlib
import ctypes
import json
import math
import secrets
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from controllers.plugins.float_mode import GET_MODE, SET_MODE, float_mode_kept
from controllers.plugins.interface import Array
from controllers.plugins.whole.interface import RobotInfo
from controllers.plugins.whole.linking import SharedObject
from controllers.plugins.whole.records import OptionStruct, RobotStruct, SetupStruct
from controllers.state import ControllerState
from controllers.timing import TICK
from models.errors import PluginError

VERSION = 2  # the header's EXOWALK_VERSION. Each version only adds to the ends of its structs.


class Library:
    """A user's shared library. Raises PluginError unless it was built against `exowalk.h`.

    It is loaded anew for each run, so that neither its static variables nor an older build linger.
    """

    def __init__(self, path: Path) -> None:
        self._path, self._owner = path, secrets.token_hex()
        with float_mode_kept(), self._opened(SharedObject(path)):
            pass

    @contextlib.contextmanager
    def started(
        self, state: ControllerState, robot: RobotInfo, options: Mapping[str, Any], posture: Array
    ) -> Iterator[tuple[float, Array]]:
        """Start it for one run. Yields its period and its first posture, by default `posture`."""
        setup, description = np.zeros((), SetupStruct.dtype), _RobotDescription(robot, options)
        setup["period"], setup["angles"] = TICK, posture.ravel()
        hooks, modes, file = state.hooks, state.whole.float_modes, SharedObject(self._path)
        modes.fegetenv, modes.fesetenv = GET_MODE, SET_MODE
        file.refuse_clashes()
        with contextlib.ExitStack() as stack:
            with float_mode_kept(inner=modes.library.words.ctypes.data):
                library = stack.enter_context(self._opened(file))
                start = getattr(library, "exowalk_start", None)
                status = start and start(description.robot.ctypes, setup.ctypes)
            if status:
                reason = ctypes.c_char_p(int(setup["error"])).value or b"no reason given"
                text = reason.decode(errors="replace")
                raise PluginError(f"exowalk_start returned {status}: {text}")
            hooks.native = ctypes.cast(library.exowalk_control, ctypes.c_void_p).value or 0
            hooks.native_state = int(setup["state"])
            if hasattr(library, "exowalk_stop"):
                stack.callback(library.exowalk_stop, ctypes.c_void_p(int(setup["state"])))
            yield float(setup["period"]), setup["angles"]

    @contextlib.contextmanager
    def _opened(self, file: SharedObject) -> Iterator[ctypes.CDLL]:
        with contextlib.ExitStack() as stack:
            try:
                library = stack.enter_context(file.loaded(self._owner))
            except OSError as error:
                raise PluginError(f"{self._path.name} cannot be loaded: {error}") from None
            for name in ("exowalk_version", "exowalk_control"):
                if not hasattr(library, name):
                    advice = "include the header that `exowalk header` prints"
                    raise PluginError(f"{self._path.name} exports no {name}; {advice}")
            built = ctypes.c_int32.in_dll(library, "exowalk_version").value
            if not 1 <= built <= VERSION:
                raise PluginError(
                    f"{self._path.name} was built against version {built} of exowalk.h, and this "
                    f"release has {VERSION}; rebuild it with what `exowalk header` prints"
                )
            yield library


class _RobotDescription:
    """An `exowalk_robot`, with all that it points to."""

    def __init__(self, info: RobotInfo, options: Mapping[str, Any]) -> None:
        self._texts: list[Any] = []
        self._options = np.array([self._option(*o) for o in options.items()], OptionStruct.dtype)
        self.robot = robot = np.zeros((), RobotStruct.dtype)
        robot["mass"], robot["flexibility"] = info.mass, info.flexibility
        for name in ("joint_ranges", "torque_limits", "stiffness", "damping", "half_sole"):
            robot[name] = getattr(info, name)
        robot["joint_names"] = [self._text(name) for name in info.joint_names]
        robot["model"] = info.model._address
        robot["options"], robot["option_count"] = self._options.ctypes.data, len(options)
        if info.gait:
            self._points = points = info.gait.points.copy()
            robot["gait"], robot["gait_size"] = points.ctypes.data, len(points)
            robot["gait_stride"] = info.gait.stride

    def _option(self, name: str, value: Any) -> tuple[int, int, float]:
        text = str(value) if isinstance(value, str | Path) else json.dumps(value, default=str)
        number = float(value) if isinstance(value, int | float) else math.nan
        return self._text(name), self._text(text), number

    def _text(self, text: str) -> int:
        self._texts.append(ctypes.create_string_buffer(text.encode()))
        return ctypes.addressof(self._texts[-1])
