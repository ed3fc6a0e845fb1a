"""`exowalk walk`."""

import gc
import json
from typing import Annotated, Any

import typer

from experiments.commands import options
from experiments.commands.options import ConfigArgument, GaitOption, RequestOption, SecondsOption
from experiments.text.messages import unknown_name

_WAVE = {"magnitude": 1.5, "duration": 0.5}  # where a request is given only in part


def _number(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def walk(
    config: ConfigArgument = None,
    planner: Annotated[
        str | None,
        typer.Option(
            metavar="P",
            help="naive, replan (default), guarded, ignore, a variant, file.py:Class, "
            "module:Class or lib.so. With a config, the last of its planners by default.",
        ),
    ] = None,
    gait: GaitOption = None,
    machine: options.MachineOption = None,
    request: RequestOption = None,
    magnitude: Annotated[
        float | None, _number("M", "Speed asked for, 1 being nominal; 1.5 if left out.")
    ] = None,
    duration: Annotated[
        float | None, _number("D", "Seconds that it lasts, or its period; 0.5 if left out.")
    ] = None,
    start: Annotated[float | None, _number("S", "Phase of the third step when it begins.")] = None,
    push_force: Annotated[float | None, _number("N", "A level push on the trunk.")] = None,
    push_direction: Annotated[float | None, _number("DEG", "0 is forward, 90 left.")] = None,
    push_start: Annotated[float | None, _number("S", "Phase of the third step.")] = None,
    push_duration: Annotated[float | None, _number("D", "Seconds; 0.1 by default.")] = None,
    seconds: SecondsOption = None,
    fields: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Any other scenario key: mass_error=0.1."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the row as JSON.")] = False,
    time_column: options.TimeColumn = None,
    speed_column: options.SpeedColumn = None,
    time_unit: options.TimeUnit = None,
    speed_unit: options.SpeedUnit = None,
    first_sample_at: options.FirstSampleAt = None,
    clip_speed: options.ClipSpeed = False,
) -> None:
    """Simulate one run and print its outcome. With no request or push, it is undisturbed."""
    from experiments.commands.overrides import configure, request_kind, trace_options
    from experiments.run.walk import walk_once
    from experiments.text.rows import row_text
    from sim.scenario import Scenario

    gc.freeze()  # what the imports made lasts to the end, so no collection need visit it
    names = None if planner is None else [planner]
    reading = trace_options(
        time_column, speed_column, time_unit, speed_unit, first_sample_at, clip_speed
    )
    settings = configure(
        config,
        planners=names,
        gait=gait,
        machine=machine,
        seconds=seconds,
        request=request,
        reading=reading,
    )
    flags = {
        "request": request and request_kind(request),
        "magnitude": magnitude,
        "duration": duration,
        "start": start,
        "push_force": push_force,
        "push_direction": push_direction,
        "push_start": push_start,
        "push_duration": push_duration,
    }
    given: dict[str, Any] = {name: value for name, value in flags.items() if value is not None}
    for name, _, value in (field.partition("=") for field in fields or []):
        if name not in Scenario.model_fields:
            raise ValueError(unknown_name("scenario key", name, Scenario.model_fields))
        given[name] = value
    if given.get("request") != "trace" and given.keys() & {"request", *_WAVE, "start"}:
        given = _WAVE | given
    row, traceback = walk_once(Scenario(**given), settings.planners[-1], settings)
    typer.echo(traceback, nl=False, err=True)
    if as_json:
        typer.echo(json.dumps(row))
    else:
        typer.echo(row_text(row))
    if row["outcome"] == "error":
        raise typer.Exit(1)
