"""What differs between two sets of stored settings or versions."""

from collections.abc import Mapping
from typing import Any

from experiments.text.wording import brief, flatten
from models.errors import ResultsError

Differences = dict[str, tuple[str, str]]  # dotted key: old and new value, as text

# With another gait, run length or trace, the same scenario columns describe another task.
_TASK = ("gait", "seconds", "trace")


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> Differences:
    """The entries that differ, however deeply nested."""
    old, new = ({k: v for k, v in flatten(each).items() if v != {}} for each in (old, new))
    changed = [key for key in old | new if old.get(key) != new.get(key)]
    return {key: _told_apart(old.get(key), new.get(key)) for key in changed}


def _told_apart(old: Any, new: Any) -> tuple[str, str]:
    """Two different values as short texts that differ too."""
    if brief(old) != brief(new):
        return brief(old), brief(new)
    if isinstance(old, list | tuple) and isinstance(new, list | tuple):
        for place, pair in enumerate(zip(old, new, strict=False), 1):
            if pair[0] != pair[1]:
                was, now = _told_apart(*pair)
                return f"value {place:,} is {was}", f"value {place:,} is {now}"
    return repr(old), repr(new)


def within(changes: Differences, sections: tuple[str, ...]) -> Differences:
    """The changes in some sections of the settings."""
    return {key: values for key, values in changes.items() if key.split(".")[0] in sections}


def refuse_another_task(changes: Differences, what: str) -> None:
    """Raise ResultsError if the changed settings give the scenarios another meaning."""
    task = within(changes, _TASK)
    task.pop("gait.name", None)  # a label
    if task:
        listed = "; ".join(f"{key} is {old} and {new}" for key, (old, new) in task.items())
        raise ResultsError(f"{what} cannot be compared, as they ran different tasks: {listed}")


def describe(settings: Differences, versions: Differences) -> str:
    """The differing settings and versions, as a paragraph for the terminal."""
    lines = []
    for heading, changes in ("Settings", settings), ("Versions", versions):
        lines.append(f"{heading} that differ:" if changes else f"{heading}: the same")
        lines += [f"  {key}: {old} -> {new}" for key, (old, new) in changes.items()]
    return "\n".join(lines)
