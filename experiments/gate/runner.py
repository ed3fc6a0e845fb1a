"""Run the gate's cases, with one set of worker processes for all planners."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from experiments.run.parallel.job import Job, Task
from experiments.run.sweep import make_runner
from experiments.store.fingerprint import versions
from experiments.store.rows import make_row, to_frame
from sim import Scenario, Setup

NOISE = 1e-12  # rad in the first posture: the last four of a joint angle's sixteen digits


class Case(NamedTuple):
    """One of the gate's runs."""

    planner: str
    scenario: Scenario


Run = Callable[[Sequence[Case]], pd.DataFrame]  # a row for each case, in their order


def simulate(setups: Mapping[str, Setup], jobs: int | None, timeout: float) -> Run:
    """A `Run` on the real simulator, with each planner's name standing for its set-up."""
    runner = make_runner(jobs)
    names, ordered = list(setups), tuple(setups.values())
    job = Job(ordered, versions(ordered), timeout)

    def run(cases: Sequence[Case]) -> pd.DataFrame:
        tasks = [Task(row, names.index(name), case) for row, (name, case) in enumerate(cases)]
        with contextlib.closing(runner(job, tasks)) as finished:
            results = {task.row: result for task, result in finished}
        return to_frame(
            make_row(name, setups[name].gait.name, scenario, results[row])
            for row, (name, scenario) in enumerate(cases)
        )

    return run


def with_noise(cases: Sequence[Case], seed: int) -> list[Case]:
    """The same cases with a harmless change of the last bits, as another processor makes."""
    noise = {"jitter": NOISE, "seed": seed}
    return [Case(name, scenario.model_copy(update=noise)) for name, scenario in cases]
