"""What comes out of a run."""

from dataclasses import dataclass
from math import nan
from typing import Literal

import mujoco
import numpy as np
from numpy.typing import NDArray

Outcome = Literal["success", "fall", "stalled", "error"]
ErrorKind = Literal["", "no_gait", "controller", "physics", "worker", "other"]


@dataclass(frozen=True)
class Result:
    """The protocol's outcome and metrics. Its fields are columns of `runs.csv`; NaN is "none"."""

    outcome: Outcome
    fall_time: float = nan  # s
    stumble: int | None = 0  # 1 if the run stayed up but stumbled; None if that cannot be told
    compliance: float = nan  # 1 - refused / requested
    pace_error: float = nan  # s, ∫|r - 1| dt outside the wave
    refused: float = nan  # s, ∫|r - v| dt over the wave
    requested: float = nan  # s, ∫|1 - v| dt over the wave
    peak_dcm_error: float = nan  # m, of the true state
    cop_edge_share: float = nan  # share of ticks with the commanded CoP at the sole's edge
    peak_torque: float = nan  # share of the limit
    joint_margin: float = nan  # rad, the closest that a joint came to an end of its range
    distance: float = nan  # m that the pelvis went forward
    trouble_time: float = nan  # s, the first stumble, fall or error
    cause: str = ""  # of the error or fall, else of the stumble
    settled: int | None = None  # 1 if it walked calmly again; None if disturbed to the end
    peak_joint_speed: float = nan  # rad/s, of the fastest leg joint
    peak_foot_force: float = nan  # body weights, of the 10 ms mean on either foot
    saturated_time: float = nan  # s with any motor at its limit
    saturated_joint: str = ""  # the one that is there longest
    overruled_time: float = nan  # s of the request in which the opposite was granted
    error_kind: ErrorKind = ""  # what an `error` came from


@dataclass(frozen=True)
class Log:
    """A run, tick by tick."""

    result: Result
    signals: dict[str, NDArray[np.float64]]  # one value per tick; see `sim.signals`
    qpos: NDArray[np.float64]  # (ticks, nq), for films
    first_qpos: NDArray[np.float64]  # before the first tick
    model: mujoco.MjModel
    sole_half_size: tuple[float, float]  # m, lengthwise and sideways
    weight: float  # N
