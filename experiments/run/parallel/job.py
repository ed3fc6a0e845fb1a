"""What every worker of one sweep is told."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import cloudpickle

from experiments.store.fingerprint import versions
from experiments.store.plugin_files import dependencies
from models.errors import PluginError
from sim import Scenario, Setup, Simulator


@dataclass(frozen=True)
class Job:
    """The set-ups to simulate, and the code that a worker must have to take part."""

    setups: tuple[Setup, ...]
    versions: dict[str, str]
    timeout: float  # s of wall time for one run, not counting compilation
    import_paths: tuple[str, ...] = ()  # searched after the worker's own
    simulator: Callable[[Setup], Any] = Simulator
    classes: tuple[tuple[bytes, str], ...] = ()  # a script's or notebook's: pickle and code hash


def make_job(setups: Iterable[Setup], timeout: float) -> Job:
    """Fingerprint the set-ups, and pickle any of their classes that has no file of its own."""
    setups, classes = tuple(setups), []
    for plugin in dependencies(setups):
        if cls := plugin.script_class:
            try:
                classes.append((cloudpickle.dumps(cls), plugin.script_hash()))
            except Exception as error:
                raise PluginError(
                    f"{cls.__name__} uses something that cannot be sent to a worker ({error}); "
                    "make that in its __init__, or move the class to a file"
                ) from None
    return Job(setups, versions(setups), timeout, classes=tuple(classes))


class Task(NamedTuple):
    """One run."""

    row: int
    setup: int  # index into the job's set-ups
    scenario: Scenario
