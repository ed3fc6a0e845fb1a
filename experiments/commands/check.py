"""`exowalk check`."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.commands.options import ConfigArgument, JobsOption, option


def check(
    config: ConfigArgument = None,
    baseline: Annotated[Path | None, option("PATH", "results/baseline.json by default.")] = None,
    update: Annotated[
        bool, typer.Option("--update", help="Write a new baseline, which takes ten times as long.")
    ] = False,
    jobs: JobsOption = None,
) -> None:
    """Check a controller change against a stored baseline.

    Exits 1 on a regression in falls, stumbles, compliance, the delivered share of the request or
    the error of the divergent component of motion (DCM), or if a run ends in an error. Exits 2 if
    a threshold cannot be judged.
    """
    from experiments import gate
    from experiments.commands.console import progress_bar
    from experiments.config.config import load_config
    from experiments.gate.text import noise_rows, verdict_text
    from experiments.text.wording import aligned, needs_note
    from models.build import found_parts_text

    settings = load_config(config) if config else None
    if settings and settings.robot and (found := found_parts_text(settings.robot)):
        typer.echo(found, err=True)
    baseline = baseline or gate.BASELINE
    if update:
        with progress_bar(resumable=True) as progress:
            made = gate.update_baseline(settings, baseline, jobs, progress=progress)
        lines = [aligned(noise_rows(made)), needs_note(made.needs), f"Baseline: {baseline}"]
        print(*filter(None, lines), sep="\n")
        return
    with progress_bar() as progress:
        verdict = gate.check(settings, baseline, jobs, progress=progress)
    print(verdict_text(verdict, config))
    raise typer.Exit(0 if verdict.passed else 1 if verdict.regression else 2)
