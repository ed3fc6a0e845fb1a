"""`exowalk bench`."""

import json
from typing import Annotated

import typer


def bench(
    only: Annotated[
        str | None, typer.Option(metavar="PART", help="Time one part: solvers.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not tables.")] = False,
) -> None:
    """Measure speed, as ratios within one run. Leave the machine idle meanwhile."""
    from rich import print as show

    from experiments.bench.solvers import solver_tables, time_solvers

    parts = {"solvers": (time_solvers, solver_tables)}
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
