"""`python -m experiments.studies.breakdown` splits the published sweeps' rates into groups."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from experiments.cli import run_script
from experiments.figures import rate_curves, save_figure
from experiments.store.statistics import STATES, states
from experiments.store.storage import load_results
from experiments.studies.tabulate import FORMAT, summarize
from experiments.text.wording import marked

_SWEEPS = ("standard", "brisk", "faithful/standard", "faithful/brisk", "mismatch", "realistic")


def breakdown(runs: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """Each planner's rates by kind of request, by how the run ended, and by the patient's mass."""
    slower = np.where(runs["start"] < 0.3, "slower, early", "slower, late")
    square = np.select([runs["magnitude"] < 1, runs["magnitude"] > 1], [slower, "faster"], "none")
    mass = runs["patient_mass"] * (1 + runs["mass_error"])
    groupings = {
        "request": np.where(runs["request"] == "square", square, runs["request"]),
        "ending": np.array(STATES)[states(runs)]
        + (": " + runs["cause"]).fillna("").str.rstrip(": "),
        "true mass": pd.cut(mass, [0, 80, np.inf], labels=["to 80 kg", "over 80 kg"]),
    }
    for by, groups in groupings.items():
        for (planner, group), rows in runs.groupby([runs["planner"], groups], observed=True):
            overruled = int((rows["overruled_time"] > 0).sum())
            labels = {"planner": planner, "by": by, "group": group}
            yield labels | summarize(rows) | {"overruled": overruled}


def main(results: Path = Path("results")) -> None:
    """Write breakdown.csv and mismatch-kinds.png from the stored sweeps. Nothing is simulated."""
    rows = []
    for name in _SWEEPS:
        sweep = load_results(results / name)
        for row in breakdown(sweep.runs):
            planner = marked(row["planner"], sweep.needs)
            rows.append({"sweep": name, **row, "planner": planner, "format": FORMAT})
    pd.DataFrame(rows).to_csv(results / "breakdown.csv", index=False, float_format="%.4g")
    kinds = load_results(results / "mismatch-kinds")
    curves = rate_curves(kinds.runs, list(kinds.config.grid.axes()))
    save_figure(curves, results / "mismatch-kinds.png")


if __name__ == "__main__":
    run_script(main)
