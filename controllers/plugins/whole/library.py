"""A whole controller in a shared library, behind `exowalk.h`."""

import _ctypes
import contextlib
import ctypes
import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from controllers.plugins.whole.interface import Array, RobotInfo
from controllers.plugins.whole.records import OptionStruct, RobotStruct, SetupStruct
from controllers.state import HookAddresses
from controllers.timing import TICK

VERSION = 1  # the header's EXOWALK_VERSION
_close = getattr(_ctypes, "dlclose", None) or _ctypes.FreeLibrary  # type: ignore[attr-defined]


class Library:
    """Raises ValueError unless the file is a library that was built against this header."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with self._opened():
            pass

    @contextlib.contextmanager
    def started(
        self, hooks: HookAddresses, robot: RobotInfo, options: Mapping[str, Any], posture: Array
    ) -> Iterator[tuple[float, Array]]:
        """Start it for one run. Gives its period, and its first posture in place of `posture`."""
        start = np.array((0, TICK, posture.ravel(), 0), SetupStruct.dtype)
        described = _Described(robot, options)
        with self._opened() as library:
            if hasattr(library, "exowalk_start"):
                status = library.exowalk_start(*map(_pointer, (described.robot, start)))
                if status:
                    why = ctypes.c_char_p(int(start["error"])).value or b"no reason given"
                    text = why.decode(errors="replace")
                    raise RuntimeError(f"exowalk_start returned {status}: {text}")
            hooks.native = ctypes.cast(library.exowalk_control, ctypes.c_void_p).value or 0
            hooks.native_state = int(start["state"])
            try:
                yield float(start["period"]), start["angles"]
            finally:
                if hasattr(library, "exowalk_stop"):
                    library.exowalk_stop(ctypes.c_void_p(int(start["state"])))

    @contextlib.contextmanager
    def _opened(self) -> Iterator[ctypes.CDLL]:
        """Anew for each run, so that neither its static variables nor an older build linger."""
        try:
            library = ctypes.CDLL(str(self._path))
        except OSError as error:
            raise ValueError(f"{self._path.name} cannot be loaded: {error}") from None
        try:
            for name in ("exowalk_version", "exowalk_control"):
                if not hasattr(library, name):
                    raise ValueError(
                        f"{self._path.name} exports no {name}; "
                        "include the header that `exowalk header` prints"
                    )
            if (built := ctypes.c_int32.in_dll(library, "exowalk_version").value) != VERSION:
                raise ValueError(
                    f"{self._path.name} was built against version {built} of exowalk.h, and this "
                    f"release has {VERSION}; rebuild it with what `exowalk header` prints"
                )
            yield library
        finally:
            _close(library._handle)


class _Described:
    """An `exowalk_robot`, with all that it points to."""

    def __init__(self, info: RobotInfo, options: Mapping[str, Any]) -> None:
        self._texts: list[Any] = []
        self._options = np.array(
            [self._option(*pair) for pair in options.items()], OptionStruct.dtype
        )
        self.robot = robot = np.zeros((), RobotStruct.dtype)
        for name in (RobotStruct.dtype.names or ())[1:8]:
            robot[name] = getattr(info, name)
        robot["joint_names"] = [self._text(name) for name in info.joint_names]
        robot["model"] = info.model._address
        robot["options"], robot["option_count"] = self._options.ctypes.data, len(options)
        if info.gait:
            self._points = points = info.gait.points.copy()
            robot["gait"], robot["gait_size"] = points.ctypes.data, len(points)
            robot["gait_stride"] = info.gait.stride

    def _option(self, name: str, value: Any) -> tuple[int, int, float]:
        text = str(value) if isinstance(value, str | Path) else json.dumps(value)
        number = float(value) if isinstance(value, int | float) else math.nan
        return self._text(name), self._text(text), number

    def _text(self, text: str) -> int:
        self._texts.append(ctypes.create_string_buffer(text.encode()))
        return ctypes.addressof(self._texts[-1])


def _pointer(record: Any) -> ctypes.c_void_p:
    return ctypes.c_void_p(record.ctypes.data)
