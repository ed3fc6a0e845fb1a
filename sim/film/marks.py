"""What is drawn about the robot to show why it falls, as dots, lines and arrows in the world."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import mujoco
import numpy as np
from numpy.typing import NDArray
from PIL import ImageColor

from models.robot import Array, Robot
from sim.result import Log

PUSH, SOLE, COP, DCM, FOOTHOLD = "#b5179e", "#e69f00", "#222222", "#0072b2", "#009e73"
LOADED = 0.02  # share of the weight above which a foot counts as down
IDLE_PUSH = "#dfa3d6"
_PUSH_LINGERS = 1.0  # s, since a push may be shorter than the time between two frames
AZIMUTH = 125.0  # deg, of a film's line of sight: from ahead and to the right
_ARROW = np.array([-3.0, -1.0])  # its tail and its head from the trunk, in sole lengths
_RING = 0.028 * np.exp(2j * np.pi * np.linspace(0, 1, 13))  # m
_CORNERS = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j, 1 + 1j])
_RADII = {"dot": 0.018, "ring": 0.005, "box": 0.005, "arrow": 0.026}  # m

Shape = Literal["dot", "ring", "box", "arrow"]
Geom = tuple[int, Array, Array, Array, Array]  # the arguments of `mjv_initGeom`


class Mark(NamedTuple):
    """One entry of the legend, and what it stands for at one moment."""

    label: str
    colour: str
    shape: Shape
    paths: Sequence[Array] = ()  # m, each of shape (points, 3); none while it has no value
    exists: bool = True  # whether the run has it at any time


def marks_at(robot: Robot, log: Log, tick: int) -> list[Mark]:
    """Every mark on a tick, the undermost first. What the run lacks is named as absent."""
    data, signals = mujoco.MjData(robot.model), log.signals
    data.qpos = log.qpos[tick]
    mujoco.mj_kinematics(robot.model, data)
    length, width = log.sole_half_size
    outline = length * _CORNERS.real + 1j * width * _CORNERS.imag
    soles = [
        data.site_xpos[site] + _on_floor(outline) @ data.site_xmat[site].reshape(3, 3).T
        for side, site in zip(("left", "right"), robot.soles, strict=True)
        if signals[f"{side}_force"][tick] > LOADED * log.weight
    ]

    def mark(name: str, label: str, colour: str, shape: Shape, about: Array) -> Mark:
        """The points that lie so `about` the signal `name`."""
        x, y = signals[f"{name}_x"], signals[f"{name}_y"]
        if np.isnan(x).all():
            return Mark(f"no {label}", colour, shape, exists=False)
        path = _on_floor(complex(x[tick], y[tick]) + about)
        return Mark(label, colour, shape, [path] if np.isfinite(path).all() else [])

    landing = outline * np.exp(1j * signals["foothold_yaw"][tick])
    return [
        _push(log, tick, data.xipos[robot.trunk]),
        mark("foothold", "planned foothold", FOOTHOLD, "box", landing),
        Mark("loaded sole's edge", SOLE, "box", soles),
        mark("dcm_reference", "DCM reference", DCM, "ring", _RING),
        mark("dcm", "DCM", DCM, "dot", np.zeros(1)),
        mark("cop", "CoP", COP, "dot", np.zeros(1)),
    ]


def geoms(marks: Sequence[Mark]) -> Iterator[Geom]:
    """The marks as MuJoCo draws them in a scene."""
    for mark in marks:
        rgba = np.array([*ImageColor.getrgb(mark.colour), 255], np.float32) / 255
        for path in mark.paths:
            if mark.shape == "dot":
                size, axes = np.full(3, _RADII["dot"]), np.eye(3).ravel()
                yield int(mujoco.mjtGeom.mjGEOM_SPHERE), size, path[0], axes, rgba
            for start, end in itertools.pairwise(path):
                yield *_connector(mark.shape, start, end), rgba


def _connector(shape: Shape, start: Array, end: Array) -> tuple[int, Array, Array, Array]:
    geom, kind, sizes = mujoco.MjvGeom(), mujoco.mjtGeom.mjGEOM_CAPSULE, [0, 2, 2]
    if shape == "arrow":  # MuJoCo draws one over half of its length
        kind, end, sizes = mujoco.mjtGeom.mjGEOM_ARROW, 2 * end - start, [0, 1, 2]
    mujoco.mjv_connector(geom, kind, _RADII[shape], start, end)
    size, place, axes = (own.astype(float).ravel() for own in (geom.size, geom.pos, geom.mat))
    return int(kind), size[sizes], place, axes


def _push(log: Log, tick: int, trunk: Array) -> Mark:
    """An arrow that points at the trunk, or away from it where the body would hide it in a film."""
    time, forces = log.signals["time"], log.signals["push_x"] + 1j * log.signals["push_y"]
    pushed = np.flatnonzero(forces)
    if not len(pushed):
        return Mark("no push", PUSH, "arrow", exists=False)
    if tick < pushed[0]:
        return Mark("push, to come", IDLE_PUSH, "arrow")
    last = pushed[pushed <= tick][-1]
    force = forces[last]
    hidden = np.cos(np.angle(force) - np.radians(AZIMUTH)) < -0.7
    ends = 2 * log.sole_half_size[0] * (-_ARROW[::-1] if hidden else _ARROW)
    path = trunk + _on_floor(force / abs(force) * ends)
    if last == tick:
        return Mark(f"push, {abs(force):.0f} N", PUSH, "arrow", [path])
    lingers = time[tick] - time[last] < _PUSH_LINGERS
    return Mark(f"push, {abs(force):.0f} N, over", IDLE_PUSH, "arrow", [path] * int(lingers))


def _on_floor(points: NDArray[np.inexact]) -> Array:
    """Horizontal points x + iy, as rows of x, y and 0."""
    return np.column_stack([points.real, points.imag, np.zeros(len(points))])
