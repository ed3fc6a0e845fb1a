"""`exowalk check`."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.commands.options import ConfigArgument, JobsOption


def check(
    config: ConfigArgument = None,
    baseline: Annotated[
        Path | None, typer.Option(metavar="PATH", help="results/baseline.json by default.")
    ] = None,
    update: Annotated[
        bool, typer.Option("--update", help="Make the baseline anew; takes ten times as long.")
    ] = False,
    jobs: JobsOption = None,
) -> None:
    """Gate a controller change against a stored baseline.

    Exits 1 on a regression in falls, stumbles, compliance or DCM error, or on a run with an error.
    """
    from experiments import gate
    from experiments.commands.console import progress_bar
    from experiments.config.config import load_config
    from experiments.gate.text import noise_rows, verdict_text
    from experiments.text.wording import aligned

    settings = load_config(config) if config else None
    baseline = baseline or gate.BASELINE
    if update:
        try:
            with progress_bar() as progress:
                made = gate.update_baseline(settings, baseline, jobs, progress=progress)
        except KeyboardInterrupt:
            typer.echo("Stopped. The same command goes on from the finished runs.", err=True)
            raise
        print(f"{aligned(noise_rows(made))}\nBaseline: {baseline}")
        return
    with progress_bar() as progress:
        verdict = gate.check(settings, baseline, jobs, progress=progress)
    print(verdict_text(verdict, config))
    raise typer.Exit(int(not verdict.passed))
