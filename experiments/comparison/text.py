"""A comparison for the terminal."""

from typing import Any

from experiments.comparison.changes import Comparison
from experiments.comparison.verdict import SHARES, TESTED
from experiments.text.differences import describe
from experiments.text.wording import (
    NO_VALUE,
    aligned,
    decimal,
    marked,
    needs_note,
    rate_with_interval,
    scenario_text,
)

_NAMES = {"fall": "falls", "stumble": "stumbles", "unsafe": "unsafe runs", "error": "errors"}
_NOTABLE_LOSS = 0.01  # of a share of the request


def comparison_text(comparison: Comparison, most_flips: int) -> str:
    """What differs, each planner's rates, the first flips, and the verdict."""
    paragraphs = [
        describe(comparison.settings, comparison.versions),
        "\n".join(f"Note: {note}" for note in comparison.notes),
        *(_planner(name, change) for name, change in comparison.planners.items()),
        _flips(comparison, most_flips),
        _verdict(comparison),
    ]
    return "\n\n".join(filter(None, paragraphs))


def _planner(name: str, change: dict[str, Any]) -> str:
    sides = change["old"], change["new"]
    needs = change["needs"]
    headings = (f"{marked(side, needs)} (95% interval)" for side in ("old", "new"))
    rows = [["", *headings, "new only", "old only", "p"]]
    for event in TESTED:
        test = change["tests"][event]
        flips = [NO_VALUE, NO_VALUE, "not measured"]
        if test["pairs"]:
            part = f", on {test['pairs']:,} pairs" * (test["pairs"] < change["pairs"])
            flips = [str(test["new_only"]), str(test["old_only"]), f"{test['p_value']:.2g}{part}"]
        rows.append([_NAMES[event], *(rate_with_interval(s, event) for s in sides), *flips])
    rows.append(["errors", *(str(side["errors"]) for side in sides), "", "", ""])
    for label, key, digits in (
        ("compliance", "compliance", 3),
        ("delivered", "delivered", 3),
        ("pace error (s)", "pace_error", 3),
        ("mean peak DCM error (m)", "peak_dcm_error", 4),
    ):
        rows.append([label, *(decimal(side[key], digits) for side in sides), "", "", ""])
    title = f"{name}, on {change['pairs']:,} paired scenarios"
    return "\n".join(filter(None, [title, aligned(rows), needs_note(needs)]))


def _flips(comparison: Comparison, most: int) -> str:
    flips = comparison.flips
    if flips.empty:
        return "No scenario changed its outcome."
    worse = int(flips["worse"].sum())
    lines = [f"Flipped scenarios: {worse:,} worse, {len(flips) - worse:,} better"]
    for flip in flips.head(most).to_dict("records"):
        what = f"{flip['planner']}, {scenario_text(flip['scenario'])}"
        lines += [f"  {what}: {flip['old']} -> {flip['new']}", f"    {flip['replay_new']}"]
    if len(flips) > most:
        lines.append(f"  and {len(flips) - most:,} more; --flips N or --json lists them")
    return "\n".join(lines)


def _lost(name: str, share: str, change: dict[str, Any]) -> str:
    if share == "delivered":
        fell = f"fell by {decimal(change['delivered_loss'])} in the pairs that stayed up"
        return f"{name} carries out less of the request: its delivered share {fell}."
    was, now = (decimal(change[side][share]) for side in ("old", "new"))
    return f"{name} grants less of the request: its compliance fell from {was} to {now}."


def _verdict(comparison: Comparison) -> str:
    lines, losses, untested = [], [], []
    for name, change in comparison.planners.items():
        if events := [_NAMES[event] for event in change["regressions"] if event in _NAMES]:
            lines.append(f"Regression: {name} has more {' and more '.join(events)}.")
        if not change["tests"]["unsafe"]["pairs"]:
            untested.append(name)
        for share in SHARES:
            if share in change["regressions"]:
                losses.append(f"Regression: {_lost(name, share, change)}")
            elif (change[f"{share}_loss"] or 0.0) > _NOTABLE_LOSS:
                lost = _lost(name, share, change)
                losses.append(f"Warning: {lost} With --max-compliance-loss, that can fail.")
    clear = "No significant rise in falls" + ("." if untested else " or unsafe runs.")
    if untested:
        names = ", ".join(untested)
        losses.append(f"Stumbles were not measured for {names}, so unsafe runs were not tested.")
    return "\n".join([*(lines or [clear]), *losses])
