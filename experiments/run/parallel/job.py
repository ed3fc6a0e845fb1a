"""What every worker of one sweep is told."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import cloudpickle

from experiments.store.fingerprint import versions
from experiments.store.plugin_files import plugins
from sim import Scenario, Setup, Simulator


@dataclass(frozen=True)
class Job:
    """The set-ups to simulate, and the code that a worker must have to take part."""

    setups: tuple[Setup, ...]
    versions: dict[str, str]
    timeout: float  # s of wall time for one run, compiling apart
    import_paths: tuple[str, ...] = ()  # searched after the worker's own
    simulator: Callable[[Setup], Any] = Simulator
    classes: tuple[tuple[bytes, str], ...] = ()  # of a script or notebook: pickled, and its meaning


def make_job(setups: Iterable[Setup], timeout: float) -> Job:
    setups, classes = tuple(setups), []
    for plugin in plugins(setups):
        if made_by := plugin.script_class:
            try:
                classes.append((cloudpickle.dumps(made_by), plugin.script_meaning()))
            except Exception as error:
                raise ValueError(
                    f"{made_by.__name__} uses something that cannot be sent to a worker ({error}); "
                    "make that in its __init__, or move the class to a file"
                ) from None
    return Job(setups, versions(setups), timeout, classes=tuple(classes))


class Task(NamedTuple):
    """One run."""

    row: int
    setup: int  # index into the job's set-ups
    scenario: Scenario
