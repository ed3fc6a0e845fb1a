"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

ConfigArgument = Annotated[
    Path | None,
    typer.Argument(metavar="[CONFIG.toml]", help="Settings, as `exowalk init` writes them."),
]
GaitOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="gentle, standard (default), brisk, or your own FILE.csv."),
]
MachineOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="simple (default), or faithful: the published ranges."),
]
RequestOption = Annotated[
    str | None,
    typer.Option(
        metavar="KIND",
        help="square (default), sine, random, stop, or FILE.csv with columns time and speed.",
    ),
]
JobsOption = Annotated[
    int | None, typer.Option(metavar="N", help="Worker processes; one per core by default.")
]
SecondsOption = Annotated[
    float | None, typer.Option(metavar="S", help="Simulated time of a run; 10 by default.")
]


def _text(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


# How to read --request FILE.
TimeColumn = Annotated[str | None, _text("NAME", "Of the request's file: a name, or a number.")]
SpeedColumn = Annotated[str | None, _text("NAME", "Of the request's file: a name, or a number.")]
TimeUnit = Annotated[str | None, _text("UNIT", "s, ms, us, ns or min; else the header's, or s.")]
SpeedUnit = Annotated[
    str | None, _text("UNIT", "relative, %, m/s, cm/s, mm/s, km/h, or the value that is nominal.")
]
FirstSampleAt = Annotated[float | None, _text("S", "Start the file's clock this far into the run.")]
ClipSpeed = Annotated[bool, typer.Option("--clip-speed", help="Take its negative speeds for 0.")]
