"""`exowalk compare`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from experiments.commands.options import JsonOption, option

_PLOT = "difference.png"


def compare(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The results before the change.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The results after it.")],
    old_planner: Annotated[str | None, option("NAME", "Use only this planner of OLD.")] = None,
    new_planner: Annotated[str | None, option("NAME", "Use only this planner of NEW.")] = None,
    plot: Annotated[
        Path | None, option("FILE", f"For the heatmap: PNG, PDF or SVG; NEW/{_PLOT} by default.")
    ] = None,
    flips: Annotated[int, typer.Option(min=0, help="How many changed outcomes to list.")] = 10,
    as_json: JsonOption = False,
    max_compliance_loss: Annotated[
        float | None, option("X", "Also fail if compliance falls by more than X.")
    ] = None,
) -> None:
    """Compare two sweeps, paired by scenario.

    Exits 1 if a planner has more errors, or significantly more falls or unsafe runs.
    """
    from experiments import comparison
    from experiments.comparison.text import comparison_text
    from experiments.figures import save_figure
    from experiments.store.storage import results_folder

    found = comparison.compare(old, new, old_planner, new_planner, max_compliance_loss)
    plot = save_figure(found.figure(), plot or results_folder(new) / _PLOT)
    if as_json:
        print(json.dumps(found.as_dict() | {"heatmap": str(plot)}, indent=1, allow_nan=False))
    else:
        print(f"{comparison_text(found, flips)}\nDifference heatmap: {plot}")
    raise typer.Exit(int(found.regression))
