"""Progress and rates in the terminal."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import timedelta

import pandas as pd
from rich import progress
from rich.console import Console

from experiments.store.statistics import is_unfitted, rates
from experiments.text.wording import aligned, needs_note, rate_rows, unsettled_note

_CAUSES_SHOWN = 3


@contextlib.contextmanager
def progress_bar(resumable: bool = False) -> Iterator[Callable[[int, int], None]]:
    """A `progress` callback: a bar with the time left, or in a log file a line for each tenth.

    If the work is `resumable`, Ctrl-C prints how to resume it.
    """
    console = Console(stderr=True, markup=False, highlight=False)
    columns = (
        *(progress.BarColumn(), progress.MofNCompleteColumn()),
        *(progress.TimeElapsedColumn(), "spent,", progress.TimeRemainingColumn(), "left"),
    )
    quiet = not console.is_terminal
    bar = progress.Progress(*columns, console=console, refresh_per_second=2, disable=quiet)

    def show(done: int, total: int) -> None:
        if not bar.tasks:
            stored = f", of which {done:,} are stored already" if done else ""
            console.print(f"{total:,} runs{stored}. New or changed code is compiled first.")
            bar.add_task("", total=total, completed=done)
            bar.start()
            return
        task = bar.tasks[0]
        before = task.completed
        bar.update(task.id, completed=done, total=total)
        if quiet and 10 * done // total > 10 * before // total:
            left = task.time_remaining
            console.print(f"{done:,}/{total:,}" + (f", {timedelta(0, left)} left" if left else ""))

    try:
        yield show
    except KeyboardInterrupt:
        if resumable:
            console.print("Stopped. The same command goes on from the finished runs.")
        raise
    finally:
        if not quiet:
            bar.stop()


def print_rates(runs: pd.DataFrame, needs: Mapping[str, Sequence[str]]) -> None:
    """A line of rates for each planner."""
    found = rates(runs)
    table = rate_rows(found, needs)
    print(*filter(None, [aligned(table), needs_note(needs), unsettled_note(found)]), sep="\n")
    if unfitted := max(own["unfitted"] for own in found.values()):
        print(
            f"No gait fits the patient of {unfitted:,} scenarios; they are left out of the rates."
        )
    if silent := [name for name, own in found.items() if own["stumbles"] is None]:
        print(f"Stumbles and compliance need a reported phase, and {', '.join(silent)} gave none.")


def print_errors(runs: pd.DataFrame) -> int:
    """Name the commonest causes of `error` rows, and return how many such rows there are."""
    errors = runs[(runs["outcome"] == "error") & ~is_unfitted(runs)]
    for cause, count in errors["cause"].value_counts().head(_CAUSES_SHOWN).items():
        first = (errors["cause"] == cause).idxmax()
        print(f"Error in {count:,} of the runs, first in row {first}: {cause}")
    return len(errors)
