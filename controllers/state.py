"""All that the controller knows, as one record.

The step frame has its origin on the ground under the stance sole's centre, x along the walk, y to
the left and z up. It moves to the new stance foot at each touchdown, so nothing depends on how far
the robot has walked. Level vectors are complex numbers, x + iy. Legs are 0 (left) and 1 (right).
"""

import numpy as np

from controllers.body import BODY
from controllers.gait.nominal import GAIT, SAMPLE
from controllers.planners import PLANNERS
from controllers.plugins.whole.records import WHOLE
from controllers.records import VECTOR, layout, numbers_of
from controllers.settings import Gains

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
    acceleration=VECTOR,  # m/s², as an accelerometer at the IMU reads it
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
    rise_acceleration=float,  # m/s²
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
    pelvis_velocity=complex,  # m/s, by the accelerometer; only on a structure that bends
    felt_bias=complex,  # m/s², of the accelerometer
    sway=complex,  # m, of the pelvis from where the legs have it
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

# Addresses, which hold for one run of one process. 0 where there is none.
HOOKS = layout(
    table=np.intp,  # the gait's TABLE
    stages=(np.intp, (10,)),  # of a tick, in their order; each takes the controller and the table
    advance=np.intp,  # the stage that follows the physics
    planner=np.intp,  # callbacks in Python
    stabilizer=np.intp,
    solver=np.intp,
    whole=np.intp,
    native=np.intp,  # a library's `exowalk_control`
    native_state=np.intp,
    failed=np.bool_,  # the run cannot go on, as a plug-in gave no usable answer
    waiting=np.bool_,  # it can, once the caller has given a command
)

# What passes between a stage and its plug-in.
MAIL = layout(
    question=(float, (32,)),
    answer=(float, (16,)),
    lag=complex,  # m, of the CoM behind the gait's path since a foot landed off it
)

CONTROLLER = layout(
    stabilized=np.bool_,
    extra_clearance=float,  # share of the gait's that a low swing foot may be raised
    hooks=HOOKS,
    mail=MAIL,
    whole=WHOLE,
    gains=numbers_of(Gains),
    gait=GAIT,
    body=BODY,
    request=float,  # the speed that the patient asks for now
    measurement=MEASUREMENT,
    step=STEP,
    nominal=SAMPLE,  # the gait at the current phase
    reference=REFERENCE,
    estimate=ESTIMATE,
    correction=CORRECTION,
    command=(float, (2, 6)),  # rad, the servos' set-points; N·m for a whole controller
    **{name: own.record for name, own in PLANNERS.items() if own.record is not None},
)
