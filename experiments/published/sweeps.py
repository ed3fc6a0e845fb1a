"""A published sweep, with all of its rows or a sample of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from experiments.config.config import Config, with_combinations
from experiments.published.currency import all_replay, distance, refuse_other_settings
from experiments.published.part import (
    Part,
    Replay,
    StaleError,
    Workshop,
    clear_if_other,
    replacing_folder,
    save_png,
)
from experiments.published.rows import (
    DIGITS,
    SAMPLE,
    SAMPLE_ROWS,
    draw,
    read_published,
    replays_of,
    write_rounded,
)
from experiments.run.sweep import run_sweep
from experiments.store.rows import FORMAT
from experiments.store.statistics import rates
from experiments.store.storage import JOURNAL, RUNS, SUMMARY, read_summary, write_json
from experiments.studies.breakdown import breakdown
from experiments.studies.tabulate import write_table
from models.errors import ResultsError

BREAKDOWN = "breakdown.csv"

Drawing = Callable[[pd.DataFrame, Config], Figure]  # from all of a sweep's rows


@dataclass(frozen=True)
class Sweep(Part):
    """The folder of its name, with the rates, any figures, and the rows or a sample of them."""

    config: Config
    replayed: int  # rows that one check runs again
    keeps_rows: bool = False
    figures: Mapping[str, Drawing] = field(default_factory=dict)  # by the file's name
    groups: tuple[str, ...] = ()  # the groupings of `breakdown.csv`; without any there is none

    def replays(self, results: Path, seed: int) -> list[Replay]:
        config, folder = with_combinations(self.config), results / self.name
        if not (folder / SUMMARY).exists():
            raise StaleError("it has not been made")
        summary = read_summary(folder)
        if summary["format"] != FORMAT:
            raise StaleError(f"it has format {summary['format']}, and today's is {FORMAT}")
        refuse_other_settings(summary["settings"], config)
        for name in (*self.figures, *[BREAKDOWN] * bool(self.groups)):
            if not (folder / name).exists():
                raise StaleError(f"there is no {folder / name}")
        runs = read_published(folder / self._file)
        self._refuse_other_rates(summary["rates"], rates(runs), len(config.scenarios()))
        replays = replays_of(draw(runs, self.replayed, self.name, seed), config)
        if not {replay.scenario for replay in replays} <= set(config.scenarios()):
            raise StaleError("it has a scenario that its config no longer gives")
        return replays

    def make(self, shop: Workshop) -> None:
        config, old = with_combinations(self.config), shop.results / self.name
        kept = self._planners_kept(config, shop)
        runs, summary = self._run(_without(config, kept) if kept else self.config, shop)
        groups = pd.DataFrame(breakdown(runs, self.groups))
        stored = _of(read_published(old / self._file), kept) if kept else runs.iloc[:0]
        rows = runs if self.keeps_rows else draw(runs, SAMPLE_ROWS - len(stored), self.name)
        if kept:
            rows = _in_order(pd.concat([stored, rows]), "planner", config.planners)
            was = read_summary(old)
            summary = was | {
                "rates": was["rates"] | summary["rates"],
                "versions": summary["versions"],
            }
        if kept and self.groups:
            groups = pd.concat([_of(pd.read_csv(old / BREAKDOWN), kept), groups])
            groups = _in_order(groups.sort_values("planner", kind="stable"), "by", self.groups)
        with replacing_folder(old) as folder:
            write_rounded(folder / self._file, rows)
            if self.keeps_rows:
                summary["rates"] = rates(read_published(folder / RUNS))  # as a reader finds them
            form = {"format": FORMAT, "sampled": not self.keeps_rows, "digits": DIGITS}
            write_json(folder / SUMMARY, form | summary)
            if self.groups:
                write_table(folder / BREAKDOWN, groups.to_dict("records"))
            for name, drawing in self.figures.items():
                save_png(drawing(rows if self.keeps_rows else runs, config), folder / name)

    @property
    def _file(self) -> str:
        return RUNS if self.keeps_rows else SAMPLE

    def _planners_kept(self, config: Config, shop: Workshop) -> list[str]:
        """Those that a change to `shop.planner` leaves alone, provided that their rows replay."""
        others = [name for name in config.planners if config.setup(name).planner != shop.planner]
        if len(others) in (0, len(config.planners)) or (self.figures and not self.keeps_rows):
            return []
        try:
            replays = [own for own in self.replays(shop.results, 0) if own.planner in others]
        except StaleError:
            return []
        return others if all_replay(replays, shop.jobs) else []

    def _run(self, config: Config, shop: Workshop) -> tuple[pd.DataFrame, dict[str, Any]]:
        work = shop.work / self.name
        clear_if_other(work, (SUMMARY, JOURNAL), with_combinations(config))
        runs = run_sweep(config, work, shop.jobs, progress=shop.progress, report=False)
        summary = read_summary(work)
        if errors := sum(own["errors"] for own in summary["rates"].values()):
            raise ResultsError(f"{errors:,} runs ended in an error: see {work}, and then delete it")
        summary.pop("files_from", None)  # no published sweep has files of its own
        return runs, summary

    def _refuse_other_rates(self, stored: dict[str, Any], now: dict[str, Any], runs: int) -> None:
        """`now` is taken from the stored rows. Of a sample, it tells only which rates there are."""
        for planner, own in now.items():
            was = stored.get(planner, {})
            if missing := sorted(own.keys() - was.keys()):
                raise StaleError(f"its rates of {planner} lack {missing[0]}")
            if was["runs"] != runs:
                raise StaleError(f"it has {was['runs']:,} scenarios, and its config gives {runs:,}")
            numbers = (key for key in own if self.keeps_rows and not isinstance(own[key], list))
            for key in (key for key in numbers if distance(was[key], own[key]) > 0.01):
                raise StaleError(f"{key} of {planner} is {was[key]}, but its rows give {own[key]}")


def _without(config: Config, planners: Sequence[str]) -> Config:
    variants = {name: own for name, own in config.variants.items() if name not in planners}
    left = tuple(name for name in config.planners if name not in planners)
    return config.model_copy(update={"planners": left, "variants": variants})


def _of(table: pd.DataFrame, planners: Sequence[str]) -> pd.DataFrame:
    return table[table["planner"].isin(planners)]


def _in_order(table: pd.DataFrame, column: str, order: Sequence[str]) -> pd.DataFrame:
    return table.sort_values(
        column, key=lambda names: names.map(order.index), kind="stable", ignore_index=True
    )
