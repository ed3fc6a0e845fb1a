"""Fitting a gait's shape to a body that cannot walk it upright.

A least-squares search moves the pelvis, the CoM's height and the CoP's place on the sole. It pays
for coming near a joint's range or torque limit, and a little for all that is not calm and upright.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from controllers.body import Body
from controllers.gait.dynamics import Dynamics, joint_torques
from controllers.gait.pendulum import FADE, PHASE, Array, Level, as_level, raised
from controllers.gait.postures import OutOfReachError, knee_flexions, solve_postures
from controllers.gait.settings import Gait
from controllers.gait.shape import STRAIGHT, Shape, Shapes, homes_of, poses_of, stride_of
from controllers.gait.stride import HEIGHT, LEAN, Feet
from controllers.gait.table import Walk
from controllers.gait.threads import one_thread
from models import Robot

_SAMPLES = 36  # in a stride
_EVALUATIONS = 20  # at most
_LOWER = 0.97  # of the CoM's height
_PROBE = 1e-5  # of a shape's number, for the Jacobian


class _Costs(NamedTuple):
    """Each is the amount that costs as much as any other, all through the stride."""

    range: float = 0.012  # rad within `clear`
    clear: float = 0.09  # rad from a range's end
    straight: float = 0.03  # `bent` over the knee's bend, less 1
    bent: float = 0.4  # rad, of a knee
    torque: float = 0.03  # share of the limit over `strong`
    strong: float = 0.7
    tilt: float = 0.4  # rad, of the pelvis
    upright: float = 0.28  # rad; more tilt costs as a range does, since 0.5 is a fall
    turning: float = 4.0  # rad/s², of the pelvis
    bobbing: float = 0.8  # 1/s², of the CoM's height, as a share of it
    shift: float = 0.2  # of the half sole; it is wrong at any speed but the nominal
    forward: float = 0.33  # of the half sole, the CoP's place
    inward: float = 0.15
    easing: float = 0.03  # rad, of the start's lean from the stride's


COSTS = _Costs()


@one_thread()
def fit_shape(robot: Robot, gait: Gait, body: Body, dynamics: Dynamics, start: Shapes) -> Shapes:
    """The best shape found from `start`. It may still not fit."""
    trial = _Trial(robot, gait, body, dynamics, stride_of(gait, body, dynamics, start).omega)
    # Begin well away from a straight knee, and with the CoP under the ankle.
    start, leg = start.copy(), body.legs[0]
    start["height"][0] *= _LOWER
    start["nominal_cop"][0] = np.clip(
        leg.links[4].origin.x - leg.sole.x, *np.array([-0.5, 0.5]) * body.half_sole.real
    )
    first = start.reshape(1).view(float)
    scale = np.ones((), Shape.dtype)
    scale["height"], scale["nominal_cop"] = 0.1 * start["height"][0], 0.2 * start["height"][0]
    found = least_squares(
        trial.residuals,
        np.zeros_like(first),
        trial.jacobian,
        x_scale=0.1 * scale.reshape(1).view(float),
        ftol=0.01,
        max_nfev=_EVALUATIONS,
        args=(first,),
    )
    return (first + found.x).view(Shape.dtype).reshape(())


class _Trial:
    """A coarse stride for any number of shapes at once, with the CoM shifted to suit each."""

    def __init__(
        self, robot: Robot, gait: Gait, body: Body, dynamics: Dynamics, omega: float
    ) -> None:
        self._robot, self._gait, self._body, self._dynamics = robot, gait, body, dynamics
        self._omega, self._period = omega, 2 * (gait.double_support + gait.single_support)
        self._near: Array | None = None
        self._size = 0
        # A sample to spare at each end, twice over, for central second differences.
        self._turn = np.arange(-2, _SAMPLES + 2) / _SAMPLES
        self._feet, self._load = self._footsteps(self._turn)
        # The pendulum is linear in its CoP: the soles' centres, and an inward place on them.
        fine = np.arange(16 * _SAMPLES) / (16 * _SAMPLES)
        feet, load = self._footsteps(fine)
        travel = 2 * gait.step_length
        centres = feet.behind + load * (feet.stance - feet.behind) - travel * fine
        inward = 1j * (2 * load - 1) * (2 * feet.side - 1)
        self._centred, self._inward = (
            self._wrapped(self._follow(cop[0])[::16]) for cop in (centres, inward)
        )
        self._centred = self._centred + travel * self._turn

    def residuals(self, change: Array, first: Array) -> Array:
        try:
            residuals, self._near = self._evaluate((first + change)[None], self._near)
        except OutOfReachError:
            if not self._size:
                raise
            return np.full(self._size, np.inf)  # the search then takes a shorter step
        self._size = residuals.size
        return residuals[0]

    def jacobian(self, change: Array, first: Array) -> Array:
        probes = first + change + _PROBE * np.eye(len(first) + 1, len(first), -1)
        residuals, _ = self._evaluate(probes, self._near)
        return (residuals[1:] - residuals[0]).T / _PROBE

    def _evaluate(self, numbers: Array, near: Array | None) -> tuple[Array, Array]:
        """The residuals of each shape, and the first one's angles before and after its shift."""
        shapes, feet, half = numbers.view(Shape.dtype)[:, 0], self._feet, self._body.half_sole
        poses = poses_of(self._gait, shapes, self._turn, feet.swing[0])
        forward, inward = shapes["nominal_cop"].T[:, :, None]
        pendulum, angles = self._centred + forward + inward * self._inward, []
        shift = np.zeros_like(pendulum)
        for passes in range(2):
            com = raised(pendulum + shift, poses[..., HEIGHT])
            targets = feet.targets(com, poses, STRAIGHT)
            postures = solve_postures(self._body, targets, None if near is None else near[passes])
            effort = self._dynamics.effort(com, postures, self._rate)
            path = as_level(com)
            stray = effort.cop - path + self._rate(self._rate(path)) / self._omega**2
            shift = self._wrapped(self._follow(-stray[:, 2:-2]))
            angles.append(postures.angles[0])
        homes = homes_of(shapes)[:, None]
        cops = feet.by_side(feet.stance, feet.behind) + homes
        torques = joint_torques(
            effort, com, postures, cops, feet.by_side(self._load, 1 - self._load)
        )

        lean = 2 * poses[..., LEAN]
        height = poses[..., HEIGHT] / shapes["height"][:, :1]
        terms = [
            *_crowding(self._robot, self._body, postures.angles),
            _over(abs(torques) / self._robot.torque_limit - COSTS.strong, COSTS.torque),
            lean / COSTS.tilt,
            _over(np.hypot(lean[..., 0], lean[..., 1]) - COSTS.upright, COSTS.range),
            self._rate(self._rate(lean)) / COSTS.turning,
            self._rate(self._rate(height)) / COSTS.bobbing,
            np.stack([shift.real / half.real, shift.imag / half.imag], -1) / COSTS.shift,
            np.broadcast_to(forward / half.real / COSTS.forward, height.shape),
            np.broadcast_to(inward / half.imag / COSTS.inward, height.shape),
        ]
        residuals = np.hstack([term[:, 2:-2].reshape(len(shapes), -1) for term in terms])
        return residuals, np.array(angles)

    def _footsteps(self, turn: Array) -> tuple[Feet, Array]:
        """The feet and the stance foot's load, as one row."""
        gait = self._gait
        step, within = np.divmod(2 * turn[None] + 1e-12, 1.0)
        time = within * self._period / 2
        behind, stance, ahead = (
            (step + n) * gait.step_length + 1j * (0.5 - (step + n) % 2) * gait.step_width
            for n in (-1, 0, 1)
        )
        swing = np.maximum(time - gait.double_support, 0.0) / gait.single_support
        feet = Feet((step % 2).astype(int), stance, behind, ahead, swing)
        return feet, np.minimum(time / gait.double_support, 1.0)

    def _follow(self, cop: Level) -> Level:
        """The pendulum's path under a CoP that repeats with the stride."""
        frequencies = 2 * np.pi * np.fft.fftfreq(cop.shape[-1], self._period / cop.shape[-1])
        return np.fft.ifft(np.fft.fft(cop) / (1.0 + (frequencies / self._omega) ** 2))

    def _wrapped(self, values: Level) -> Level:
        return values[..., np.arange(-2, _SAMPLES + 2) % _SAMPLES]

    def _rate(self, values: NDArray) -> NDArray:
        return np.gradient(values, self._period / _SAMPLES, axis=1)


@one_thread()
def fit_start(robot: Robot, body: Body, walk: Walk) -> Array:
    """The walk's poses, with the lean and height of its first steps eased to suit the legs."""
    # At rest, at the first lift-off, in mid-swing, and at the first touchdown.
    bumps = np.zeros((4, *walk.poses.shape[:2]))
    bumps[0, 0], bumps[1, :2], bumps[2, 1] = (
        1.0 - FADE,
        (FADE, 1.0 - FADE),
        np.sin(np.pi * PHASE) ** 2,
    )
    bumps[3, 1], bumps[3, 2], bumps[3, 3] = FADE, 1.0, 1.0 - FADE
    height = walk.poses[0, 0, HEIGHT]
    units = np.array([0.5, 0.5, 0.5, 0.1 * height])  # so that each number is about a turn in rad

    def eased(numbers: Array, part: tuple[slice, ...]) -> Array:
        poses = walk.poses[part].copy()
        poses[..., : HEIGHT + 1] += np.einsum(
            "brs,bp->rsp", bumps[:, *part], numbers.reshape(4, 4) * units
        )
        return poses

    coarse = np.s_[:4, ::8]
    feet = Feet._make(np.broadcast_to(field, bumps.shape[1:])[coarse] for field in walk.kept)
    path = walk.pendulum()[0][coarse] + walk.shift[coarse]

    def residuals(numbers: Array) -> Array:
        poses = eased(numbers, coarse)
        targets = feet.targets(raised(path, poses[..., HEIGHT]), poses, walk.stride.headings)
        try:
            angles = solve_postures(body, targets).angles
        except OutOfReachError:
            angles = np.full((*path.shape, 2, 6), np.nan)  # the search then takes a shorter step
        return np.hstack(
            [*(term.ravel() for term in _crowding(robot, body, angles)), numbers / COSTS.easing]
        )

    first = np.tile([0.0, 0.0, 0.0, 10.0 * (_LOWER - 1.0)], 4) * np.repeat([1, 1, 0, 1], 4)
    if not np.isfinite(residuals(first)).all():
        raise OutOfReachError
    found = least_squares(residuals, first, x_scale=0.1, ftol=0.02, max_nfev=_EVALUATIONS)
    return eased(found.x, np.s_[:, :])


def _crowding(robot: Robot, body: Body, angles: Array) -> tuple[Array, Array]:
    """The cost of joints near their ranges' ends, and of knees near straight."""
    low, high = np.moveaxis(robot.joint_range, -1, 0)
    within = np.minimum(COSTS.clear, (high - low) / 4) - np.minimum(angles - low, high - angles)
    straightness = COSTS.bent / np.maximum(knee_flexions(body, angles), 1e-3) - 1.0
    return _over(within, COSTS.range), _over(straightness, COSTS.straight)


def _over(excess: Array, unit: float) -> Array:
    """Nothing up to a bound, then a curve that steepens, so that the worst counts most."""
    return np.hypot(np.maximum(excess / unit, 0.0), 4.0) - 4.0
