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
        float | None, option("X", "Also fail if compliance or delivered falls by more than X.")
    ] = None,
    markdown: Annotated[Path | None, option("FILE", "Also write it for a pull request.")] = None,
) -> None:
    """Compare two sweeps, paired by scenario.

    Exits 1 if a planner has more errors, or significantly more falls or unsafe runs. Exits 2 if
    the sweeps cannot be compared, or if a threshold cannot be judged because nothing was measured.
    """
    from experiments import comparison
    from experiments.commands.evidence import make_room, write_evidence
    from experiments.comparison.text import comparison_markdown, comparison_text
    from experiments.figures.style import format_of, save_or_warn
    from experiments.store.storage import results_folder

    format_of(plot := plot or results_folder(new) / _PLOT)
    make_room(markdown)
    found = comparison.compare(old, new, old_planner, new_planner, max_compliance_loss)
    write_evidence(markdown, comparison_markdown(found, flips))
    saved = save_or_warn(found.figure(), plot)
    if as_json:
        everything = found.as_dict() | {"heatmap": saved and str(saved)}
        print(json.dumps(everything, indent=1, allow_nan=False))
    else:
        print(comparison_text(found, flips) + (f"\nDifference heatmap: {saved}" if saved else ""))
    raise typer.Exit(int(found.regression))
