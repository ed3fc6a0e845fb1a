"""What passes to and from a whole controller. Each `Struct` mirrors one of `exowalk.h`."""

from typing import Annotated

from replanner.compiler.records import Address, Addresses, Floats, Int32, Ints, Record

DOUBLE, LEFT, RIGHT = range(3)  # which feet support the body
PER_JOINT = ("angles", "rates", "torques", "stiffness", "damping")  # the arrays of a command
OBSERVED = 42  # how many of the readings' numbers are in `Readings.vector`

PerJoint = Annotated[Floats, (12,)]  # the left leg from hip to ankle, then the right


class ReadingsStruct(Record):
    time: float
    request: float
    angles: PerJoint
    rates: PerJoint
    orientation: Annotated[Floats, (4,)]
    gyro: Annotated[Floats, (3,)]
    acceleration: Annotated[Floats, (3,)]
    foot_forces: Annotated[Floats, (2,)]
    foot_moments: Annotated[Floats, (2, 2)]
    torques: PerJoint


class CommandStruct(Record):
    angles: PerJoint
    rates: PerJoint
    torques: PerJoint
    stiffness: PerJoint
    damping: PerJoint
    step: Int32  # 0 if it is not reported
    support: Int32
    phase: float
    speed: float  # negative if it is not reported


class GaitPointStruct(Record):
    angles: PerJoint
    rates: PerJoint
    torques: PerJoint
    orientation: Annotated[Floats, (4,)]
    gyro: Annotated[Floats, (3,)]
    loads: Annotated[Floats, (2,)]
    step: Int32
    support: Int32
    phase: float
    duration: float


class OptionStruct(Record):
    name: Address
    text: Address
    number: float


class RobotStruct(Record):
    joint_names: Annotated[Addresses, (12,)]
    joint_ranges: Annotated[Floats, (12, 2)]
    torque_limits: PerJoint
    stiffness: PerJoint
    damping: PerJoint
    mass: float
    half_sole: Annotated[Floats, (2,)]
    flexibility: float
    model: Address
    gait: Address
    gait_size: Int32
    gait_stride: Int32
    options: Address
    option_count: Int32


class SetupStruct(Record):
    state: Address
    period: float
    angles: PerJoint
    error: Address


class FloatMode(Record):
    words: Annotated[Ints, (8,)]  # holds any system's `fenv_t`


class FloatModes(Record):
    """A library runs in its own floating-point mode, which must not reach the physics."""

    fegetenv: Address
    fesetenv: Address
    ours: FloatMode
    library: FloatMode


class WholeState(Record):
    present: bool  # whether this run has a whole controller
    period: float  # s
    tick: int
    calls: int
    given: bool  # whether the caller has put this tick's command in place
    status: int  # of a native call
    float_modes: FloatModes
    readings: ReadingsStruct
    command: CommandStruct
    # What it has reported of its walk:
    reports: bool
    mirrored: bool  # its odd steps are on the right foot, unlike the gait's
    last_step: int
    last_single: bool
    last_phase: float
    last_duration: float  # s, of that support in the nominal gait
    last_tick: int
