"""The arguments that `sweep` and `walk` share."""

from pathlib import Path
from typing import Annotated

import typer

ConfigArgument = Annotated[
    Path | None,
    typer.Argument(metavar="[CONFIG.toml]", help="Settings, as `exowalk init` writes them."),
]
GaitOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="gentle, standard (default) or brisk.")
]
RequestOption = Annotated[
    str | None,
    typer.Option(
        metavar="KIND",
        help="square (default), sine, random, stop, or FILE.csv with columns time and speed.",
    ),
]
SecondsOption = Annotated[
    float | None, typer.Option(metavar="S", help="Simulated time of a run; 10 by default.")
]
