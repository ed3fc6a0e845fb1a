"""A run's state outside MuJoCo, as one record: saving it and MuJoCo's state saves the run."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from controllers.records import VECTOR, layout
from controllers.state import CONTROLLER, MEASUREMENT
from models.robot import Sensors

Array = NDArray[np.float64]

DISTURBED_STEP = 3
CHANNELS = MEASUREMENT.itemsize // 8  # a measurement is so many floats
HISTORY = 64  # ticks of measurements kept, more than the longest delay
FORCE_WINDOW = 10  # ticks that a foot's force is averaged over
NOT_YET = -1  # in place of a tick
# What MuJoCo's warning counters start at. A warning becomes the run's outcome, and MuJoCo prints
# and logs only one that it counts from 0.
NO_WARNING = 1000

# Why the loop stopped, and then why a run that goes on has stumbled.
(FINISHED, PAUSED, TILTED, DROPPED, TOUCHED, BLEW_UP, HOOK_FAILED, SCUFFED, ROCKED) = range(1, 10)

PLANT = layout(
    step_function=np.intp,  # the address of mj_step
    model=np.intp,
    data=np.intp,
    substeps=np.int64,
    sensors=layout(**dict.fromkeys(Sensors._fields, np.int64)),
    imu=np.int64,
    soles=(np.int64, (2,)),
    trunk=np.int64,
    root=np.int64,
    dofs=(np.int64, (12,)),
    torque_limit=(float, (12,)),  # N·m
    joint_range=(float, (12, 2)),  # rad
    weight=float,  # N
    pelvis_height=float,  # m, nominal
    pelvis_start=float,  # m, its x at tick 0
    delay=np.int64,  # ticks, of the sensors
    command_delay=np.int64,  # ticks
    up=VECTOR,  # against gravity, in the world, whose axes are the floor's
    level_scalar=float,  # of the quaternion from those axes to level ones
    level_y=float,  # and its y
)

TALLY = layout(
    refused=float,  # s
    requested=float,  # s
    pace_error=float,  # s
    gait_time=float,  # s, ∫v dt
    peak_dcm_error=float,  # m
    edge_ticks=np.int64,
    peak_torque=float,  # share of the limit
    joint_margin=float,  # rad
    peak_joint_speed=float,  # rad/s
    peak_foot_force=float,  # N
    foot_forces=(float, (2, FORCE_WINDOW)),  # N, vertical, of the last ticks
    saturated_ticks=np.int64,
    ticks_at_limit=(np.int64, (12,)),
    overruled_ticks=np.int64,
    stumble=np.int64,  # SCUFFED, ROCKED or 0
    stumble_tick=np.int64,
    calm_error=float,  # m, the peak DCM error of the walk before it is disturbed
    restless_step=np.int64,  # the last with a disturbance, a stumble or a DCM error far over that
    settled=np.bool_,
    com=complex,  # m, true, in the world
    dcm=complex,  # m, true, in the world
    heading=complex,  # the step frame's x axis in the world, as the stance sole has it
)

RUN = layout(
    tick=np.int64,
    ticks=np.int64,  # in the whole run
    until_settled=np.bool_,
    pause_tick=np.int64,  # of the request, if the loop is to pause there
    request_tick=np.int64,  # when the request began
    push_tick=np.int64,
    plant=PLANT,
    controller=CONTROLLER,
    tally=TALLY,
    history=(float, (HISTORY, CHANNELS)),
    commands=(float, (HISTORY, 12, 3)),  # on their way to the servos: ctrl, stiffness and damping
)


class Views(NamedTuple):
    """The memory that the loop reads and writes in place; all but the first is MuJoCo's."""

    measurement: Array  # the controller's, as floats
    sensordata: Array
    ctrl: Array
    torque: Array
    servo_gains: Array  # the actuators' biases: nothing, then less the stiffness and the damping
    qpos: Array
    qacc: Array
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
    patient_torques: Array  # N·m, (ticks, 12)
