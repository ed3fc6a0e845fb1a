"""`exowalk portrait`."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.commands.options import PlotOption

_OUT = Path("runs/portrait.png")


def portrait(
    cop_min: Annotated[float, typer.Option(help="Lower bound of the centre of pressure.")] = -1.0,
    cop_max: Annotated[float, typer.Option(help="Upper bound of the centre of pressure.")] = 2.0,
    out: PlotOption = _OUT,
) -> None:
    """Draw the paper's phase portrait, with its regions, cones and extremal trajectories."""
    from experiments.figures.portrait import portrait_figure
    from experiments.figures.style import save_figure

    print(save_figure(portrait_figure(cop_min, cop_max), out))
