"""A sweep's rates, split into groups of its runs."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import typer

from experiments.store.statistics import STATES, pooled_rates, states
from experiments.store.storage import RUNS, load_results
from experiments.studies.tabulate import main_rates, write_table

GROUPINGS = ("request", "ending")  # those that are published


def breakdown(runs: pd.DataFrame, groupings: Iterable[str]) -> Iterator[dict[str, Any]]:
    """Each planner's rates by each grouping: `request`, `ending`, or the values of a column."""
    slower = np.where(runs["start"] < 0.3, "slower, early", "slower, late")
    square = np.select([runs["magnitude"] < 1, runs["magnitude"] > 1], [slower, "faster"], "none")
    grouped = runs.assign(
        request=np.where(runs["request"] == "square", square, runs["request"]),
        ending=np.array(STATES)[states(runs)] + (": " + runs["cause"]).fillna("").str.rstrip(": "),
    )
    for by in groupings:
        for (planner, group), rows in runs.groupby([runs["planner"], grouped[by]]):
            upright = rows[rows["outcome"] == "success"]
            yield {
                **{"planner": planner, "by": by, "group": group},
                **main_rates(pooled_rates(rows)),
                "on_joint_stop": int((upright["joint_margin"] <= 0).sum()),
                "overruled": int((rows["overruled_time"] > 0).sum()),
            }


def main(results: Path = Path("results")) -> None:
    """Write one breakdown.csv for all the sweeps in a folder whose rows are kept."""
    rows = (
        {"sweep": path.parent.relative_to(results).as_posix(), **row}
        for path in sorted(results.rglob(RUNS))
        for row in breakdown(load_results(path.parent).runs, GROUPINGS)
    )
    write_table(results / "breakdown.csv", rows)


if __name__ == "__main__":
    typer.run(main)
