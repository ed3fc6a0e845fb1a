"""What changed between two sweeps, and whether it is more than chance."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from experiments.comparison.verdict import SHARES, judge, why_unjudged
from experiments.config.config import settings_of
from experiments.store.migrations import columns_of
from experiments.store.pairing import FIELDS, contradicts_itself, pair
from experiments.store.statistics import (
    STATES,
    events,
    pooled_rates,
    states,
)
from experiments.store.storage import RUNS, Results, load_results
from experiments.text.differences import Differences, differences, refuse_another_task, within
from experiments.text.messages import unknown_name
from experiments.text.notebook import as_html
from experiments.text.wording import replay_command
from models.errors import ConfigError, ResultsError
from sim.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 2  # of `as_dict`; format 1 had no `delivered`, `measures`, `needs` or null p-value

_ROUNDED = "If a spreadsheet saved runs.csv, it may have rounded it: keep six digits or more"
_SHARE_ROUNDING = 5e-4  # a larger change shows in the three printed decimals


@dataclass(frozen=True)
class Comparison:
    """Two sweeps, compared on the scenarios that they share. `compare` makes it.

    Attributes:
        planners: For each planner or pair of planners: the number of `pairs`, the `old` and `new`
            rates, the `compliance_loss` and `delivered_loss`, the paired `tests`, its
            `regressions`, and what each side `needs` that no real sensor gives. A loss or a
            `p_value` is None where nothing was measured. Its `measures` are the continuous ones,
            over the pairs that stayed up: each has its `pairs`, its `old` and `new` value, the 95%
            `interval` of the change, and the `worst_row` of the new sweep.
        flips: A row for each scenario whose outcome changed, worst first, with the commands that
            replay it.
        settings: For each setting that differs, its old and new value as text. If planners were
            named, these are the settings that the two ran with, their variants' included.
        versions: The same for the releases and the fingerprints of the code.
        notes: What was left out or could not be judged, and which tables look edited.
        old: The paired rows of the old sweep, indexed by their number in its `runs.csv`.
        new: The rows of the new sweep, in the same order.
        single_support: The gait's single-support time, in s.
    """

    planners: dict[str, dict[str, Any]]
    flips: pd.DataFrame
    settings: Differences
    versions: Differences
    notes: list[str]
    old: pd.DataFrame
    new: pd.DataFrame
    single_support: float

    @property
    def regression(self) -> bool:
        """Whether any planner got worse.

        It did if it has more errors, has significantly more falls or unsafe runs, or has lost
        more compliance or delivered share than was allowed.
        """
        return any(planner["regressions"] for planner in self.planners.values())

    def figure(self) -> "Figure":
        """Draw the change in success, and in success without a stumble.

        Returns:
            The heatmaps of `difference_heatmaps`.
        """
        from experiments.figures import difference_heatmaps  # slow, and the gate draws nothing

        return difference_heatmaps(self.old, self.new, self.single_support)

    def _repr_html_(self) -> str:
        """The tables that a notebook shows."""
        from experiments.comparison.text import comparison_blocks  # which imports this module

        return as_html(*comparison_blocks(self, most_flips=10))

    def as_dict(self) -> dict[str, Any]:
        """Convert to plain values, as `exowalk compare --json` prints them.

        Returns:
            A format number, the verdict, and every attribute but the rows and the support time.
        """
        return {
            "format": FORMAT,
            "regression": self.regression,
            "planners": self.planners,
            "settings": self.settings,
            "versions": self.versions,
            "notes": self.notes,
            "flips": self.flips.to_dict("records"),
        }


def compare(
    old: str | Path,
    new: str | Path,
    old_planner: str | None = None,
    new_planner: str | None = None,
    max_compliance_loss: float | None = None,
) -> Comparison:
    """Compare two sweeps, scenario by scenario.

    Each planner is compared with itself, unless planners are named. Falls and unsafe runs are
    judged by McNemar's exact test at the 5% level.

    Args:
        old: The results folder from before a change.
        new: The folder from after it. It may be `old` again, to compare two of its planners.
        old_planner: Use only this planner of `old`; by default `new_planner`, if that is given.
        new_planner: Use only this planner of `new`; by default `old_planner`, if that is given.
        max_compliance_loss: A planner whose compliance or delivered share falls by more than
            this has regressed. By default both are shown but not judged. The delivered share must
            have been measured, or compliance if a folder is from a release that had no other.

    Returns:
        The rates, the tests, the scenarios that changed, and the verdict.

    Raises:
        ConfigError: If a planner is unknown, or the allowed loss is negative.
        ResultsError: If a folder cannot be read, or the two share no task, planner or scenario.
            Also if a threshold cannot be judged because its measure is empty, unless another
            already shows a regression.

    Examples:
        >>> import tempfile
        >>> from experiments import Config, run_sweep
        >>> wave = {"name": "none", "magnitude": 0.8, "duration": 0.2}
        >>> config = Config(planners=["naive", "ignore"], grid=wave, seconds=6)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     runs = run_sweep(config, folder, jobs=1)
        ...     found = compare(folder, folder, "naive", "ignore", max_compliance_loss=0.1)
        >>> found.regression
        True
    """
    if max_compliance_loss is not None and not max_compliance_loss >= 0:
        raise ConfigError(f"the compliance loss must be 0 or more, not {max_compliance_loss}")
    before, after = load_results(old), load_results(new)
    settings = differences(before.config.stored(), after.config.stored())
    refuse_another_task(settings, f"{old} and {new}")
    names = _planner_pairs(before, after, old_planner, new_planner)
    notes = [*_notes_on_edits(before, old), *_notes_on_edits(after, new)]
    if old_planner or new_planner:
        ((old_name, new_name),) = names
        ran_with = settings_of(before.config, old_name), settings_of(after.config, new_name)
        settings = differences(*ran_with)
    else:
        unpaired = {*before.runs["planner"], *after.runs["planner"]}.difference(*names)
        notes += [f"{name} is in only one of the sweeps" for name in sorted(unpaired)]

    planners, olds, news = {}, [], []
    for old_name, new_name in names:
        label = new_name if old_name == new_name else f"{old_name} -> {new_name}"
        all_old, all_new = _rows_of(before, old_name, old), _rows_of(after, new_name, new)
        paired_old, paired_new = pair(all_old, all_new)
        if paired_old.empty:
            raise ResultsError(f"{old} and {new} have no scenario in common. {_ROUNDED}")
        same_grid = not within(settings, ("grid", "random"))
        if same_grid and len(paired_old) < min(len(all_old), len(all_new)):
            raise ResultsError(f"{old} and {new} ran one grid, yet their rows differ. {_ROUNDED}")
        for folder, rows in (old, all_old), (new, all_new):
            if left := len(rows) - len(paired_old):
                notes.append(f"{label}: left out {left:,} scenarios that only {folder} has")
        needs = {"old": before.needs.get(old_name, []), "new": after.needs.get(new_name, [])}
        planners[label] = judge(paired_old, paired_new, max_compliance_loss) | {"needs": needs}
        olds.append(paired_old.assign(planner=label))
        news.append(paired_new.assign(planner=label))

    has_delivered = all("delivered" in columns_of(r.summary["format"]) for r in (before, after))
    notes += _notes_on_thresholds(planners, max_compliance_loss is not None, has_delivered)
    paired_old, paired_new = pd.concat(olds), pd.concat(news)
    flips = _flips(paired_old, paired_new, old, new)
    versions = differences(before.summary["versions"], after.summary["versions"])
    support = after.config.gait.single_support
    return Comparison(planners, flips, settings, versions, notes, paired_old, paired_new, support)


def _planner_pairs(
    old: Results, new: Results, old_name: str | None, new_name: str | None
) -> list[tuple[str, str]]:
    olds, news = (_planners(results) for results in (old, new))
    if name := old_name or new_name:
        chosen = (old_name or name, new_name or name)
        for name, valid, side in zip(chosen, (olds, news), ("old", "new"), strict=True):
            if name not in valid:
                raise ConfigError(unknown_name(f"{side} planner", name, valid))
        return [chosen]
    if common := [(name, name) for name in news if name in olds]:
        return common
    raise ResultsError(
        f"the sweeps have no planner in common ({', '.join(olds)} against {', '.join(news)}); "
        "pair two with --old-planner and --new-planner"
    )


def _planners(results: Results) -> list[str]:
    """The planners that have rows, in the config's order, however the rows were sorted."""
    found = list(results.runs["planner"].unique())
    return [name for name in dict.fromkeys([*results.config.planners, *found]) if name in found]


def _rows_of(results: Results, planner: str, folder: str | Path) -> pd.DataFrame:
    rows = results.runs[results.runs["planner"] == planner]
    if contradicts_itself(rows):
        raise ResultsError(f"{folder} has two outcomes for one scenario of {planner}. {_ROUNDED}")
    return rows


def _notes_on_edits(results: Results, folder: str | Path) -> list[str]:
    """Notes on where the rows no longer give the rates that were stored with them."""
    notes = []
    for planner in _planners(results):
        now = pooled_rates(results.runs[results.runs["planner"] == planner])
        stored = results.summary["rates"].get(planner, {})
        changed = [n for n in ("runs", "errors", "falls", "stumbles") if now[n] != stored.get(n)]
        for share in SHARES:
            if abs((now[share] or 0) - (stored.get(share) or 0)) > _SHARE_ROUNDING:
                changed.append(share)
        if changed:
            notes.append(
                f"{planner}: {RUNS} of {folder} was edited or rounded after the sweep, "
                f"which changed its {', '.join(changed)}"
            )
    return notes


def _notes_on_thresholds(planners: dict[str, Any], on_loss: bool, has_delivered: bool) -> list[str]:
    """Name what could not be judged. If that could pass for a success, raise ResultsError."""
    # Compliance is the controller's own word, so it is enough only where there is nothing else.
    needed, notes = "delivered" if has_delivered else "compliance", []
    for label, change in planners.items():
        if reason := why_unjudged(change, needed if on_loss else None):
            if not any(other["regressions"] for other in planners.values()):
                raise ResultsError(f"{label}: {reason}")
            notes.append(f"{label}: {reason}")
        elif on_loss and any(change[f"{share}_loss"] is None for share in SHARES):
            notes.append(f"{label}: only `{needed}` is measured on both sides, and was judged")
    return notes


def _flips(
    old: pd.DataFrame, new: pd.DataFrame, old_folder: str | Path, new_folder: str | Path
) -> pd.DataFrame:
    before, after = states(old), states(new)
    # A success that may have hidden a stumble is neither better nor worse than one with a stumble.
    was, now = (events(runs).reset_index(drop=True) for runs in (old, new))
    unknown = was["success"] & now["success"] & (was["unjudged"] | now["unjudged"])
    flipped = (before != after) & ~unknown.to_numpy()
    # Those that got worse come first, and among them the worst outcomes.
    order = np.lexsort((np.minimum(before, after), after > before))
    order = order[flipped[order]]
    old, new = old.iloc[order], new.iloc[order]
    return pd.DataFrame(
        {
            "planner": new["planner"].tolist(),
            "old": np.array(STATES)[before[order]],
            "new": np.array(STATES)[after[order]],
            "worse": after[order] < before[order],
            "scenario": [_non_default(row) for row in new[FIELDS].to_dict("records")],
            "old_row": old.index,
            "new_row": new.index,
            "replay_old": [replay_command(old_folder, row) for row in old.index],
            "replay_new": [replay_command(new_folder, row) for row in new.index],
        }
    )


def _non_default(row: dict[Any, Any]) -> dict[str, Any]:
    """A scenario's fields that are not at their defaults."""
    fields = Scenario.model_fields
    return {n: value for n, value in row.items() if pd.notna(value) and value != fields[n].default}
