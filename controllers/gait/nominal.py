"""The nominal gait as the controller holds it: a table by step, support and phase."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from controllers.records import Record, layout

# One instant of the nominal gait, in the step frame. The CoM is a pendulum plus a shift that
# makes up for the moving limbs.
SAMPLE = layout(
    com=complex,  # m, the pendulum's
    velocity=complex,  # m/s
    cop=complex,  # m
    shift=complex,  # m
    shift_velocity=complex,  # m/s at nominal speed
    shift_acceleration=complex,  # m/s² at nominal speed
    cop_excess=complex,  # m, the part of the full model's CoP that grows as speed squared
    load=float,  # the stance foot's share of the weight
)

GAIT = layout(
    omega=float,  # 1/s
    height=float,  # m, of the CoM
    step_length=float,  # m
    step_width=float,  # m
    clearance=float,  # m
    knee_reserve=float,  # share of its torque that the stance knee has to spare
    first_support=float,  # s, the double support that starts the walk
    double_support=float,  # s
    single_support=float,  # s
)


@dataclass(frozen=True, eq=False)
class NominalGait:
    body: Record  # BODY, standing at the start of the walk
    constants: Record  # GAIT
    table: NDArray[np.void]  # SAMPLE, by step, support (double, single) and phase
    cautions: tuple[str, ...] = ()  # what the user should know before trusting a run

    @property
    def speed(self) -> float:
        """Of the steady walk, m/s."""
        gait = self.constants
        return float(gait.step_length / (gait.single_support + gait.double_support))
