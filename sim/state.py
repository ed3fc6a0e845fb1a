"""A run's state outside MuJoCo, as one record: saving it and MuJoCo's state saves the run."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from controllers.state import ControllerState, Measurement
from controllers.vectors import StoredVector
from models.robot import Sensors
from replanner.compiler.records import Address, Floats, Ints, Record

Array = NDArray[np.float64]

DISTURBED_STEP = 3
CHANNELS = Measurement.dtype.itemsize // 8  # a measurement is so many floats
HISTORY = 64  # ticks of measurements kept, more than the longest delay
FORCE_WINDOW = 10  # ticks that a foot's force is averaged over
NOT_YET = -1  # in place of a tick
# What MuJoCo's warning counters start at. A warning becomes the run's outcome, and MuJoCo prints
# and logs only one that it counts from 0.
NO_WARNING = 1000

SCUFFED, ROCKED = 1, 2  # the two kinds of stumble


class Wiring(Record):
    """Where the loop finds the simulated body in MuJoCo's memory, and that body's constants."""

    step_function: Address  # mj_step
    model: Address
    data: Address
    substeps: int  # physics steps in a tick
    sensors: Sensors  # where each reading begins in `sensordata`
    imu: int  # MuJoCo's numbers of sites, bodies and degrees of freedom
    soles: Annotated[Ints, (2,)]
    trunk: int
    root: int
    dofs: Annotated[Ints, (12,)]
    torque_limit: Annotated[Floats, (12,)]  # N·m
    joint_range: Annotated[Floats, (12, 2)]  # rad
    weight: float  # N
    pelvis_height: float  # m, nominal
    pelvis_start: float  # m, its x at tick 0
    delay: int  # ticks, of the sensors
    command_delay: int  # ticks
    up: StoredVector  # against gravity, in the world, whose axes are the floor's
    level_scalar: float  # of the quaternion from those axes to level ones
    level_y: float  # and its y


class Tally(Record):
    """What the referee has measured so far."""

    refused: float  # s
    requested: float  # s
    pace_error: float  # s
    gait_time: float  # s, ∫v dt
    peak_dcm_error: float  # m
    edge_ticks: int
    peak_torque: float  # share of the limit
    joint_margin: float  # rad
    peak_joint_speed: float  # rad/s
    peak_foot_force: float  # N
    foot_forces: Annotated[Floats, (2, FORCE_WINDOW)]  # N, vertical, of the last ticks
    saturated_ticks: int
    ticks_at_limit: Annotated[Ints, (12,)]
    overruled_ticks: int
    stumble: int  # SCUFFED, ROCKED or 0
    stumble_tick: int
    calm_error: float  # m, the peak DCM error of the walk before it is disturbed
    restless_step: int  # the last with a disturbance, a stumble or a DCM error far over that
    settled: bool
    com: complex  # m, true, in the world
    dcm: complex  # m, true, in the world
    heading: complex  # the step frame's x axis in the world, as the stance sole has it


class Run(Record):
    tick: int
    ticks: int  # in the whole run
    until_settled: bool
    pause_tick: int  # of the request, if the loop is to pause there
    request_tick: int  # when the request began
    push_tick: int  # when the push began
    plant: Wiring
    controller: ControllerState
    tally: Tally
    torques: Annotated[Floats, (12,)]  # N·m, what the motors gave over the last tick
    rates: Annotated[Floats, (12,)]  # rad/s, of the joints before the last physics step
    history: Annotated[Floats, (HISTORY, CHANNELS)]  # measurements on their way to the controller
    commands: Annotated[Floats, (HISTORY, 12, 3)]  # to the servos: ctrl, stiffness and damping


class Views(NamedTuple):
    """The memory that the loop reads and writes in place; all but the first two are MuJoCo's."""

    measurement: Array  # the controller's, as floats
    torque: Array  # the run's `torques`
    sensordata: Array
    ctrl: Array
    actuator_force: Array
    servo_gains: Array  # the actuators' biases: nothing, then less the stiffness and the damping
    qpos: Array
    qvel: Array
    site_xpos: Array
    site_xmat: Array
    subtree_com: Array
    qfrc_applied: Array
    xfrc_applied: Array
    warnings: NDArray[np.int32]


class Script(NamedTuple):
    """What happens to the robot in one scenario. An empty array means "nothing"."""

    speeds: Array  # asked for on each tick from the request's start; nominal after
    request_start: float  # phase of the disturbed step
    unusual_ticks: int  # of those, up to the last that is not nominal
    whole_run: bool  # compliance is over the whole run, not only the request
    push: complex  # N, in the world
    push_start: float
    push_ticks: int
    sensor_errors: Array  # (ticks, CHANNELS)
    encoder_bias: Array  # rad, (12,): the part of those errors that the servos see too
    patient_torques: Array  # N·m, (ticks, 12)
