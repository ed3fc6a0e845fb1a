"""Running a search's trials on the sweep's workers, with each row stored as it finishes."""

import contextlib
from collections.abc import Iterator, Sequence
from math import ceil, inf
from typing import Any

import numpy as np
import pandas as pd

from experiments.config.config import Config
from experiments.config.cost import Cost
from experiments.run.parallel.job import Task, make_job
from experiments.run.parallel.pool import Pool
from experiments.run.sweep import Progress
from experiments.store.frames import to_frame
from experiments.store.journal import Journal
from experiments.store.rows import make_row
from experiments.tuning.cost import run_cost
from experiments.tuning.draws import Split
from models.errors import ResultsError
from sim import Scenario, Setup

_LOOK_EVERY = 4  # runs, after which a trial may be stopped

_Row = dict[str, Any]


class TrialRuns:
    """Gives a trial's rows: from the journal if they are there, and else by running them.

    The journal holds each trial's seen scenarios and then its unseen ones, trial after trial.
    """

    def __init__(
        self,
        config: Config,
        split: Split,
        journal: Journal,
        jobs: int,
        trials: int,
        progress: Progress | None,
    ) -> None:
        self._config, self._split, self._journal, self._jobs = config, split, journal, jobs
        self._progress, self._has_run = progress, False
        self._done, self._total = 0, (trials + 1) * len(split.seen) + 2 * len(split.unseen)
        self._stride = len(split.seen) + len(split.unseen)
        self.each = len(split.seen)  # runs of a complete trial
        self._shared: Pool | None = None

    def seen(self, trial: int, label: str, setup: Setup, limit: float) -> pd.DataFrame:
        """The trial's rows with their `cost`, up to where the sum of that passes `limit`.

        No cost is negative, so the rest could not bring it back. Where a trial stops depends on
        its rows alone: with many workers more are run, and those are not looked at.
        """
        scenarios, first = self._split.seen, trial * self._stride
        look = self.each if limit == inf else _LOOK_EVERY
        batch = look * ceil(self._jobs / 2)
        weights, rows = self._config.cost or Cost(), list[_Row]()
        costs: list[float] = []
        with self._workers(setup) as pool:
            while len(costs) < self.each and not np.nansum(costs) > limit:
                if len(costs) == len(rows):
                    waiting = scenarios[len(rows) : len(rows) + batch]
                    rows += self._rows(pool, first + len(rows), label, setup, waiting)
                looked_at = rows[len(costs) : len(costs) + look]
                costs += [run_cost(row, weights, setup.seconds) for row in looked_at]
        self.skip(self.each - len(rows))
        return to_frame(rows[: len(costs)]).assign(cost=costs)

    def unseen(self, trial: int, label: str, setup: Setup) -> pd.DataFrame:
        """The trial's rows on the scenarios that the search does not see."""
        first = trial * self._stride + len(self._split.seen)
        with self._workers(setup) as pool:
            return to_frame(self._rows(pool, first, label, setup, self._split.unseen))

    def skip(self, runs: int) -> None:
        """Count these runs as done. Progress is shown from the first that is really run."""
        self._done += runs
        if self._progress and self._has_run:
            self._progress(self._done, self._total)

    def close(self) -> None:
        """End the workers."""
        if self._shared:
            self._shared.close()

    @contextlib.contextmanager
    def _workers(self, setup: Setup) -> Iterator[Pool]:
        """Built-in code keeps its workers, and with them its patients' gaits.

        A plug-in gets new ones for each trial, so that nothing that it keeps reaches the next.
        """
        job = make_job([setup], self._config.timeout)
        if job.user_code:
            with contextlib.closing(Pool(job)) as own:
                yield own
        else:
            self._shared = self._shared or Pool(job)
            yield self._shared

    def _rows(
        self, pool: Pool, first: int, label: str, setup: Setup, scenarios: Sequence[Scenario]
    ) -> list[_Row]:
        numbers = range(first, first + len(scenarios))
        missing = self._journal.missing(numbers)
        tasks = [Task(row, 0, scenarios[row - first], setup) for row in missing]
        self._has_run |= bool(tasks)
        self.skip(len(scenarios) - len(tasks))
        with contextlib.closing(pool.run_all(tasks, self._jobs)) as results:
            for task, result in results:
                self._journal.add(task.row, make_row(label, setup.gait.name, task.scenario, result))
                self.skip(1)
        rows = list(self._journal.rows(slice(numbers.start, numbers.stop)))
        if any(row["planner"] != label for row in rows):  # another NumPy may choose differently
            raise ResultsError("the stored trials have other values; name another folder")
        return rows
