"""The baseline: the gate's scenarios, their results, and the measured noise, as one JSON file."""

import json
import re
from functools import partial
from pathlib import Path
from typing import Any, Literal

import pandas as pd
from pydantic import Field, ValidationError, field_validator

from experiments.gate.runner import Case
from experiments.store.storage import read_stored, replacing
from experiments.text.messages import one_line
from models.errors import ResultsError
from models.settings import Settings
from sim import Scenario

FORMAT = 3  # 2 let `stumble` be null; 3 added `needs`, and the last two columns
SCENARIO = ("magnitude", "duration", "start", "push_force", "push_direction", "push_start")
_MEASURED = ("stumble", "refused", "requested", "peak_dcm_error", "undelivered", "asked")
COLUMNS = (*SCENARIO, "outcome", *_MEASURED)

_FORMAT_2_COLUMNS = COLUMNS.index("undelivered")

_Outcome = Literal["success", "fall", "stalled"]
_Metric = float | None
_Row = tuple[
    float, float, float, float, float, float,
    _Outcome, int | None, _Metric, _Metric, _Metric, _Metric, _Metric,
]  # fmt: skip
# In indented JSON: a list, or an object inside a list, that holds no further list or object.
_RECORD = re.compile(r"\[\n[^\[\]{}]*\n *\]|(?<=  )\{\n[^\[\]{}]*\n *\}")


class PlannerBaseline(Settings):
    """One planner's part of a baseline. Keys name a group and a measure, as in `pushes.falls`."""

    allowed: dict[str, float] = Field(min_length=1, description="the largest loss that passes")
    noise: dict[str, list[float]] = Field(description="flips or loss in each repeat under noise")
    runs: list[_Row] = Field(min_length=1, description="in the order of COLUMNS")

    @field_validator("runs", mode="before")
    @classmethod
    def _add_later_columns(cls, runs: Any) -> Any:
        """The runs of formats 1 and 2 end before `undelivered` and `asked`, which are empty."""
        if not isinstance(runs, list):
            return runs
        short = (isinstance(run, list | tuple) and len(run) == _FORMAT_2_COLUMNS for run in runs)
        return [(*run, None, None) if old else run for run, old in zip(runs, short, strict=True)]

    def frame(self) -> pd.DataFrame:
        """The runs as a data frame."""
        runs = pd.DataFrame(self.runs, columns=list(COLUMNS))
        return runs.astype(dict.fromkeys(_MEASURED, float))


class Baseline(Settings):
    """All that `check` needs to judge a change."""

    format: int = Field(1, description="the version of the file's format")
    versions: dict[str, str] = Field(description="the releases and fingerprints that made it")
    settings: dict[str, Any] = Field(description="the config that made it, without its scenarios")
    columns: tuple[str, ...] = Field(COLUMNS, description="the names of a stored run's values")
    planners: dict[str, PlannerBaseline] = Field(min_length=1, description="each planner's part")
    needs: dict[str, list[str]] = Field({}, description="what planners use that no sensor gives")

    def cases(self, planners: list[str]) -> list[Case]:
        """List the runs that a check repeats.

        Args:
            planners: Names of the baseline's planners.

        Returns:
            A planner and a scenario for each stored run, in the stored order.
        """
        return [
            Case(name, Scenario.model_validate(row))
            for name in planners
            for row in self.planners[name].frame()[list(SCENARIO)].to_dict("records")
        ]


def read_baseline(path: Path) -> Baseline:
    """Read a baseline of this release or an earlier one."""
    if not path.exists():
        raise ResultsError(f"there is no baseline {path}; make one with --update, on trusted code")
    stored = read_stored(path, "a baseline", FORMAT)
    if "planners" not in stored:
        raise ResultsError(f"{path} is not a baseline of `exowalk check`")
    named = stored.get("columns", list(COLUMNS))
    if named not in (list(COLUMNS), list(COLUMNS[:_FORMAT_2_COLUMNS])):
        raise ResultsError(f"{path} is damaged: its columns should be {', '.join(COLUMNS)}")
    try:
        return Baseline(**stored | {"columns": COLUMNS})
    except ValidationError as error:
        raise ResultsError(f"{path} is damaged: {one_line(error)}") from None


def write_records(path: Path, contents: Any) -> None:
    """Write JSON with a line for each run or edge, so that a renewed file gives a readable diff."""
    dump = partial(json.dumps, ensure_ascii=False)
    with replacing(path) as file:
        print(_RECORD.sub(lambda m: dump(json.loads(m[0])), dump(contents, indent=1)), file=file)


def six_digits(value: Any) -> Any:
    """A value as it is stored: NaN as None, and floats rounded well below any threshold."""
    if not isinstance(value, float):
        return value
    return None if pd.isna(value) else float(f"{value:.6g}")
