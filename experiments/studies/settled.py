"""`python -m experiments.studies.settled` checks that ending runs early changes nothing published.

An early run is the beginning of the full one, and ends only as a success. So a full run that is
safe is safe early too, and an early run that fails also fails in full. The others are run again.
"""

from pathlib import Path
from typing import Any

import pandas as pd
import typer

from experiments.cli import run_script
from experiments.config.config import Config
from experiments.gate.runner import Case, run_once
from experiments.limits.disturbances import disturbances
from experiments.limits.edges import FORMAT as LIMITS_FORMAT
from experiments.limits.edges import STORED
from experiments.limits.search import EVENTS
from experiments.store.fingerprint import versions
from experiments.store.statistics import events, states
from experiments.store.storage import SUMMARY, load_results, read_stored
from experiments.studies.tabulate import FORMAT


def check_sweep(folder: Path, jobs: int | None = None) -> dict[str, Any]:
    """End each of a full sweep's unsafe runs early, and count those that come out differently."""
    results = load_results(folder)
    unsafe = results.runs[events(results.runs)["unsafe"]]
    cases = [Case(row["planner"], results.scenario(row)) for _, row in unsafe.iterrows()]
    again = _run(results.config.replace(until_settled=True), cases, jobs)
    return _row(len(results.runs), cases, (states(again) != states(unsafe)).sum(), results.config)


def check_limits(folder: Path, jobs: int | None = None) -> dict[str, Any]:
    """Run each edge's largest survived disturbance in full, and count those that then fail."""
    stored = read_stored(folder / STORED, "a search for limits", LIMITS_FORMAT)
    config = Config(**stored["settings"] | {"until_settled": False})
    kinds = {(kind.kind, kind.phase, kind.direction): kind for kind in disturbances()}
    survived = [edge for edge in stored["edges"] if edge["survives"] is not None]
    cases = [
        Case(e["planner"], kinds[e["disturbance"], e["phase"], e["direction"]].sized(e["survives"]))
        for e in survived
    ]
    happened = events(_run(config, cases, jobs))
    failed = sum(happened[EVENTS[edge["edge"]]][row] for row, edge in enumerate(survived))
    return _row(len(stored["edges"]), cases, failed + happened["error"].sum(), config)


def _run(config: Config, cases: list[Case], jobs: int | None) -> pd.DataFrame:
    return run_once({n: config.setup(n) for n in config.planners}, cases, jobs, config.timeout)


def _row(rows: int, cases: list[Case], changed: int, config: Config) -> dict[str, Any]:
    code = versions([config.setup(config.planners[0])])["code"]
    return {"rows": rows, "run_again": len(cases), "changed": int(changed), "code": code}


def main(results: Path = Path("results"), jobs: int | None = None) -> None:
    """Write settled.csv, for the stored sweeps and limits. Exits 1 if anything changed."""
    rows = []
    for name, check in (SUMMARY, check_sweep), (STORED, check_limits):
        for folder in sorted(path.parent for path in results.rglob(name)):
            part = folder.relative_to(results).as_posix()
            rows.append({"part": part, **check(folder, jobs), "format": FORMAT})
            print(*rows[-1].values(), sep=", ", flush=True)
    pd.DataFrame(rows).to_csv(results / "settled.csv", index=False)
    raise typer.Exit(int(any(row["changed"] for row in rows)))


if __name__ == "__main__":
    run_script(main)
