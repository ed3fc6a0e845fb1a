"""`results/remake`, which is for those who change exowalk, and so is no command of `exowalk`."""

from pathlib import Path
from typing import Annotated

import typer

from controllers.planners.registry import PLANNERS
from experiments.cli import run_script
from experiments.commands import options
from experiments.commands.console import progress_bar
from experiments.published import tables
from experiments.published.catalogue import catalogue, select
from experiments.published.currency import find_stale
from experiments.published.part import Part, Workshop
from experiments.published.remake import remake, with_needs
from experiments.text.messages import unknown_name
from experiments.text.wording import aligned

_TOP, _RESULTS, _WORK = Path(), Path("results"), Path("runs/remake")


def main(
    names: Annotated[list[str] | None, typer.Argument(help="Parts; all by default.")] = None,
    check: Annotated[bool, typer.Option("--check", help="Only say what is stale.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Make current parts too.")] = False,
    only_tables: Annotated[
        bool, typer.Option("--tables", help="Only write the manual's tables.")
    ] = False,
    planner: Annotated[
        str | None, typer.Option(help="Keep the rows of all other planners, if they replay.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Another one replays other rows.")] = 0,
    jobs: options.JobsOption = None,
    results: Annotated[Path, typer.Option(help="The folder of the published results.")] = _RESULTS,
) -> None:
    """Check the published results by replaying some rows, and make those that are stale again.

    After an interruption, the same command goes on. The status is 1 if anything is left stale.
    """
    if check + force + only_tables > 1:
        raise typer.BadParameter("give only one of --check, --force and --tables")
    if planner is not None and planner not in PLANNERS:
        raise typer.BadParameter(unknown_name("planner", planner, PLANNERS))
    shop = Workshop(results, _WORK, jobs, planner=planner)
    left = {} if only_tables else _parts(names or [], shop, check, force, seed)
    if results.resolve() != _RESULTS.resolve():  # the manual quotes only the clone's own
        raise typer.Exit(int(bool(left)))
    if not check:
        for page in tables.write_tables(_TOP, _RESULTS):
            print(f"The tables of {page} have changed. Read the text around them again.")
    elif not names:
        for page in tables.outdated_pages(_TOP, _RESULTS):
            print(f"The tables of {page} are not those of the results; use --tables.")
            left[str(page)] = "its tables"
    raise typer.Exit(int(bool(left)))


def _parts(names: list[str], shop: Workshop, check: bool, force: bool, seed: int) -> dict[str, str]:
    """Check these parts, and make them unless told not to. Returns what is left stale, and why."""
    results, jobs = shop.results, shop.jobs
    every = catalogue(results / "configs")
    parts = with_needs(every, named := select(every, names))
    forced = {part.name: "it is made in any case" for part in named if force}
    stale = find_stale([p for p in parts if p.name not in forced], results, seed, jobs) | forced
    _show(stale, f"{len(stale)} of {len(parts)} parts are stale")
    if check:
        return stale

    def make(part: Part) -> None:
        with progress_bar(resumable=True) as progress:
            part.make(shop._replace(progress=progress))

    failed = remake(parts, stale, make, typer.echo)
    if failed:
        _show(failed, f"{len(failed)} could not be made")
    return failed


def _show(reasons: dict[str, str], total: str) -> None:
    typer.echo("\n".join(filter(None, [aligned(reasons.items()), f"{total}."])))


if __name__ == "__main__":
    run_script(main)
