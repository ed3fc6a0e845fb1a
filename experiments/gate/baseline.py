"""The baseline: the gate's scenarios, their results, and the measured noise, as one JSON file."""

import json
import re
from pathlib import Path
from typing import Any, Literal

import pandas as pd
from pydantic import Field, ValidationError

from experiments.gate.runner import Case
from experiments.store.storage import replacing
from experiments.text.decoding import decode_text
from experiments.text.messages import one_line
from models.settings import Settings
from sim import Scenario

FORMAT = 2  # the latest; it differs from 1 only in that `stumble` may be null
SCENARIO = ("magnitude", "duration", "start", "push_force", "push_direction", "push_start")
COLUMNS = (*SCENARIO, "outcome", "stumble", "refused", "requested", "peak_dcm_error")

_Outcome = Literal["success", "fall", "stalled"]
_Metric = float | None
_Row = tuple[
    float, float, float, float, float, float, _Outcome, int | None, _Metric, _Metric, _Metric
]
_INNERMOST_LIST = re.compile(r"\[\n[^\[\]{}]*\n *\]")


class PlannerBaseline(Settings):
    """One planner's part. Keys name a group and a measure, such as `pushes.falls`."""

    allowed: dict[str, float] = Field(min_length=1, description="the largest loss that passes")
    noise: dict[str, list[float]] = Field(description="flips or loss in each repeat under noise")
    runs: list[_Row] = Field(min_length=1, description="in the order of COLUMNS")

    def frame(self) -> pd.DataFrame:
        metrics = dict.fromkeys(COLUMNS[-4:], float)
        return pd.DataFrame(self.runs, columns=list(COLUMNS)).astype(metrics)


class Baseline(Settings):
    """All that `check` needs to judge a change."""

    format: int = 1
    versions: dict[str, str]
    settings: dict[str, Any]
    columns: tuple[str, ...] = COLUMNS
    planners: dict[str, PlannerBaseline] = Field(min_length=1)

    def cases(self, planners: list[str]) -> list[Case]:
        return [
            Case(name, Scenario.model_validate(dict(zip(SCENARIO, row, strict=False))))
            for name in planners
            for row in self.planners[name].runs
        ]


def read_baseline(path: Path) -> Baseline:
    if not path.exists():
        raise ValueError(
            f"there is no baseline {path}; make one with --update, on code that you trust"
        )
    try:
        stored = json.loads(decode_text(path))
    except json.JSONDecodeError as error:
        raise ValueError(f"{path} is not a baseline, as it is not valid JSON: {error}") from None
    if not isinstance(stored, dict) or not {"format", "planners"} <= stored.keys():
        raise ValueError(f"{path} is not a baseline of `exowalk check`")
    if stored["format"] not in range(1, FORMAT + 1):
        raise ValueError(
            f"{path} has format {stored['format']!r}; this release reads 1 to {FORMAT}"
        )
    try:
        return Baseline(**stored)
    except ValidationError as error:
        raise ValueError(f"{path} is damaged: {one_line(error)}") from None


def write_baseline(baseline: Baseline, path: Path) -> None:
    """With a line for each run, so that a renewed baseline gives a readable diff."""
    text = json.dumps(baseline.model_dump(mode="json"), indent=1)
    with replacing(path) as file:
        print(_INNERMOST_LIST.sub(lambda found: json.dumps(json.loads(found[0])), text), file=file)


def six_digits(value: Any) -> Any:
    """As stored: far finer than any allowance, and None for NaN."""
    if not isinstance(value, float):
        return value
    return None if pd.isna(value) else float(f"{value:.6g}")
