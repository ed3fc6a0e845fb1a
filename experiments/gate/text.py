"""The gate's findings for the terminal."""

from collections.abc import Callable, Mapping
from math import isnan
from typing import Any

from experiments.comparison.measures import MEASURES, Size
from experiments.gate.baseline import Baseline
from experiments.gate.conditions import CONDITIONS
from experiments.gate.findings import Finding, Source, failures, findings, notes
from experiments.gate.measures import COUNTS, LABELS, changes
from experiments.gate.verdict import Verdict
from experiments.text.differences import describe
from experiments.text.wording import NO_VALUE, aligned, marked, needs_note

LEGEND = (
    "Changes from the baseline. A ! marks a loss past its threshold, and a ? a missing measure."
)
NO_VERDICT = "No verdict: these runs give no value for a measure that has a threshold."
ADVICE = "If the change is meant, renew the baseline with --update."
HEADINGS = {"worse": "Worse", "not measured": "Not measured", "better": "Better"}

_MOST_LISTED = 8  # under each heading


def verdict_text(verdict: Verdict, source: Source) -> str:
    """What differs, every measure's change, what got better and worse, and pass or fail."""
    blocks = filter(None, verdict_blocks(verdict, source))
    return "\n\n".join(one if isinstance(one, str) else _in_columns(one) for one in blocks)


def verdict_blocks(verdict: Verdict, source: Source) -> list[str | list[list[str]]]:
    """The paragraphs and the table of `verdict_text`."""
    noted = [f"{', '.join(planners)}: {note}" for note, planners in notes(verdict).items()]
    under = "\n".join(filter(None, [LEGEND, needs_note(verdict.needs), *noted]))
    paragraphs = [under]
    found = list(findings(verdict, source))
    for status, heading in reversed(HEADINGS.items()):
        if own := foremost([one for one in found if one.status == status]):
            lines = [f"{heading}:", *map(_explained, own[:_MOST_LISTED])]
            more = f"  and {len(own) - _MOST_LISTED} more; --json or --markdown lists them"
            paragraphs.append("\n".join(lines + [more] * (len(own) > _MOST_LISTED)))
    failed = "; ".join(f"{name} on {labels}" for name, labels in failures(verdict).items())
    passed = f"Passed, on {len(verdict.runs)} runs." if verdict.passed else NO_VERDICT
    paragraphs.append(f"Failed: {failed}.\n{ADVICE}" if failed else passed)
    return [describe(verdict.settings, verdict.versions), change_rows(verdict, str), *paragraphs]


def foremost(found: list[Finding]) -> list[Finding]:
    """Errors first, then falls, and so on in the order of the measures."""
    order = ["errors", *LABELS.values()]
    return sorted(found, key=lambda one: order.index(one.measure))


def change_rows(verdict: Verdict, quoted: Callable[[str], str]) -> list[list[str]]:
    """A table with a row for each planner and group, and a column for each measure."""
    cells: dict[tuple[str, str], dict[str, str]] = {}
    for row in verdict.measures.to_dict("records"):
        planner = quoted(marked(row["planner"], verdict.needs))
        text = "?" if isnan(row["new"]) else _change(row) + "!" * row["regressed"]
        cells.setdefault((planner, row["group"]), {})[row["measure"]] = text
    return _rows(cells)


def baseline_text(baseline: Baseline) -> str:
    """What a new baseline lets each measure lose, and the conditions that were scaled down."""
    lines = ["What each measure may lose:", _in_columns(allowance_rows(baseline, str))]
    names = [name for group in CONDITIONS.values() for name in group]
    for planner, stored in baseline.planners.items():
        severities = {name: stored.severities.get(name, 0.0) for name in names}
        if milder := {name: share for name, share in severities.items() if share < 1}:
            lines.append(f"Conditions that were scaled down for {planner}:")
            lines += [f"  {n}: {f'{s:.0%}' if s else 'left out'}" for n, s in milder.items()]
    return "\n".join(filter(None, [*lines, needs_note(baseline.needs)]))


def allowance_rows(baseline: Baseline, quoted: Callable[[str], str]) -> list[list[str]]:
    """The same table as `change_rows`, of the losses that pass."""
    cells: dict[tuple[str, str], dict[str, str]] = {}
    for planner, stored in baseline.planners.items():
        for change in changes(runs := stored.frame(), runs):
            if (allowed := stored.allowed.get(change.key)) is not None:
                text = _change(change._asdict() | {"new": change.old + allowed}).removeprefix("+")
                name = quoted(marked(planner, baseline.needs))
                cells.setdefault((name, change.group), {})[change.measure] = text
    return _rows(cells)


def _rows(cells: Mapping[tuple[str, str], Mapping[str, str]]) -> list[list[str]]:
    shown = [name for name in LABELS if any(name in own for own in cells.values())]
    body = ([*key, *(own.get(name, NO_VALUE) for name in shown)] for key, own in cells.items())
    return [["planner", "on", *(LABELS[name] for name in shown)], *body]


def _in_columns(rows: list[list[str]]) -> str:
    """With the header on two lines, which keeps the table narrow."""
    header = [label.rpartition(" ")[::2] for label in rows[0]]
    return aligned([*zip(*header, strict=True), *rows[1:]])


def _change(row: Mapping[Any, Any]) -> str:
    """A count's or a share's difference, or a size's as a percentage of its value and floor."""
    change, measure = row["new"] - row["old"], MEASURES.get(row["measure"])
    if isinstance(measure, Size):
        text = f"{measure.rise(row['old'], row['new']):+.0%}"
    else:
        text = f"{change:+.{0 if row['measure'] in COUNTS else 3}f}"
    return text if text.strip("+-0.%") else "0"


def _explained(one: Finding) -> str:
    lines = [f"  {one.planner}, {one.group}, {one.measure}: {one.change}"]
    return "\n".join(lines + [f"    Worst run: {one.worst}", f"    {one.replay}"] * bool(one.worst))
