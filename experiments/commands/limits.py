"""`exowalk limits`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from experiments.commands.options import ConfigArgument, GaitOption, JobsOption, MachineOption


def limits(
    config: ConfigArgument = None,
    planners: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="As for sweep; naive,replan,guarded by default."),
    ] = None,
    gait: GaitOption = None,
    machine: MachineOption = None,
    jobs: JobsOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="runs/limits by default, and what is set.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not a table.")] = False,
) -> None:
    """Find where each planner first stumbles and first falls: pushes, stops, delay and more.

    After an interruption, the same command goes on from the finished runs.
    """
    from experiments.commands.console import progress_bar
    from experiments.commands.overrides import configure, default_folder
    from experiments.config.config import split_names
    from experiments.gate.runner import USUAL_PLANNERS
    from experiments.limits import find_limits
    from experiments.limits.edges import FIGURE, STORED
    from experiments.limits.text import limits_text

    names = None if planners is None else split_names(planners)
    settings = configure(
        config, planners=names, gait=gait, machine=machine, otherwise=USUAL_PLANNERS
    )
    out = out or default_folder("limits", config and config.stem, machine, gait)
    with progress_bar() as progress:
        found = find_limits(settings, out, jobs, progress=progress)
    if as_json:
        print(json.dumps(found.stored, indent=1))
    else:
        print(f"{limits_text(found)}\nResults: {out / FIGURE}, {STORED}")
    raise typer.Exit(int(bool(found.stored["errors"])))
