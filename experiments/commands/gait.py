"""`exowalk gait`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from experiments.commands.options import ConfigArgument, GaitOption, MachineOption

_PLOT = Path("runs/gait.png")


def gait(
    config: ConfigArgument = None,
    gait: GaitOption = None,
    machine: MachineOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write one stride, as --gait reads it.")
    ] = None,
    plot: Annotated[Path, typer.Option(help="A .png, .pdf or .svg file.")] = _PLOT,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not a table.")] = False,
) -> None:
    """Describe the nominal gait on this body: its speed, its CoP, and the limits that it nears."""
    from experiments.commands.overrides import configure
    from experiments.figures.style import format_of, save_figure
    from experiments.run.gaits import describe_gait

    format_of(plot)
    if out and gait and out.resolve() == Path(gait).resolve():
        raise ValueError(f"--out would overwrite {gait}, the gait that is read; name another file")
    described = describe_gait(configure(config, gait=gait, machine=machine))
    written = {"plot": save_figure(described.figure(), plot)}
    if out:
        written["out"] = described.save(out)
    if as_json:
        print(
            json.dumps(
                described.facts | {key: str(path) for key, path in written.items()}, indent=1
            )
        )
    else:
        print(described.text(), *(f"wrote {path}" for path in written.values()), sep="\n")
