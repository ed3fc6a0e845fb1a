"""The nominal gait of a given body, dynamically consistent with its full model.

A pendulum whose CoP rests at the centre of each sole gives most of the CoM's path. Moving limbs add
angular momentum, so the full model's CoP strays from that; a small shift of the CoM, found by
iterating on inverse dynamics, brings it back.
"""

import math

import numpy as np
from numpy.typing import NDArray

from controllers.body import describe_body
from controllers.gait.nominal import GAIT, SAMPLE, NominalGait
from controllers.gait.postures import (
    Array,
    Postures,
    derivative,
    full_model_cop,
    solve_postures,
    take_posture,
)
from controllers.gait.settings import Gait
from controllers.gait.stepping import INTERVALS, STEPS, swing_profile
from controllers.records import Record, blank
from models import Robot
from models.robot import GRAVITY, KNEE

Level = NDArray[np.complex128]  # x + iy, (supports, samples), in the world's frame

FIRST_SUPPORT = 0.8  # s, to shift the weight from rest
_WALKING_BEND = 0.4  # rad, of the straightest knee; it decides the CoM's height
_HORIZON = STEPS + 6  # steps: the DCM of the last one kept depends on those after it
_KEPT = 2 * STEPS  # supports
_HEIGHT_PASSES, _SHIFT_PASSES = 4, 4


class _Footsteps:
    """Times, feet and the wanted CoP, sampled over each support of the first few steps."""

    def __init__(self, gait: Gait) -> None:
        phase = np.linspace(0.0, 1.0, INTERVALS + 1)
        self.phase = phase
        times = [gait.double_support, gait.single_support] * _HORIZON
        self.spans = np.array([FIRST_SUPPORT, *times[1:]]) / INTERVALS  # s between samples
        # Place 0 is where the right foot starts; step n stands on place n.
        places = [
            complex(max(n - 1, 0) * gait.step_length, (n % 2 - 0.5) * gait.step_width)
            for n in range(_HORIZON + 2)
        ]
        self.stance = np.repeat(places[1:-1], 2)[:, None]
        self.load = np.ones((2 * _HORIZON, INTERVALS + 1))
        self.load[::2] = phase
        self.load[0] = 0.5 + 0.5 * phase
        self.behind = np.repeat(places[:-2], 2)[:, None]
        self.cop = self.behind + self.load * (self.stance - self.behind)
        way, height = np.transpose([swing_profile(s) for s in phase])
        self.soles = np.zeros((_KEPT, INTERVALS + 1, 2, 3))
        for n in range(1, STEPS + 1):
            double, single = self.soles[2 * n - 2], self.soles[2 * n - 1]
            stance, other = (n + 1) % 2, n % 2
            double[:, stance] = single[:, stance] = _raised(np.array(places[n]), 0.0)
            double[:, other] = _raised(np.array(places[n - 1]), 0.0)
            swing = places[n - 1] + way * (places[n + 1] - places[n - 1])
            single[:, other] = _raised(swing, gait.clearance * height)


def design_gait(robot: Robot, gait: Gait) -> NominalGait:
    """Raises ValueError if the legs cannot walk the gait."""
    body, steps = describe_body(robot), _Footsteps(gait)
    if gait.step_width <= 2.0 * body.half_sole.imag:
        raise ValueError(f"gait {gait.name!r}: the soles overlap at a width of {gait.step_width} m")
    take_posture(body, robot.crouch)
    height, omega = _height_and_omega(robot, gait, body, steps)
    cop = _start_from_rest(steps, omega)
    pendulum, velocity = _pendulum(cop, steps.spans, omega)

    shift = shift_velocity = np.zeros_like(cop)
    for passes in range(_SHIFT_PASSES + 1):
        com, spans = _raised(pendulum + shift, height)[:_KEPT], steps.spans[:_KEPT]
        postures = _reach(gait, body, steps.soles - com[:, :, None])
        # How far the full model's CoP is from that of a point mass on the same path.
        stray = full_model_cop(robot, com, postures, spans) - _point_cop(com, spans, omega)
        stray = np.vstack([stray, np.tile(stray[-4:], ((_HORIZON - STEPS) // 2, 1))])
        if passes < _SHIFT_PASSES:
            shift, shift_velocity = _fade_in(steps, *_pendulum(-stray, steps.spans, omega))
    _check_ranges(robot, gait, postures)

    table = np.zeros(cop.shape, SAMPLE).view(np.recarray)
    table.com, table.velocity, table.cop = pendulum - steps.stance, velocity, cop - steps.stance
    table.shift, table.shift_velocity = shift, shift_velocity
    table.shift_acceleration = derivative(shift_velocity, steps.spans)
    table.cop_excess = stray - table.shift_acceleration / omega**2
    table.load = np.clip(((cop - steps.behind) / (steps.stance - steps.behind)).real, 0.0, 1.0)
    constants = blank(GAIT)
    constants.omega, constants.height, constants.first_support = omega, height, FIRST_SUPPORT
    for name in ("step_length", "step_width", "clearance", "single_support", "double_support"):
        constants[name] = getattr(gait, name)
    constants.knee_reserve = _knee_reserve(robot, body, postures)
    take_posture(body, postures.angles[0, 0])
    kept = np.asarray(table[:_KEPT]).reshape(STEPS, 2, -1)
    return NominalGait(body, constants, kept, _cautions(robot, postures))


def _height_and_omega(
    robot: Robot, gait: Gait, body: Record, steps: _Footsteps
) -> tuple[float, float]:
    """The highest level CoM that keeps both knees bent, and the pendulum that the body is there."""
    links = body.legs[0].links
    thigh, shank = (math.hypot(*links[joint].rest_offset.item()) for joint in (KNEE, KNEE + 1))
    straight = math.hypot(*np.subtract(links[KNEE + 1].origin.item(), links[2].origin.item()))
    bend = abs(links[KNEE].angle - body.legs[0].straight_knee)
    reach_squared = straight**2 + 2 * thigh * shank * (math.cos(_WALKING_BEND) - math.cos(bend))
    height = 0.88 * (body.com.z - body.legs[0].sole.z)  # low enough for any sensible stride
    omega = math.sqrt(GRAVITY / height)
    for _ in range(_HEIGHT_PASSES):
        omega = _natural_frequency(robot, gait, body, steps, height)
        com = _raised(_pendulum(_start_from_rest(steps, omega), steps.spans, omega)[0], height)
        legs = _reach(gait, body, (steps.soles - com[:_KEPT, :, None])[:, ::4]).legs
        upright = np.sqrt(np.maximum(reach_squared - legs[..., 0] ** 2 - legs[..., 1] ** 2, 0.0))
        height += 0.7 * (upright + legs[..., 2]).min()  # the CoM rises less than the hips do
    return height, omega


def _natural_frequency(
    robot: Robot, gait: Gait, body: Record, steps: _Footsteps, height: float
) -> float:
    """ω from the CoP that a sideways sway needs. A heavy body's is well under √(g/h)."""
    spans = np.array([0.01])
    sway = 0.5j * (spans * np.arange(-1.0, 2.0))[None] ** 2  # at 1 m/s²
    com = _raised(sway, height)
    postures = _reach(gait, body, steps.soles[0, 0] - com[:, :, None])
    return math.sqrt(-1.0 / full_model_cop(robot, com, postures, spans)[0, 1].imag)


def _knee_reserve(robot: Robot, body: Record, postures: Postures) -> float:
    """The least share of its torque that the stance knee has left once it carries the weight."""
    side = (STEPS + 1) % 2  # the last step's stance
    knee, lever = body.legs[side].links[KNEE], 0.0
    for angles in postures.angles[-1, ::8]:
        take_posture(body, angles)
        lever = max(lever, abs(knee.sole_column.z - knee.com_column.z))
    return 1.0 - body.mass * GRAVITY * lever / robot.torque_limit[side, KNEE]


def _pendulum(cop: Level, spans: Array, omega: float) -> tuple[Level, Level]:
    """The bounded motion, position and velocity, under a CoP that is linear between samples."""
    decays = np.repeat(np.exp(-omega * spans), INTERVALS).tolist()
    lags = np.repeat(-np.expm1(-omega * spans) / (omega * spans), INTERVALS).tolist()
    pieces = list(
        zip(cop[:, :-1].ravel().tolist(), cop[:, 1:].ravel().tolist(), decays, lags, strict=True)
    )
    divergent = [cop[-1, -1]]
    for start, end, decay, lag in reversed(pieces):
        divergent.append(start + decay * (divergent[-1] - end) + lag * (end - start))
    convergent = [divergent[-1]]  # so that it starts at rest
    for start, end, decay, lag in pieces:
        convergent.append(end + decay * (convergent[-1] - start) + lag * (start - end))
    samples = INTERVALS * np.arange(len(spans))[:, None] + np.arange(INTERVALS + 1)
    ahead, behind = np.array(divergent[::-1])[samples], np.array(convergent)[samples]
    return 0.5 * (ahead + behind), 0.5 * omega * (ahead - behind)


def _start_from_rest(steps: _Footsteps, omega: float) -> Level:
    """The wanted CoP, with the dip in the first support that starts the CoM between the feet."""
    dip = np.zeros_like(steps.cop)
    dip[0] = np.sin(np.pi * steps.phase)
    offset, per_dip = (_pendulum(cop, steps.spans, omega)[0][0, 0] for cop in (steps.cop, dip))
    return steps.cop - offset / per_dip * dip


def _fade_in(steps: _Footsteps, shift: Level, velocity: Level) -> tuple[Level, Level]:
    s = steps.phase
    fade, fade_rate = s * s * (3.0 - 2.0 * s), 6.0 * s * (1.0 - s) / FIRST_SUPPORT
    velocity[0] = fade * velocity[0] + fade_rate * shift[0]
    shift[0] *= fade
    return shift, velocity


def _point_cop(com: Array, spans: Array, omega: float) -> Level:
    path = com[..., 0] + 1j * com[..., 1]
    return path - derivative(derivative(path, spans), spans) / omega**2


def _raised(level: NDArray, height: float | Array) -> Array:
    return np.stack(np.broadcast_arrays(level.real, level.imag, height), axis=-1)


def _reach(gait: Gait, body: Record, soles: Array) -> Postures:
    postures = solve_postures(body, soles)
    if postures is None:
        raise ValueError(
            f"gait {gait.name!r}: the legs cannot reach steps {gait.step_length} m long"
            f" and {gait.step_width} m wide"
        )
    return postures


def _check_ranges(robot: Robot, gait: Gait, postures: Postures) -> None:
    if outside := _outside(robot, robot.joint_range, postures):
        raise ValueError(f"gait {gait.name!r}: the legs cannot reach it: {outside}")


def _cautions(robot: Robot, postures: Postures) -> tuple[str, ...]:
    if robot.written_range is not None and (far := _outside(robot, robot.written_range, postures)):
        return (*robot.cautions, f'{far}, a range that limited="false" switches off')
    return robot.cautions


def _outside(robot: Robot, ranges: Array, postures: Postures) -> str:
    angles = postures.angles.reshape(-1, 2, 6)
    low, high = ranges[..., 0], ranges[..., 1]
    excess = np.maximum(low - angles, angles - high)
    worst = np.unravel_index(excess.argmax(), excess.shape)
    joint = worst[1:]
    return int(excess[worst] > 0.0) * (
        f"joint {robot.model.joint(robot.joints[joint]).name!r} would go to"
        f" {angles[worst]:.2f} rad, outside {low[joint]:.2f} to {high[joint]:.2f}"
    )
