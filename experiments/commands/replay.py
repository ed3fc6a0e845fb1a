"""`exowalk replay`."""

import math
import sys
from pathlib import Path
from typing import Annotated

import typer

from experiments.commands.options import option

FilmOption = Annotated[Path | None, option("FILE", "Write a film: a .mp4 or .gif file.")]
FromOption = Annotated[float, typer.Option("--from", help="Show from this time, in s.")]
UntilOption = Annotated[float, typer.Option("--until", help="Show up to this time, in s.")]


def replay(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A sweep's results.")],
    row: Annotated[int, typer.Option(help="Which row of runs.csv; the first is 0.")],
    beside: Annotated[
        str | None,
        option("PLANNER|DIR", "Also run this planner on the scenario, or this folder's row of it."),
    ] = None,
    beside_planner: Annotated[
        str | None,
        option("P", "Whose row to take from that folder; the same planner's by default."),
    ] = None,
    out: Annotated[
        Path | None, option("DIR", "For the plot and signals; runs/replay/DIR-ROW by default.")
    ] = None,
    film: FilmOption = None,
    view: Annotated[bool, typer.Option("--view", help="Play it in MuJoCo's viewer.")] = False,
    begin: FromOption = 0.0,
    end: UntilOption = math.inf,
    speed: Annotated[float, typer.Option(help="Playback speed; 1 is real time.")] = 1.0,
    plot_format: Annotated[
        str, typer.Option("--format", help="The plot: png, pdf or svg.")
    ] = "png",
) -> None:
    """Run a stored row again: plot it, save its signals, film it or watch it."""
    from experiments.figures.style import format_of
    from experiments.run.replays import replay as replay_row
    from sim.film.clip import Clip
    from sim.film.film import check_film_name

    clip = Clip(begin, end, speed)
    plot_format = format_of(f"plot.{plot_format}")
    if film:
        check_film_name(film)
    again = replay_row(folder, row, beside, beside_planner)
    for run in again.runs:
        print(run.describe())
        if run.stored and run.warning:
            print(f"  {run.source}: {run.warning}")
        elif run.stored:
            print(f"  The result is the same as row {run.stored.row} of {run.stored.folder}.")
    if note := again.settings_note():
        print(note)
    if not again.reproduced:
        print(again.warning(), file=sys.stderr)
    out = out or Path("runs", "replay", f"{folder.resolve().name}-{row}")
    for path in again.save(out, clip, plot_format):
        print(f"wrote {path}", flush=True)
    if film:
        again.film(film, clip)
        print(f"wrote {film}", flush=True)
    if view:
        again.view(clip)
    raise typer.Exit(int(not again.reproduced))
