"""`exowalk limits`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from experiments.commands import options
from experiments.commands.options import option
from experiments.commands.reading import with_gait_flags


@with_gait_flags
def limits(
    config: options.ConfigArgument = None,
    planners: Annotated[
        str | None, option("A,B", "As for sweep; naive,replan,guarded by default.")
    ] = None,
    gait: options.GaitOption = None,
    machine: options.MachineOption = None,
    jobs: options.JobsOption = None,
    out: Annotated[Path | None, option("DIR", "For the results; under runs/ by default.")] = None,
    as_json: options.JsonOption = False,
    assignments: options.SetOption = None,
    *,
    reading: dict[str, Any],
) -> None:
    """Find where each planner first stumbles and first falls: pushes, stops, delay and more.

    After an interruption, the same command goes on from the finished runs.
    """
    from experiments.commands.console import progress_bar
    from experiments.commands.overrides import configure, default_folder
    from experiments.config.config import split_names
    from experiments.gate.runner import DEFAULT_PLANNERS
    from experiments.limits import find_limits
    from experiments.limits.edges import FIGURE, STORED
    from experiments.limits.text import limits_text

    names = None if planners is None else split_names(planners)
    settings = configure(
        config,
        planners=names,
        gait=gait,
        machine=machine,
        otherwise=DEFAULT_PLANNERS,
        reading=reading,
        assignments=assignments,
    )
    out = out or default_folder(
        "limits", config and config.stem, machine, gait, assignments=assignments
    )
    with progress_bar(resumable=True) as progress:
        found = find_limits(settings, out, jobs, progress=progress)
    if as_json:
        print(json.dumps(found.stored, indent=1))
    else:
        print(f"{limits_text(found)}\nResults: {out / FIGURE}, {STORED}")
    raise typer.Exit(int(bool(found.stored["errors"])))
