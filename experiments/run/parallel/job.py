"""What every worker of one sweep is told."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import cloudpickle

from experiments.store.fingerprint import code_versions, versions
from experiments.store.plugin_files import Dependencies, dependencies
from models.errors import PluginError
from sim import Scenario, Setup, Simulator


class UserCode(NamedTuple):
    """What a worker checks and loads for one set-up that has plug-ins."""

    versions: dict[str, str]
    classes: list[tuple[bytes, str]]  # those of a script or a notebook: pickle and code hash


@dataclass(frozen=True)
class Job:
    """The set-ups to simulate, and the code that a worker must have to take part."""

    setups: tuple[Setup, ...]
    versions: dict[str, str]
    timeout: float  # s of wall time for one run, not counting compilation
    import_paths: tuple[str, ...] = ()  # searched after the worker's own
    simulator: Callable[[Setup], Any] = Simulator
    # By the set-up's index. Each of these gets processes of its own, so that no module's state,
    # library's symbols or floating-point mode can reach another planner's rows.
    user_code: dict[int, UserCode] = field(default_factory=dict)

    def group(self, setup: int) -> tuple[int, ...]:
        """The set-ups that share their workers with this one."""
        built_in = (index for index in range(len(self.setups)) if index not in self.user_code)
        return (setup,) if setup in self.user_code else tuple(built_in)


def make_job(setups: Iterable[Setup], timeout: float) -> Job:
    """Fingerprint the set-ups, and pickle any of their classes that has no file of its own."""
    setups = tuple(setups)
    user_code = {
        index: UserCode(code_versions([setup]), [_pickled(p) for p in found if p.script_class])
        for index, setup in enumerate(setups)
        if (found := list(dependencies([setup])))
    }
    return Job(setups, versions(setups), timeout, user_code=user_code)


def _pickled(plugin: Dependencies) -> tuple[bytes, str]:
    try:
        return cloudpickle.dumps(plugin.script_class), plugin.script_hash()
    except Exception as error:
        raise PluginError(
            f"{getattr(plugin.script_class, '__name__', '')} uses something that cannot be sent to "
            f"a worker ({error}); make that in its __init__, or move the class to a file"
        ) from None


class Task(NamedTuple):
    """One run."""

    row: int
    setup: int  # index into the job's set-ups
    scenario: Scenario
    trial: Setup | None = None  # takes the place of that set-up, whose plug-ins it must share

    @property
    def runs(self) -> int:
        """How many simulations it may take, each with the timeout: a request needs a twin."""
        return 2 if self.scenario.duration or self.scenario.request in ("hold", "trace") else 1
