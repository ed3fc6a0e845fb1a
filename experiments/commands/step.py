"""`exowalk step`."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.commands.options import PlotOption
from experiments.text.messages import unknown_name


def step(
    gait: Annotated[str, typer.Option(help="gentle, standard or brisk.")] = "standard",
    method: Annotated[str, typer.Option(help="bisection (the paper's) or exact.")] = "bisection",
    amplitude: Annotated[float, typer.Option(help="How far the request swings about 1.")] = 0.5,
    period: Annotated[float, typer.Option(help="The request's period, in s.")] = 0.2,
    out: PlotOption = Path("runs/step.png"),
) -> None:
    """Replan one step under an oscillating request, as the paper does, and plot it."""
    from rich import print as show
    from rich.table import Table

    from controllers import GAITS, nominal_step
    from experiments.figures.step import step_figure
    from experiments.figures.style import format_of, save_figure
    from experiments.studies.single_step import run_step
    from models.errors import ConfigError

    format_of(out)
    if gait not in GAITS:
        raise ConfigError(unknown_name("gait", gait, GAITS))
    run = run_step(*nominal_step(GAITS[gait]), method, amplitude, period)
    figure = step_figure(run.ticks, run.feasible, run.searched, run.first_intervention)
    table = Table("", "Here", "In the paper")
    for row in run.account():
        table.add_row(*row)
    show(table)
    print(save_figure(figure, out))
