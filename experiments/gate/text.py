"""The gate's findings for the terminal."""

from collections import defaultdict
from math import isnan
from pathlib import Path
from typing import Any

from experiments.config.setup_paths import with_file
from experiments.gate.baseline import SCENARIO, Baseline
from experiments.gate.measures import COUNTS, MEASURES
from experiments.gate.verdict import Verdict
from experiments.text.differences import describe
from experiments.text.wording import NO_VALUE, aligned, command, decimal, marked, needs_note
from sim import Scenario

_MOST_RUNS = 5


def verdict_text(verdict: Verdict, config: Path | None) -> str:
    """What differs, every measure, the runs that got worse, and pass or fail."""
    rows = [["planner", "on", "measure", "baseline", "now", "may lose", ""]]
    for row in verdict.measures.to_dict("records"):
        values = [_value(row["measure"], row[key]) for key in ("old", "new", "allowed")]
        mark = "REGRESSION" if row["regressed"] else "NOT MEASURED" * isnan(row["new"])
        planner = marked(row["planner"], verdict.needs)
        rows.append([planner, row["group"], _label(row["measure"]), *values, mark])
    table = "\n".join(filter(None, [aligned(rows), needs_note(verdict.needs), *_notes(verdict)]))
    paragraphs = [describe(verdict.settings, verdict.versions), table]
    if verdict.passed:
        return "\n\n".join([*paragraphs, f"Passed, on {len(verdict.runs)} runs."])
    if not verdict.regression:
        reason = "these runs give no value for a measure that the baseline has a threshold on"
        return "\n\n".join([*paragraphs, f"No verdict: {reason}."])
    if len(worse := verdict.worse):
        lines = [f"Runs that got worse: {len(worse)}. The worst:"]
        for run in worse.head(_MOST_RUNS).to_dict("records"):
            lines += [
                f"  {run['was']} -> {run['now']}: {run['cause']}",
                f"    {_walk(run, config)}",
            ]
        paragraphs.append("\n".join(lines))
    advice = "If the change is meant, renew the baseline with --update."
    return "\n\n".join([*paragraphs, f"Failed: {'; '.join(failures(verdict))}.\n{advice}"])


def failures(verdict: Verdict) -> list[str]:
    """For each planner that failed, the measures that it failed on."""
    failed: dict[str, list[str]] = {}
    for planner in verdict.runs["planner"][verdict.runs["outcome"] == "error"]:
        failed[planner] = ["errors"]
    for row in verdict.measures[verdict.measures["regressed"]].to_dict("records"):
        failed.setdefault(row["planner"], []).append(_label(row["measure"]))
    return [f"{name} on {', '.join(dict.fromkeys(labels))}" for name, labels in failed.items()]


def noise_rows(baseline: Baseline) -> list[list[str]]:
    """A table of what noise alone did to each measure, and the loss that is therefore allowed."""
    rows = [["planner", "on", "measure", "flips or loss in each repeat under noise", "may lose"]]
    for planner, stored in baseline.planners.items():
        for key, noise in stored.noise.items():
            group, measure = key.split(".")
            seen = ", ".join(_value(measure, value) for value in noise)
            allowed = _value(measure, stored.allowed[key])
            rows.append([marked(planner, baseline.needs), group, _label(measure), seen, allowed])
    return rows


def _notes(verdict: Verdict) -> list[str]:
    """A line for each set of measures that some planners' baseline has no values of."""
    planners = defaultdict(list)
    for planner, own in verdict.measures.groupby("planner", sort=False)["measure"]:
        if lacking := [label for name, label in MEASURES.items() if name not in set(own)]:
            planners[", ".join(lacking)].append(str(planner))
    return [
        f"Not judged for {', '.join(names)}, since the baseline has no values: {lacking}."
        for lacking, names in planners.items()
    ]


def _label(measure: str) -> str:
    return MEASURES.get(measure, measure)


def _value(measure: str, value: float) -> str:
    if isnan(value):
        return NO_VALUE
    if measure in COUNTS:
        return f"{value:.0f}"
    return f"{decimal(value * 1000, 2)} mm" if measure == "dcm_error" else decimal(value)


def _walk(run: dict[Any, Any], config: Path | None) -> str:
    """The command that runs this scenario alone."""
    planner = with_file(run["planner"], lambda file: config.parent / file if config else file)
    words: list[str | Path] = ["walk", *([config] if config else []), "--planner", planner]
    for name in SCENARIO:
        if run[name] != Scenario.model_fields[name].default:
            words += [f"--{name.replace('_', '-')}", f"{run[name]:g}"]
    return command(*words)
