"""What passes to and from a whole controller. The capitalised layouts are `exowalk.h`'s structs."""

import numpy as np

from controllers.records import layout

DOUBLE, LEFT, RIGHT = range(3)  # which feet support the body
SUPPORTS = ("double", "left", "right")
_JOINTS = (float, (12,))

READINGS = layout(
    time=float,
    request=float,
    angles=_JOINTS,
    rates=_JOINTS,
    orientation=(float, (4,)),
    gyro=(float, (3,)),
    acceleration=(float, (3,)),
    foot_forces=(float, (2,)),
    foot_moments=(float, (2, 2)),
)

PER_JOINT = ("angles", "rates", "torques", "stiffness", "damping")
COMMAND = layout(
    **dict.fromkeys(PER_JOINT, _JOINTS),
    step=np.int32,  # 0 if it is not reported
    support=np.int32,
    phase=float,
    speed=float,  # negative if it is not reported
)

GAIT_POINT = layout(
    angles=_JOINTS,
    rates=_JOINTS,
    torques=_JOINTS,
    orientation=(float, (4,)),
    gyro=(float, (3,)),
    loads=(float, (2,)),
    step=np.int32,
    support=np.int32,
    phase=float,
    duration=float,
)

OPTION = layout(name=np.uintp, text=np.uintp, number=float)

ROBOT = layout(
    joint_names=(np.uintp, (12,)),
    joint_ranges=(float, (12, 2)),
    torque_limits=_JOINTS,
    stiffness=_JOINTS,
    damping=_JOINTS,
    mass=float,
    half_sole=(float, (2,)),
    flexibility=float,
    model=np.uintp,
    gait=np.uintp,
    gait_size=np.int32,
    gait_stride=np.int32,
    options=np.uintp,
    option_count=np.int32,
)

START = layout(state=np.uintp, period=float, angles=_JOINTS, error=np.uintp)

WHOLE = layout(
    present=np.bool_,
    period=float,  # s
    tick=np.int64,
    calls=np.int64,
    given=np.bool_,  # the caller has put this tick's command in place
    status=np.int64,  # of a native call
    readings=READINGS,
    command=COMMAND,
    # Its reports:
    reports=np.bool_,
    mirrored=np.bool_,  # its odd steps are on the right foot, unlike the gait's
    last_step=np.int64,
    last_single=np.bool_,
    last_phase=float,
    last_duration=float,  # s, of that support in the nominal gait
    last_tick=np.int64,
)
