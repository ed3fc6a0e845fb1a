"""`exowalk bench`."""

import json
from collections.abc import Callable
from typing import Annotated, Any

import typer


def bench(
    only: Annotated[
        str | None,
        typer.Option(metavar="PART", help="Time one part: solvers, loop, plugins or scaling."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not tables.")] = False,
) -> None:
    """Measure speed, as ratios within one run. Leave the machine idle meanwhile."""
    from rich import print as show

    from experiments.bench.loop import loop_tables, time_loop
    from experiments.bench.plugins import plugin_tables, time_plugins
    from experiments.bench.scaling import scaling_tables, time_scaling
    from experiments.bench.solvers import solver_tables, time_solvers

    parts: dict[str, tuple[Callable[[], Any], Callable[[Any], list[Any]]]] = {
        "solvers": (time_solvers, solver_tables),
        "loop": (time_loop, loop_tables),
        "plugins": (time_plugins, plugin_tables),
        "scaling": (time_scaling, scaling_tables),
    }
    if only is not None and only not in parts:
        raise ValueError(f"unknown part {only!r}: use {', '.join(parts)}")
    timings = {}
    for name in [only] if only else parts:
        measure, tabulate = parts[name]
        timings[name] = measure()
        if not as_json:
            show(*tabulate(timings[name]))
    if as_json:
        print(json.dumps({"format": 1, **timings}, indent=2))
