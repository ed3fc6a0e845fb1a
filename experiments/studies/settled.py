"""Checking that ending runs early changes no stored verdict.

An early run is the beginning of the full one, and ends only as a success. So a full run that is
safe is safe early too, and an early run that fails also fails in full. The others are run again.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import typer

from experiments.config.config import Config
from experiments.gate.runner import Case, run_once
from experiments.limits.edges import FORMAT, STORED
from experiments.limits.search import EVENTS, survived_cases
from experiments.run.sweep import Progress
from experiments.store.statistics import events, states
from experiments.store.storage import load_results, read_stored
from experiments.studies.__main__ import main as make_part


def check_sweep(
    folder: Path, jobs: int | None = None, progress: Progress | None = None
) -> dict[str, int]:
    """End each of a full sweep's unsafe runs early, and count those that come out differently."""
    results = load_results(folder)
    unsafe = results.runs[events(results.runs)["unsafe"]]
    cases = [Case(row["planner"], results.scenario(row)) for _, row in unsafe.iterrows()]
    early = states(_run(results.config.replace(until_settled=True), cases, jobs, progress))
    # Another processor may have made the stored rows, so one that differs is run in full here.
    doubted, changed = np.flatnonzero(early != states(unsafe)), 0
    if len(doubted):
        full = _run(results.config, [cases[row] for row in doubted], jobs, None)
        changed = int((early[doubted] != states(full)).sum())
    return {"rows": len(results.runs), "run_again": len(cases), "changed": changed}


def check_limits(
    folder: Path, jobs: int | None = None, progress: Progress | None = None
) -> dict[str, int]:
    """Run each edge's largest survived disturbance in full, and count those that then fail."""
    stored = read_stored(folder / STORED, "a search for limits", FORMAT)
    config = Config(**stored["settings"] | {"until_settled": False})
    survived = survived_cases(stored["edges"])
    happened = events(_run(config, [case for _, case in survived], jobs, progress))
    failed = sum(happened[EVENTS[edge["edge"]]][row] for row, (edge, _) in enumerate(survived))
    changed = int(failed + happened["error"].sum())
    return {"rows": len(stored["edges"]), "run_again": len(survived), "changed": changed}


def _run(
    config: Config, cases: list[Case], jobs: int | None, progress: Progress | None
) -> pd.DataFrame:
    setups = {name: config.setup(name) for name in config.planners}
    return run_once(setups, cases, jobs, config.timeout, progress)


def main(results: Path = Path("results"), jobs: int | None = None) -> None:
    """Write settled.csv, as `results/remake --force settled` does."""
    make_part("settled", results, jobs)


if __name__ == "__main__":
    typer.run(main)
