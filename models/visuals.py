"""How the exoskeleton and its patient look. Nothing here has mass or touches anything."""

import mujoco
import numpy as np

from models import patient as human
from models.assembly import VISIBLE, Biped
from models.inertia import Vector
from models.machines import ANKLE_HEIGHT, HIP_WIDTH, OUTBOARD, SOLE_AHEAD, SOLE_HALF_SIZE, Machine
from models.robot import SIDES
from models.settings import Patient

_SHAPE = mujoco.mjtGeom
_COLOURS = {
    "skin": (0.80, 0.60, 0.47),
    "hair": (0.20, 0.13, 0.09),
    "shirt": (0.10, 0.50, 0.66),
    "trousers": (0.20, 0.25, 0.38),
    "shoe": (0.88, 0.88, 0.86),
    "shell": (0.93, 0.94, 0.96),
    "frame": (0.16, 0.17, 0.19),
    "motor": (0.92, 0.48, 0.10),
}


def add_visuals(biped: Biped, machine: Machine, patient: Patient) -> None:
    """Draw the person and the machine."""
    spec = biped.spec
    for name, colour in _COLOURS.items():
        spec.add_material(name=name, rgba=(*colour, 1), specular=0.2)
    default = Patient()
    girth = (patient.mass / patient.height / (default.mass / default.height)) ** 0.5
    _draw_back(_Painter(spec.body(biped.pelvis)), girth)
    _draw_trunk(_Painter(spec.body(biped.trunk)), patient.height, girth)
    for side, sign in zip(SIDES, (1, -1), strict=True):
        _draw_hip(
            _Painter(spec.body(f"{side}_hip_back"), sign),
            _Painter(spec.body(f"{side}_hip_side"), sign),
            machine,
        )
        _draw_thigh(
            _Painter(spec.body(f"{side}_thigh"), sign), machine.thigh * patient.height, girth
        )
        _draw_shank(
            _Painter(spec.body(f"{side}_shank"), sign), machine.shank * patient.height, girth
        )
        _draw_foot(_Painter(spec.body(f"{side}_foot"), sign))


class _Painter:
    """Draws on a body. With `sign` -1 it mirrors the left side's drawing to the right."""

    def __init__(self, body: mujoco.MjsBody, sign: int = 1) -> None:
        self.body = body
        self._mirror = np.array([1, sign, 1])

    def capsule(self, material: str, radius: float, start: Vector, end: Vector) -> None:
        self._between(_SHAPE.mjGEOM_CAPSULE, material, radius, start, end)

    def cylinder(self, material: str, radius: float, start: Vector, end: Vector) -> None:
        self._between(_SHAPE.mjGEOM_CYLINDER, material, radius, start, end)

    def ellipsoid(self, material: str, centre: Vector, radii: Vector) -> None:
        self._add(_SHAPE.mjGEOM_ELLIPSOID, material, size=radii, pos=self._mirror * centre)

    def box(self, material: str, centre: Vector, half_size: Vector) -> None:
        self._add(_SHAPE.mjGEOM_BOX, material, size=half_size, pos=self._mirror * centre)

    def _between(
        self, shape: mujoco.mjtGeom, material: str, radius: float, start: Vector, end: Vector
    ) -> None:
        ends = (*self._mirror * start, *self._mirror * end)
        self._add(shape, material, size=(radius, 0, 0), fromto=ends)

    def _add(self, shape: mujoco.mjtGeom, material: str, **attributes: object) -> None:
        self.body.add_geom(type=shape, material=material, group=VISIBLE, **attributes)


def _draw_back(pen: _Painter, girth: float) -> None:
    pen.ellipsoid("trousers", (-0.01, 0, 0.03), (0.105 * girth, 0.165 * girth, 0.12))
    pen.box("shell", (-0.2, 0, 0.24), (0.05, 0.13, 0.18))
    pen.box("frame", (-0.135, 0, 0.2), (0.02, 0.11, 0.2))
    pen.box("motor", (-0.25, 0, 0.33), (0.004, 0.08, 0.015))
    pen.box("frame", (-0.2, 0, 0.03), (0.04, HIP_WIDTH / 2 + 0.03, 0.04))


def _draw_trunk(pen: _Painter, height: float, girth: float) -> None:
    shoulder, x = human.TORSO * height, -0.02
    deep, wide = 0.105 * girth, 0.15 * girth
    pen.ellipsoid("shirt", (x, 0, 0.42 * shoulder), (0.95 * deep, 0.95 * wide, 0.42 * shoulder))
    pen.ellipsoid("shirt", (x, 0, 0.7 * shoulder), (1.05 * deep, 1.05 * wide, 0.38 * shoulder))
    pen.capsule("shirt", 0.055, (x, -wide, shoulder - 0.03), (x, wide, shoulder - 0.03))
    pen.ellipsoid("frame", (x, 0, 0.3 * shoulder), (1.03 * deep, 1.02 * wide, 0.075))  # the belt

    head = shoulder + 0.17
    pen.capsule("skin", 0.042, (x, 0, shoulder), (x + 0.005, 0, head - 0.05))
    pen.ellipsoid("skin", (x + 0.015, 0, head), (0.088, 0.074, 0.108))
    pen.ellipsoid("hair", (x - 0.002, 0, head + 0.025), (0.092, 0.08, 0.092))
    pen.ellipsoid("skin", (x + 0.1, 0, head - 0.012), (0.014, 0.012, 0.022))
    for sign in (1, -1):
        half = _Painter(pen.body, sign)
        half.ellipsoid("hair", (x + 0.093, 0.029, head + 0.012), (0.006, 0.009, 0.006))  # an eye
        top = (x, wide + 0.025, shoulder - 0.035)
        sleeve = (x + 0.005, wide + 0.045, shoulder - 0.09 * height)
        elbow = (x + 0.01, wide + 0.06, shoulder - 0.18 * height)
        wrist = (x + 0.135 * height, wide - 0.01, shoulder - 0.195 * height)
        half.capsule("shirt", 0.048 * girth, top, sleeve)
        half.capsule("skin", 0.038 * girth, sleeve, elbow)
        half.capsule("skin", 0.031 * girth, elbow, wrist)
        half.ellipsoid("skin", (wrist[0] + 0.05, wrist[1] - 0.01, wrist[2]), (0.058, 0.024, 0.04))


def _draw_hip(back: _Painter, side: _Painter, machine: Machine) -> None:
    transverse = machine.leg[1].offset
    corner = transverse if any(transverse) else (-0.16, OUTBOARD - 0.02, 0)
    back.cylinder("motor", 0.055, (-0.26, 0, 0), (-0.14, 0, 0))
    back.capsule("shell", 0.038, (-0.18, 0, 0), corner)
    side.cylinder("frame", 0.05, (*corner[:2], -0.06), (*corner[:2], 0.06))
    side.capsule("shell", 0.036, corner, (0, OUTBOARD - 0.02, 0))


def _draw_thigh(pen: _Painter, length: float, girth: float) -> None:
    pen.capsule("trousers", 0.073 * girth, (0, 0, -0.02), (0, 0, -0.55 * length))
    pen.capsule("trousers", 0.06 * girth, (0, 0, -0.5 * length), (0, 0, -length))
    _draw_motor(pen)
    pen.box("shell", (0, OUTBOARD - 0.02, -length / 2), (0.048, 0.026, length / 2))
    _draw_cuff(pen, 0.079 * girth, -0.55 * length)


def _draw_shank(pen: _Painter, length: float, girth: float) -> None:
    pen.capsule("trousers", 0.054 * girth, (0, 0, 0), (0, 0, -0.45 * length))
    pen.capsule("trousers", 0.042 * girth, (0, 0, -0.4 * length), (0, 0, -length))
    _draw_motor(pen)
    bend = (0, OUTBOARD - 0.025, -0.55 * length)
    pen.capsule("shell", 0.042, (0, OUTBOARD - 0.025, -0.04), bend)
    pen.capsule("shell", 0.033, bend, (0, 0.08, -length))
    pen.cylinder("motor", 0.04, (0, 0.05, -length), (0, 0.12, -length))
    _draw_cuff(pen, 0.061 * girth, -0.35 * length)


def _draw_motor(pen: _Painter) -> None:
    pen.cylinder("frame", 0.072, (0, OUTBOARD - 0.06, 0), (0, OUTBOARD + 0.025, 0))
    pen.cylinder("motor", 0.048, (0, OUTBOARD, 0), (0, OUTBOARD + 0.032, 0))


def _draw_cuff(pen: _Painter, radius: float, z: float) -> None:
    pen.cylinder("frame", radius, (0, 0, z - 0.03), (0, 0, z + 0.03))
    pen.box("frame", (0, OUTBOARD / 2, z), (0.02, OUTBOARD / 2 - 0.02, 0.02))


def _draw_foot(pen: _Painter) -> None:
    length, width, thickness = SOLE_HALF_SIZE
    pen.box("frame", (SOLE_AHEAD, 0, thickness - ANKLE_HEIGHT), SOLE_HALF_SIZE)
    pen.box("shell", (SOLE_AHEAD, 0, 0.045 - ANKLE_HEIGHT), (length - 0.01, width - 0.005, 0.025))
    pen.box("frame", (-0.01, width, -0.065), (0.03, 0.008, 0.075))
    pen.capsule("shoe", 0.04, (-0.02, 0, -0.07), (0.14, 0, -0.085))
    pen.ellipsoid("shoe", (0.02, 0, -0.05), (0.08, 0.045, 0.05))
