"""`exowalk tune`."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from experiments.commands import options
from experiments.commands.options import option


def tune(
    config: options.ConfigArgument = None,
    trials: Annotated[int, option("N", "How many sets of values to try.")] = 40,
    variant: Annotated[str | None, option("NAME", "Which to tune, if several have a vary.")] = None,
    seed: Annotated[int, option("N", "Of the search. The draws have their own, random.seed.")] = 0,
    unseen: Annotated[
        int | None,
        option("N", "Draws for the final test; by default at least 100, or half of a grid."),
    ] = None,
    jobs: options.JobsOption = None,
    out: Annotated[Path | None, option("DIR", "For the results; under runs/ by default.")] = None,
    assignments: options.SetOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Search the values that a variant's vary names, and test the best on unseen draws.

    After an interruption, or with more trials, the same command goes on from the finished runs.
    Exits 1 if runs of the best values end in errors; finding no gain is no error.
    """
    from experiments import tuning
    from experiments.commands.console import progress_bar
    from experiments.commands.overrides import configure, default_folder
    from experiments.tuning.outcome import FILES

    settings = configure(config, assignments=assignments)
    parts = ["tune", config and config.stem, variant, f"seed{seed}" if seed else None]
    out = out or default_folder(*parts, assignments=assignments)
    with progress_bar(resumable=True) as progress:
        found = tuning.tune(
            settings,
            out,
            trials,
            jobs,
            variant=variant,
            seed=seed,
            unseen=unseen,
            progress=progress,
            on_trial=lambda line: print(line, file=sys.stderr),
        )
    if as_json:
        print(json.dumps(found.as_dict(), indent=1))
    else:
        print(f"{found.text()}\nResults: {out / FILES[0]}, {', '.join(FILES[1:])}")
    raise typer.Exit(int(bool(found.unseen["new"]["errors"])))
