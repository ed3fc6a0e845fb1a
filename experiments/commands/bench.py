"""`exowalk bench`."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

_PARTS = ("solvers", "loop", "plugins", "starts", "scaling")


def bench(
    only: Annotated[
        str | None,
        typer.Option(metavar="A,B", help=f"Time only these of {', '.join(_PARTS)}; or ticks."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not tables.")] = False,
    beside: Annotated[
        Path | None,
        typer.Option(metavar="DIR", exists=True, help="Another checkout, to time its starts too."),
    ] = None,
) -> None:
    """Measure speed, as ratios within one run. Leave the machine idle meanwhile."""
    from rich import print as show

    from experiments.bench.loop import loop_tables, tick_tables, time_loop
    from experiments.bench.plugins import plugin_tables, time_plugins
    from experiments.bench.scaling import scaling_tables, time_scaling
    from experiments.bench.solvers import solver_tables, time_solvers
    from experiments.bench.starts import start_tables, time_starts
    from experiments.bench.tick import time_ticks
    from experiments.config.config import split_names

    # Each with its tables, and roughly its seconds.
    parts: dict[str, tuple[Callable[[], Any], Callable[[Any], list[Any]], int]] = {
        "solvers": (time_solvers, solver_tables, 60),
        "ticks": (time_ticks, tick_tables, 40),
        "loop": (time_loop, loop_tables, 150),
        "plugins": (time_plugins, plugin_tables, 20),
        "starts": (partial(time_starts, beside), start_tables, 160 if beside else 60),
        "scaling": (time_scaling, scaling_tables, 30),
    }
    names = list(dict.fromkeys(split_names(only or "") or _PARTS))
    for name in names:
        if name not in parts:
            raise ValueError(f"unknown part {name!r}: use {', '.join(parts)}")
    timings = {}
    for done, name in enumerate(names):
        measure, tabulate, _ = parts[name]
        left = sum(parts[later][2] for later in names[done:])
        typer.echo(f"Timing {name}, part {done + 1} of {len(names)}; about {left} s left", err=True)
        timings[name] = measure()
        if not as_json:
            show(*tabulate(timings[name]))
    if as_json:
        print(json.dumps({"format": 1, **timings}, indent=2))
