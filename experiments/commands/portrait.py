"""`exowalk portrait`."""

from pathlib import Path
from typing import Annotated

import typer

_OUT = Path("runs/portrait.png")


def portrait(
    cop_min: Annotated[float, typer.Option(help="The CoP's lower bound.")] = -1.0,
    cop_max: Annotated[float, typer.Option(help="The CoP's upper bound.")] = 2.0,
    out: Annotated[Path, typer.Option(help="A .png, .pdf or .svg file.")] = _OUT,
) -> None:
    """Draw the paper's phase portrait, with its regions, cones and extremal trajectories."""
    from experiments.figures.portrait import portrait_figure
    from experiments.figures.style import format_of, save_figure

    format_of(out)
    print(save_figure(portrait_figure(cop_min, cop_max), out))
