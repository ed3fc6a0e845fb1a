"""Run many scenarios in parallel: into a data frame, or durably into a results folder."""

import contextlib
from collections.abc import Callable, Generator, Iterable
from pathlib import Path

import pandas as pd

from experiments.config.config import Config
from experiments.config.preflight import extremes_of, refuse_bad_runs
from experiments.run.parallel.job import Job, Task, make_job
from experiments.run.parallel.pool import run_locally, worker_count
from experiments.store import claim
from experiments.store.frames import to_frame
from experiments.store.journal import Journal
from experiments.store.rows import FORMAT, make_row
from experiments.store.storage import JOURNAL, RUNS, load_results, write_results
from experiments.text.messages import one_line
from sim import Result, Scenario, Setup

_PATIENT = {"patient_height", "patient_mass"}
Progress = Callable[[int, int], None]  # rows done, rows in all
Runner = Callable[[Job, Iterable[Task]], Generator[tuple[Task, Result]]]


def run_sweep(
    config: Config,
    out: str | Path,
    jobs: int | None = None,
    *,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Run each of the config's planners on each of its scenarios, and store the results in `out`.

    Called again, it goes on from the rows that `out` holds. It uses `jobs` processes (default:
    one for each core), or the Dask cluster whose `scheduler` has this address.
    """
    out = Path(out)
    runner = make_runner(jobs, scheduler)
    setups = tuple(config.setup(planner) for planner in config.planners)
    extremes = config.scenarios().extremes
    if config.grid.name == "realistic":  # there a patient whom no gait fits is counted apart
        refuse_bad_runs(setups, lambda name: () if name in _PATIENT else extremes(name))
    else:
        refuse_bad_runs(setups, extremes)
    return store_job(make_job(setups, config.timeout), config, out, runner, progress)


def run_scenarios(
    setup: Setup, scenarios: Iterable[Scenario], jobs: int | None = None, *, timeout: float = 60.0
) -> pd.DataFrame:
    """The rows of these scenarios, in their order. Nothing is stored."""
    runner = make_runner(jobs)
    tasks = [Task(row, 0, scenario) for row, scenario in enumerate(scenarios)]
    refuse_bad_runs([setup], extremes_of([task.scenario for task in tasks]))
    tasks.sort(key=lambda task: task.scenario.start)  # runs with one start share their beginning
    with contextlib.closing(runner(make_job([setup], timeout), tasks)) as results:
        finished = sorted(results, key=lambda pair: pair[0].row)
    return to_frame(
        make_row(setup.planner, setup.gait.name, task.scenario, result) for task, result in finished
    )


def make_runner(jobs: int | None, scheduler: str | None = None) -> Runner:
    """Where tasks will run: in local processes, or on a Dask cluster."""
    if scheduler is None:
        count = worker_count(jobs)
        return lambda job, tasks: run_locally(job, tasks, count)
    if jobs is not None:
        raise ValueError("give jobs or a scheduler, not both: a cluster has its own workers")
    from experiments.run.parallel.cluster import run_on_cluster  # Dask is optional

    return lambda job, tasks: run_on_cluster(job, tasks, scheduler)


def store_job(
    job: Job, config: Config, out: Path, runner: Runner, progress: Progress | None = None
) -> pd.DataFrame:
    """Bring `out` to a finished sweep, from whatever state an earlier attempt left it in."""
    header = {"format": FORMAT, "settings": config.stored(), "versions": job.versions}
    total = len(config.planners) * len(config.scenarios())
    claim.refuse_other_results(out, header)
    if claim.is_finished(out):
        claim.remove_lock(out)
        return _stored_runs(out, total)
    with claim.locked(out):
        claim.refuse_other_results(out, header)  # another sweep may just have let go
        try:
            with contextlib.closing(Journal(out / JOURNAL, header, total)) as journal:
                _run_missing(job, config, journal, runner, progress)
                runs = write_results(out, config, job.versions, journal.rows())
            _draw(out)
        except OSError as error:
            raise OSError(
                f"{one_line(error)}; the finished rows are kept in {out}, "
                "and the same command goes on from them"
            ) from error
        (out / JOURNAL).unlink()
    return runs


def _run_missing(
    job: Job, config: Config, journal: Journal, runner: Runner, progress: Progress | None
) -> None:
    scenarios = config.scenarios()
    count = len(scenarios)
    total = count * len(config.planners)
    if journal.done == total:
        return
    if progress:
        progress(journal.done, total)
    rows: Iterable[int] = range(total)
    if config.random and config.random.axes().keys() & _PATIENT:
        # All planners in turn on each patient, whose gait is then designed only once.
        rows = (row for first in range(count) for row in range(first, total, count))
    tasks = (Task(row, row // count, scenarios[row % count]) for row in journal.missing(rows))
    with contextlib.closing(runner(job, tasks)) as results:
        for task, result in results:
            planner = config.planners[task.setup]
            journal.add(task.row, make_row(planner, config.gait.name, task.scenario, result))
            if progress:
                progress(journal.done, total)


def _stored_runs(out: Path, total: int) -> pd.DataFrame:
    runs = load_results(out).runs
    if len(runs) != total:
        raise ValueError(f"{out / RUNS} has {len(runs):,} rows, not {total:,}; delete it to rerun")
    return runs


def _draw(out: Path) -> None:
    from experiments.report import write_report  # matplotlib is slow to load

    write_report(out)
