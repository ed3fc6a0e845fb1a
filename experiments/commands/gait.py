"""`exowalk gait`."""

import json
from pathlib import Path
from typing import Annotated, Any

from experiments.commands import options
from experiments.commands.options import option
from experiments.commands.reading import with_gait_flags

_PLOT = Path("runs/gait.png")


@with_gait_flags
def gait(
    config: options.ConfigArgument = None,
    gait: options.GaitOption = None,
    machine: options.MachineOption = None,
    out: Annotated[Path | None, option("FILE.csv", "Write one stride, as --gait reads it.")] = None,
    plot: options.PlotOption = _PLOT,
    as_json: options.JsonOption = False,
    assignments: options.SetOption = None,
    *,
    reading: dict[str, Any],
) -> None:
    """Describe the nominal gait on this body: its speed, its CoP, and the limits that it nears."""
    from experiments.commands.overrides import configure
    from experiments.figures.style import format_of, save_figure
    from experiments.run.gaits import describe_gait
    from models.errors import ConfigError

    format_of(plot)
    if out and gait and out.resolve() == Path(gait).resolve():
        raise ConfigError(f"--out would overwrite {gait}, the gait that is read; name another file")
    settings = configure(
        config, gait=gait, machine=machine, reading=reading, assignments=assignments
    )
    described = describe_gait(settings)
    written = {"plot": save_figure(described.figure(), plot)}
    if out:
        written["out"] = described.save(out)
    if as_json:
        print(json.dumps(described.facts | written, indent=1, default=str))
    else:
        print(described.text(), *(f"wrote {path}" for path in written.values()), sep="\n")
