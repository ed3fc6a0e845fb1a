"""What a user's planner or stabilizer is given, and what it answers.

Vectors are (x, y) in the step frame: from the centre of the stance sole, x along the walk and y to
the left. Pairs of feet are (left, right). All is in SI units.
"""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


def _origin() -> Array:
    return np.zeros(2)


@dataclass(frozen=True)
class StepState:
    """The reference at this tick. A step is a double support, then a single support."""

    number: int  # of the step, from 1
    single_support: bool
    phase: float  # 0 to 1 in each support
    nominal_duration: float  # s, of this support at speed 1
    request: float  # the speed that the patient asks for now; 1 is nominal
    omega: float  # 1/s
    com: Array  # of the reference pendulum
    com_velocity: Array
    final_com: Array  # where the gait has it at the end of this support
    final_com_velocity: Array
    half_sole: Array
    dcm_error: Array  # estimated minus reference
    stance: int = 0  # 0 left, 1 right
    foothold: Array = field(default_factory=_origin)  # where the other foot is heading
    nominal_foothold: Array = field(default_factory=_origin)  # where the gait lands it


@dataclass(frozen=True)
class Pace:
    """A planner's answer."""

    speed: float  # of the phase; 1 is nominal
    # Drives the reference pendulum for this tick. With None, the CoM is put on the gait's own path.
    cop: ArrayLike | None = None
    foothold: ArrayLike | None = None  # where to land the other foot; with None, as it was heading


@dataclass(frozen=True)
class BalanceState:
    """The reference and the measurements at this tick."""

    single_support: bool
    stance: int  # 0 left, 1 right
    omega: float  # 1/s
    weight: float  # N
    half_sole: Array
    reference_com: Array
    reference_dcm: Array
    reference_cop: Array
    com: Array  # estimated
    dcm: Array  # estimated, unfiltered
    pelvis_tilt: Array  # rad about x and y, from its reference
    foot_forces: Array  # N, (2,), measured
    foot_moments: Array  # N·m about x and y at each sole's centre, (2, 2), measured


@dataclass(frozen=True)
class Correction:
    """A stabilizer's answer. With `admittance`, the three built-in stages set the rest."""

    cop: ArrayLike  # shared between the feet, kept on their soles and fed forward as torque
    admittance: bool = False
    com_offset: ArrayLike = (0.0, 0.0)
    foot_tilts: ArrayLike = ((0.0, 0.0), (0.0, 0.0))  # rad about x and y
    foot_lifts: ArrayLike = (0.0, 0.0)  # m


class Planner(Protocol):
    """Made anew for each run, with its variant's options, and called every millisecond."""

    def plan(self, step: StepState) -> Pace: ...


class Stabilizer(Protocol):
    """Made anew for each run, with its variant's options, and called every millisecond."""

    def stabilize(self, state: BalanceState) -> Correction: ...
