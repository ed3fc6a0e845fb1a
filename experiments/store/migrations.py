"""Rows that earlier releases stored, brought up to today's columns."""

import math

import pandas as pd

from experiments.store.rows import COLUMNS, NUMBERS

_ADDED = {  # the columns that each format added
    2: (
        *("settled", "peak_joint_speed", "peak_foot_force"),
        *("saturated_time", "saturated_joint", "overruled_time"),
        *("flexibility", "flexibility_error", "command_delay", "joint_friction", "slope"),
    ),
    3: (
        *("error_kind", "delivered", "asked", "undelivered", "excess_tilt", "drift", "turn"),
        *("torque_roughness", "speed_jump", "disturbed_step"),
    ),
}
_RELEASED_VALUES = {"disturbed_step": 3}  # of settings that could not be chosen then
# Formats 1 and 2 recorded this kind of error only in how `cause` begins. Their wording is fixed.
_RELEASED_NO_GAIT = "no gait fits this patient"


def columns_of(version: int) -> list[str]:
    """The columns that a format of `runs.csv` stores."""
    later = {name for added_in, names in _ADDED.items() if added_in > version for name in names}
    return [name for name in COLUMNS if name not in later]


def migrated(runs: pd.DataFrame) -> pd.DataFrame:
    """The rows with every column. One that they lack is empty, unless its value can be told."""
    values = {name: math.nan if name in NUMBERS else "" for name in COLUMNS} | _RELEASED_VALUES
    full = runs.assign(**{name: value for name, value in values.items() if name not in runs})
    if "error_kind" not in runs:
        no_gait = full["cause"].astype(str).str.startswith(_RELEASED_NO_GAIT)
        full.loc[no_gait & (full["outcome"] == "error"), "error_kind"] = "no_gait"
    return full
