"""`exowalk sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.commands import options
from experiments.commands.options import ConfigArgument, GaitOption, RequestOption, SecondsOption


def sweep(
    config: ConfigArgument = None,
    grid: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="paper (default), quick, pushes or realistic."),
    ] = None,
    planners: Annotated[
        str | None,
        typer.Option(
            metavar="A,B",
            help="Of naive, replan, guarded, ignore, variants, file.py:Class, module:Class "
            "and lib.so; naive,replan by default.",
        ),
    ] = None,
    gait: GaitOption = None,
    machine: options.MachineOption = None,
    request: RequestOption = None,
    seconds: SecondsOption = None,
    jobs: options.JobsOption = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="By default runs/ and the config's or the grid's name."),
    ] = None,
    until_settled: Annotated[
        bool, typer.Option("--until-settled", help="End each run once it has settled; quicker.")
    ] = False,
    time_column: options.TimeColumn = None,
    speed_column: options.SpeedColumn = None,
    time_unit: options.TimeUnit = None,
    speed_unit: options.SpeedUnit = None,
    first_sample_at: options.FirstSampleAt = None,
    clip_speed: options.ClipSpeed = False,
) -> None:
    """Run planners over a grid, and write rows, rates and heatmaps.

    Rows are stored as they finish: after any interruption, the same command goes on from them.
    """
    from experiments.commands.console import print_errors, print_rates, progress_bar
    from experiments.commands.overrides import configure, default_folder, trace_options
    from experiments.config.config import split_names
    from experiments.run.sweep import run_sweep

    names = None if planners is None else split_names(planners)
    reading = trace_options(
        time_column, speed_column, time_unit, speed_unit, first_sample_at, clip_speed
    )
    settings = configure(
        config,
        planners=names,
        gait=gait,
        machine=machine,
        seconds=seconds,
        grid=grid,
        until_settled=until_settled,
        request=request,
        reading=reading,
    )
    parts = [config and config.stem, grid or (None if config else "paper"), machine, gait, request]
    out = out or default_folder(*parts, "settled" * until_settled)
    try:
        with progress_bar() as progress:
            runs = run_sweep(settings, out, jobs, scheduler=scheduler, progress=progress)
    except KeyboardInterrupt:
        typer.echo(f"Stopped. The same command goes on from the rows in {out}.", err=True)
        raise
    print_rates(runs)
    if settings.until_settled:
        from sim.bodies import Bodies

        if Bodies(settings.setup(settings.planners[0]), needs_gait=False).nominal.has_reserve:
            typer.echo("Runs ended once they had settled. Quote rates only from full runs.")
        else:
            typer.echo("The gait nearly saturates a motor, so every run went on to its end.")
    typer.echo(f"Results: {out / 'heatmaps.png'}, report.html, runs.csv, summary.json")
    if print_errors(runs):
        raise typer.Exit(1)
