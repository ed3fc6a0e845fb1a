"""Python code in the compiled loop: plug-ins and quadprog."""

import ctypes
from collections.abc import Callable
from typing import Any

from controllers.plugins.imports import Imports
from controllers.state import ControllerState
from replanner.compiler.records import memory_of

_CALLBACK = ctypes.CFUNCTYPE(None)


class Hooks:
    """One run's callbacks from the compiled loop into Python.

    Attributes:
        failure: The exception that ended the run. It is kept here, as it cannot cross the loop.
        posture: The first joint angles in rad, (2, 6), if the controller has chosen its own.
    """

    def __init__(self, controller: ControllerState) -> None:
        self.failure: BaseException | None = None
        self.posture: Any = None
        self._failed = memory_of(controller.hooks, "failed").data
        self._callbacks: list[Any] = []

    def __getstate__(self) -> dict[str, Any]:
        """A copy has no callbacks, so it can go on only with a run that needs none."""
        return {"failure": None, "posture": self.posture}

    def address(self, function: Callable[[], None], imports: Imports | None = None) -> int:
        """The address at which `call_hook` calls `function`, with these imports active."""
        failed = self._failed

        def call() -> None:
            try:
                if imports and not imports.active:
                    imports.activate()
                function()
                failed[0] = False
            except BaseException as error:
                self.failure = error

        self._callbacks.append(_CALLBACK(call))
        return ctypes.cast(self._callbacks[-1], ctypes.c_void_p).value or 0
