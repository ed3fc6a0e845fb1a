"""The suite's results as a Markdown page."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from experiments.gate.baseline import Baseline
from experiments.gate.runner import NOISE
from experiments.gate.suite.changes import Change
from experiments.gate.suite.harm import BY_CHANCE, RULE
from experiments.gate.text import allowance_rows
from experiments.store.statistics import interval
from experiments.text import markdown

_INTRODUCTION = f"""\
Written by `python -m experiments.gate.sensitivity`, from the changes in `experiments/gate/suite/`.
A language model wrote the changes and their labels. The gate's conditions and thresholds were
chosen with the first half in view, so its rates flatter the gate. The second half was written after
they were fixed, without sight of them, and nothing was tuned on it.

**Harm is settled apart from the gate**, by a rule that was fixed before it was first applied.
{RULE}
So few draws show only gross harm. A seeded fault that does none there is counted neither as caught
nor as missed, though it may still be a fault.

The gate is run on each planner that a change can reach, until one fails."""

_AFTERWARDS = f"""\
**A second reading, which was added after both halves had been run.** With realistic sensors, one
draw's `delivered` can jump by enough to break the rule alone, even for a change of a few percent in
a gain. A loss whose 95% interval includes zero is marked "{BY_CHANCE}" below. This
table does not count it as harm. It was chosen with the results in view, so it is no blind test."""


class Trial(NamedTuple):
    """What became of one change."""

    change: Change
    seeded: bool  # as a fault
    harms: list[str]  # the parts of the rule of harm that it breaks
    counts: str  # of falls and unsafe runs in the realistic draws
    failure: str  # what the gate fails it on; empty if it passes

    @property
    def is_wrong(self) -> bool:
        """Whether the gate missed harm, or failed a change that was rightly meant to do none."""
        return not self.failure if self.harms else bool(self.failure) and not self.seeded


def page(
    halves: Mapping[str, Sequence[Trial]], noise: Mapping[int, str], baseline: Baseline
) -> str:
    """`noise` is what the gate fails unchanged code on, for each fresh repeat under noise."""
    tables, clear = [], {}
    for half, trials in halves.items():
        clear[half] = [t._replace(harms=[h for h in t.harms if h != BY_CHANCE]) for t in trials]
        header = ["change", "part", "meant as", "realistic draws", "harm", "gate"]
        tables += [f"## The {half} half", markdown.table([header, *map(_row, trials)])]
    controls = [[f"{NOISE * n:g}", _verdict(failure)] for n, failure in noise.items()]
    return markdown.document(
        "# What the gate catches",
        _INTRODUCTION,
        _rates(halves),
        _AFTERWARDS,
        _rates(clear),
        *tables,
        "## Unchanged code",
        "Noise in the first posture stands in for another processor's rounding. The thresholds "
        "were not learned from these sizes of it.",
        markdown.table([["noise, rad", "gate"], *controls]),
        "## The thresholds",
        "What each measure may lose, as `exowalk check --update` set it.",
        markdown.table(allowance_rows(baseline, markdown.code)),
    )


def _rates(halves: Mapping[str, Sequence[Trial]]) -> str:
    rows = [["half", "harmful changes caught", "false alarms", "seeded faults that did no harm"]]
    for half, trials in halves.items():
        harmful = [trial for trial in trials if trial.harms]
        meant, idle = ([t for t in trials if not t.harms and t.seeded == s] for s in (False, True))
        idle_text = f"{len(idle)}, of which the gate fails {_failed(idle)}"
        rows.append([half, _rate(harmful), _rate(meant), idle_text])
    return markdown.table(rows)


def _failed(trials: Sequence[Trial]) -> int:
    return sum(bool(trial.failure) for trial in trials)


def _rate(trials: Sequence[Trial]) -> str:
    if not trials:
        return "none to judge"
    failed, count = _failed(trials), len(trials)
    low, high = map(float, interval(failed, count))
    return f"{failed} of {count}: {failed / count:.0%} (95% interval {low:.0%} to {high:.0%})"


def _verdict(failure: str) -> str:
    return f"fails {failure}" if failure else "passes"


def _row(trial: Trial) -> list[str]:
    meant, harm = "a fault" if trial.seeded else "harmless", ", ".join(trial.harms) or "none"
    verdict = "**Wrong:** " * trial.is_wrong + _verdict(trial.failure)
    return [trial.change.name, trial.change.part, meant, trial.counts, harm, verdict]
