"""`exowalk walk`."""

import gc
import json
import math
from pathlib import Path
from typing import Annotated, Any

import typer

from experiments.commands import options
from experiments.commands.options import option
from experiments.commands.reading import with_reading_flags
from experiments.commands.replay import FilmOption, FromOption, UntilOption

_DEFAULT_WAVE = {"magnitude": 1.5, "duration": 0.5}  # completes a request that is given in part


@with_reading_flags
def walk(
    config: options.ConfigArgument = None,
    planner: Annotated[
        str | None,
        option(
            "P",
            "naive, replan (default), guarded, ignore, a variant's name, file.py:Class, "
            "module:Class or lib.so. With a config, the last of its planners by default.",
        ),
    ] = None,
    gait: options.GaitOption = None,
    machine: options.MachineOption = None,
    request: options.RequestOption = None,
    magnitude: Annotated[
        float | None, option("M", "The requested speed, where 1 is nominal; 1.5 by default.")
    ] = None,
    duration: Annotated[
        float | None, option("D", "The request's length, or its period, in s; 0.5 by default.")
    ] = None,
    start: Annotated[float | None, option("S", "The step's phase when the request begins.")] = None,
    push_force: Annotated[float | None, option("N", "A horizontal push on the trunk.")] = None,
    push_direction: Annotated[float | None, option("DEG", "0 is forward, and 90 is left.")] = None,
    push_start: Annotated[float | None, option("S", "The step's phase at the push.")] = None,
    push_duration: Annotated[float | None, option("D", "In s; 0.1 by default.")] = None,
    disturbed_step: Annotated[
        int | None, option("N", "The step in which the request and the push begin; 3 by default.")
    ] = None,
    seconds: options.SecondsOption = None,
    fields: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Any other scenario key, or any config key: mass_error=0.1, gains.foot_leak=4.",
        ),
    ] = None,
    as_json: options.JsonOption = False,
    plot: Annotated[
        Path | None, option("FILE", "Plot the run's signals: a .png, .pdf or .svg file.")
    ] = None,
    film: FilmOption = None,
    begin: FromOption = 0.0,
    end: UntilOption = math.inf,
    film_speed: Annotated[float, option("X", "The film's playback speed; 1 is real time.")] = 1.0,
    *,
    reading: dict[str, Any],
) -> None:
    """Simulate one run and print its outcome. With no request or push, it is undisturbed.

    A request or a push begins within a step, at a phase from 0 (lift-off) to 1 (touchdown).
    """
    from experiments.commands.overrides import configure, request_kind
    from experiments.config.scenarios import IGNORED_BY
    from experiments.run.walk import check_picture_names, walk_once, write_pictures
    from experiments.store.fingerprint import needs_of
    from experiments.text.rows import row_text
    from experiments.text.wording import marked, needs_note
    from models.errors import caution
    from sim.film.clip import Clip
    from sim.scenario import Scenario

    gc.freeze()  # the imported objects live until exit, so the garbage collector can skip them
    settings = configure(
        config,
        planners=None if planner is None else [planner],
        gait=gait,
        machine=machine,
        seconds=seconds,
        request=request,
        reading=reading,
        assignments=fields,
        own_keys=Scenario.model_fields,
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
        "disturbed_step": disturbed_step,
    }
    given: dict[str, Any] = {name: value for name, value in flags.items() if value is not None}
    for name, _, value in (field.partition("=") for field in fields or []):
        if name in Scenario.model_fields:
            given[name] = value
    if given.keys() & {"request", *_DEFAULT_WAVE, "start"}:
        ignored = IGNORED_BY.get(given.get("request", ""), {})
        given = {key: value for key, value in _DEFAULT_WAVE.items() if key not in ignored} | given
    planner = settings.planners[-1]
    clip = Clip(begin, end, film_speed)
    check_picture_names(plot, film)
    if not (plot or film) and clip != Clip():
        caution("--from, --until and --film-speed have no effect without --plot or --film")
    walked = walk_once(Scenario(**given), planner, settings, bool(plot or film))
    row, needs = walked.row, needs_of({planner: walked.setup})
    typer.echo(walked.traceback, nl=False, err=True)
    typer.echo(json.dumps(row) if as_json else row_text(row | {"planner": marked(planner, needs)}))
    if needs:
        typer.echo(needs_note(needs), err=as_json)
    for path in write_pictures(walked, plot, film, clip):
        typer.echo(f"wrote {path}", err=as_json)
    raise typer.Exit(int(row["outcome"] == "error"))
