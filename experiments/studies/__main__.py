"""`python -m experiments.studies NAME` writes `results/NAME.csv`, and any figure beside it."""

from pathlib import Path

import pandas as pd
import typer

from experiments.cli import run_script
from experiments.figures import save_figure, tradeoff_curves
from experiments.studies.designs import STUDIES
from experiments.studies.tabulate import tabulate
from experiments.text.messages import unknown_name


def main(name: str, results: Path = Path("results"), jobs: int | None = None) -> None:
    """Run the study margins, ablation or numerics, from the configs in the results folder."""
    if name not in STUDIES:
        raise typer.BadParameter(unknown_name("study", name, STUDIES))
    rows = []
    for row in tabulate(STUDIES[name](results / "configs"), jobs):
        print(*row.values(), sep=", ", flush=True)
        rows.append(row)
    table = pd.DataFrame(rows, columns=sorted(map(list, rows), key=len)[-1])
    table.to_csv(results / f"{name}.csv", index=False, float_format="%.4g")
    if name == "margins":
        for gait, own in table.groupby("gait"):
            save_figure(tradeoff_curves(own), results / f"margins-{gait}.png")
    raise typer.Exit(int(table["errors"].any()))


if __name__ == "__main__":
    run_script(main)
