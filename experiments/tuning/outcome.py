"""What a search found: as an object, in words, and as files."""

import json
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from experiments.config.config import Config
from experiments.figures.style import save_figure, with_note
from experiments.figures.values import cost_figure
from experiments.store.storage import replacing, write_json
from experiments.text.headers import escaped
from experiments.text.notebook import as_html
from experiments.text.wording import aligned, brief, decimal, marked, needs_note, rate_rows
from experiments.tuning.best_config import BEST, config_files

FORMAT = 1  # of `tune.json` and `trials.csv`
TRIALS, FIGURE, STORED = "trials.csv", "cost.png", "tune.json"
FILES = (BEST, TRIALS, FIGURE, STORED)

_SIDES = {"start": "old", "best": "new"}
_EVENTS = {"fall": "Falls", "unsafe": "Unsafe runs"}


@dataclass(frozen=True)
class Tuning:
    """A finished search, as `tune` returns it. A notebook shows it as tables.

    Attributes:
        variant: The name of the variant that was tuned.
        start: Its value of each key that was varied, such as `gains.dcm_feedback`. An option that
            was left to the plug-in's own default is None.
        best: The values of the trial that cost least on the search's draws. It may be the start.
        config: The whole config with the best values put in, as `best.toml` holds it.
        trials: The rows of `trials.csv`. Trial 0 is the start. The `state` of a trial is
            `complete`, `stopped` early, or `refused` because its values exclude each other. Its
            cost and rates are over its `runs`. The best one's are flattered by the search.
        unseen: The start (`old`) against the best (`new`) on the unseen draws: what
            `Comparison.planners` has for a planner, with their mean `cost` and its p-value, the
            `origin` of the draws, and the verdict `gained`.
        notes: What limits the meaning of the result.
        versions: The releases and fingerprints of the code that was run.
        logarithmic: The keys that were searched on a logarithmic scale.
    """

    variant: str
    start: dict[str, Any]
    best: dict[str, Any]
    config: Config
    trials: pd.DataFrame
    unseen: dict[str, Any]
    notes: list[str]
    versions: dict[str, str]
    logarithmic: list[str]

    @property
    def gained(self) -> bool:
        """Whether the best costs significantly less than the start on the unseen draws.

        It must also have no more errors, and not significantly more falls or unsafe runs.
        """
        return bool(self.unseen["gained"])

    def figure(self) -> Figure:
        """Draw each trial's cost against each of its values, and against its number.

        Returns:
            The figure of `cost.png`.
        """
        needs = {self.variant: self.unseen["needs"]["new"]}
        note = f"{marked(self.variant, needs)} {needs_note(needs)}".strip()
        return with_note(cost_figure(self.trials, list(self.best), self.logarithmic), note)

    def text(self) -> str:
        """Describe the result, as `exowalk tune` prints it.

        Returns:
            The values, the comparison on the unseen draws, any notes, and the verdict.
        """
        blocks = filter(None, self._blocks())
        return "\n\n".join(one if isinstance(one, str) else aligned(one) for one in blocks)

    def as_dict(self) -> dict[str, Any]:
        """Convert to plain values, as `tune.json` holds them.

        Returns:
            A format number, the verdict, and the attributes but for the config and the trials.
        """
        names = ("gained", "variant", "start", "best", "unseen", "notes", "versions")
        return {"format": FORMAT, **{name: getattr(self, name) for name in names}}

    def _repr_html_(self) -> str:
        return as_html(*self._blocks())

    def _blocks(self) -> list[str | list[list[str]]]:
        values = [["", "start", "best"]]
        for key, was in self.start.items():
            values.append([key, _shown(was), _shown(self.best[key])])
        rates = {name: self.unseen[side] for name, side in _SIDES.items()}
        needs = {name: self.unseen["needs"][side] for name, side in _SIDES.items()}
        headings, *rows = rate_rows(rates, needs)
        flips = [
            f"{name}: {test['old_only']:,} with the start only, and {test['new_only']:,} with the "
            f"best only (p = {test['p_value']:.2g})."
            for event, name in _EVENTS.items()
            if (test := self.unseen["tests"][event])["pairs"]
        ]
        stopped = (self.trials["state"] == "stopped").sum()
        return [
            f"{self.variant}: {len(self.trials) - 1:,} trials, {stopped:,} of them stopped early, "
            f"on {self.trials['runs'][0]:,} scenarios",
            values,
            f"On {self.unseen['pairs']:,} unseen scenarios, which are {self.unseen['origin']}:",
            [["", *headings[1:]], *rows],
            needs_note(needs),
            "\n".join(flips),
            "\n".join(f"Note: {note}." for note in self.notes),
            verdict_text(self),
        ]


def verdict_text(tuning: Tuning) -> str:
    """Whether there is a gain, in a sentence or two."""
    if tuning.trials["best"][0]:
        return "No gain: no trial cost less than the start, so the values stay as they were."
    cost = tuning.unseen["cost"]
    change = (
        f"on the unseen scenarios the mean cost went from {decimal(cost['old'])} to "
        f"{decimal(cost['new'])} (p = {cost['p_value']:.2g})"
    )
    if tuning.gained:
        return f"Gain: {change}."
    if regressions := tuning.unseen["regressions"]:
        kinds = " or ".join(regressions)
        return f"No gain: {change}, and the best values have more runs that count as {kinds}."
    return f"No gain: {change}, which does not show that the best values beat the start."


def trial_text(trial: Mapping[str, Any], keys: list[str]) -> str:
    """A finished trial on one line."""
    values = ", ".join(f"{key} = {_shown(trial[key])}" for key in keys)
    cost = decimal(trial["cost"])
    ending = {
        "complete": f"cost {cost}{', the best so far' * trial['best']}",
        "stopped": f"stopped after {trial['runs']:,} runs at cost {cost}",
        "refused": "these values exclude each other",
    }
    name = f"Trial {trial['trial']}" if trial["trial"] else "Start"
    return f"{name}: {values}: {ending[trial['state']]}"


def write_tuning(tuning: Tuning, out: Path) -> None:
    """Write `FILES` into a folder, each whole or not at all."""
    lines = [f"The best values of a search are in variants.{tuning.variant}.", verdict_text(tuning)]
    lines += [f"Note: {note}." for note in tuning.notes]
    texts = config_files(tuning.config, out, "\n".join(textwrap.fill(one, 96) for one in lines))
    table = tuning.trials.assign(**{key: tuning.trials[key].map(_cell) for key in tuning.best})
    texts[TRIALS] = table.to_csv(index=False, lineterminator="\n")
    for name, text in texts.items():
        with replacing(out / name) as file:
            file.write(text)
    write_json(out / STORED, tuning.as_dict())
    save_figure(tuning.figure(), out / FIGURE)


def _shown(value: Any) -> str:
    return "not set" if value is None else brief(value)


def _cell(value: Any) -> Any:
    """A value as a cell in which text stays text."""
    if isinstance(value, str):
        return escaped(value)
    return json.dumps(value) if isinstance(value, dict | list) else value
