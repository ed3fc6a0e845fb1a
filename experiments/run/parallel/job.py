"""What every worker of one sweep is told."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from sim import Scenario, Setup, Simulator


@dataclass(frozen=True)
class Job:
    """The set-ups to simulate, and the code that a worker must have to take part."""

    setups: tuple[Setup, ...]
    versions: dict[str, str]
    timeout: float  # s of wall time for one run, compiling apart
    import_paths: tuple[str, ...] = ()  # searched after the worker's own
    simulator: Callable[[Setup], Any] = Simulator


class Task(NamedTuple):
    """One run."""

    row: int
    setup: int  # index into the job's set-ups
    scenario: Scenario
