"""All that the controller knows, as records that compiled code and Python both read by name.

The step frame has its origin on the ground under the stance sole's centre, x along the walk, y to
the left and z up. It moves to the new stance foot at each touchdown, so nothing depends on how far
the robot has walked. Level vectors are complex numbers, x + iy. Legs are 0 (left) and 1 (right).
"""

from typing import Any

import numpy as np

from controllers.settings import Gains, GuardedSettings
from models.settings import Settings
from replanner.kernels import PLAN

TICK = 0.001  # s


Record = Any  # one element of a record array


def layout(**fields: Any) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


def blank(dtype: np.dtype) -> Record:
    return np.zeros(1, dtype).view(np.recarray)[0]


def _numbers_of(settings: type[Settings]) -> np.dtype:
    return layout(**dict.fromkeys(settings.model_fields, float))


VECTOR = layout(x=float, y=float, z=float)

FOOT_SENSOR = layout(
    force=float,  # N, normal to the sole
    moment=complex,  # N·m on the foot, about the sole's centre, in the sole's axes
)

MEASUREMENT = layout(
    angles=(float, (2, 6)),  # rad, hip to ankle
    rates=(float, (2, 6)),  # rad/s
    orientation=(float, (4,)),  # the IMU's quaternion, w first
    gyro=VECTOR,  # rad/s, in the IMU's axes
    feet=(FOOT_SENSOR, (2,)),
)

# A joint and the link after it. "Rest" is with every joint at zero, in the IMU's axes.
LINK = layout(
    rest_axis=VECTOR,
    rest_offset=VECTOR,  # m, from the joint before
    rest_moment=VECTOR,  # kg·m, the link's mass times its CoM's offset from the joint
    mass=float,  # kg
    low=float,  # rad
    high=float,  # rad
    stiffness=float,  # N·m/rad
    damping=float,  # N·m·s/rad
    # The commanded posture, in the step frame's axes, from the IMU:
    angle=float,  # rad
    rate=float,  # rad/s
    axis=VECTOR,
    origin=VECTOR,  # m
    moment=VECTOR,  # kg·m
    sole_column=VECTOR,  # m/rad, of the sole's Jacobian
    com_column=VECTOR,  # m/rad, of the CoM's Jacobian
)

LEG = layout(
    links=(LINK, (6,)),
    rest_sole=VECTOR,  # m, from the last joint
    rest_forward=VECTOR,  # the sole's x axis
    rest_normal=VECTOR,  # the sole's z axis
    straight_knee=float,  # rad
    knee_sign=float,  # +1 if the knee bends as its angle grows
    sole=VECTOR,  # m, commanded, from the IMU
    turn=VECTOR,  # rad, the commanded sole's small rotation from level
    system=(float, (6, 12)),  # the inverse kinematics' workspace
)

BODY = layout(
    legs=(LEG, (2,)),
    mass=float,  # kg
    trunk_moment=VECTOR,  # kg·m at rest, of all but the legs, from the IMU
    lean_cos=float,  # of half the pelvis's forward pitch: its quaternion
    lean_sin=float,
    half_sole=complex,  # m
    ankle_stiffness=float,  # N·m/rad, of the softer ankle servo
    com=VECTOR,  # m, commanded, from the IMU
    may_sag=np.bool_,
    sag=float,  # m, how far the CoM has been lowered to keep the feet in reach
    sag_rate=float,  # m/s
)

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

# A step is a double support that loads the stance foot, then a single support on it.
STEP = layout(
    number=np.int64,  # from 1
    stance=np.int64,
    single=np.bool_,
    phase=float,  # 0 to 1 in each support
    elapsed=float,  # s in this support
    speed=float,  # of the phase; 1 is nominal
    lift_off=complex,  # m, where the other foot was at the step's start
    foothold=complex,  # m, where it will land
    foothold_velocity=complex,  # m/s
    raised=(float, (2,)),  # m, each foot above its path
    # The reference pendulum:
    com=complex,  # m
    velocity=complex,  # m/s
    cop=complex,  # m
    load=float,  # the stance foot's planned share of the weight
)

REFERENCE = layout(
    com=complex,  # m
    velocity=complex,  # m/s
    acceleration=complex,  # m/s²
    dcm=complex,  # m
    cop=complex,  # m
    other_foot=complex,  # m
    other_height=float,  # m
)

ESTIMATE = layout(
    com=complex,  # m
    velocity=complex,  # m/s
    dcm_error=complex,  # m, filtered
    tilt=complex,  # rad, of the pelvis from its reference, about x and y
)

FOOT_COMMAND = layout(
    share=float,  # of the weight
    cop=complex,  # m, from the sole's centre
    tilt=complex,  # rad about x and y, added to the level sole
    lift=float,  # m, added to the sole's height
    moment_error=complex,  # N·m, filtered
)

# What the stabilizer asks of the inverse kinematics and of the torque feed-forward.
CORRECTION = layout(
    cop=complex,  # m, commanded
    at_edge=np.bool_,  # the soles could not give the CoP that was wanted
    feet=(FOOT_COMMAND, (2,)),
    com_offset=complex,  # m
    com_offset_velocity=complex,  # m/s
    force_error=float,  # body weights, filtered
    cop_error=complex,  # m, filtered
)

REPLAN = layout(
    exact=np.bool_,
    nodes=np.int64,
    iterations=np.int64,
    box=complex,  # m, half size of the CoP's bounds
    planned=np.bool_,  # this single support has a plan
    age=float,  # s since it was made
    plan=PLAN,
    # The last question and answer, for a solver in Python:
    final_com=complex,  # m
    final_velocity=complex,  # m/s
    target=float,  # s
    guess=float,  # s
    solved=np.bool_,
)

HOOKS = layout(
    # Addresses of Python callbacks that stand in for a stage; 0 where there is none.
    planner=np.intp,
    solver=np.intp,
    stabilizer=np.intp,
    answered=np.bool_,  # the last callback ran to its end
    failed=np.bool_,  # one of them did not
    on_gait=np.bool_,  # the planner left the CoM to the gait
)

NAIVE, REPLAN_PLANNER, GUARDED, IGNORE = range(4)  # in the order of `settings.PLANNERS`

CONTROLLER = layout(
    planner=np.int64,
    stabilized=np.bool_,
    hooks=HOOKS,
    gains=_numbers_of(Gains),
    guarded=_numbers_of(GuardedSettings),
    gait=GAIT,
    body=BODY,
    request=float,  # the speed that the patient asks for now
    measurement=MEASUREMENT,
    step=STEP,
    nominal=SAMPLE,  # the gait at the current phase
    replan=REPLAN,
    reference=REFERENCE,
    estimate=ESTIMATE,
    correction=CORRECTION,
    command=(float, (2, 6)),  # rad, the servos' set-points
)
