"""Builds a pelvis and twelve links with the masses, axes and shapes of a user's model.

Working from the compiled model leaves includes, default classes, units and frames to MuJoCo, and
leaves the file's floor, actuators, sensors and options behind. As in the exoskeleton, each link's
frame is at its joint and, with all leg joints at zero, has x forward and z up.
"""

import mujoco
import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from models.inertia import Lump, block, set_inertia
from models.own.anatomy import ROOT, Anatomy, study
from models.own.crouch import crouch
from models.own.drives import actuators, armature, gear, servo_gains, torque_limits
from models.own.files import load
from models.own.shapes import copy_shape, is_solid
from models.own.sole import Sole, check_clearance, find_sole, review_sole
from models.rig import IMU, SOLES, Biped, blank_spec
from models.robot import KNEE, SIDES
from models.settings import Mismatch, RobotFile
from models.springs import add_springs

_SOLE_HALF_THICKNESS = 0.01  # m
_STUD = 0.002  # m, its radius
_BETWEEN_AXES = block(1e-6, (0, 0, 0), (0.1, 0.1, 0.1))  # MuJoCo moves no massless body


def own_robot(robot: RobotFile, mismatch: Mismatch, visual: bool) -> Biped:
    """Mass and CoM errors apply to the upper body: all that no leg joint moves."""
    if mismatch.trunk_sway:
        raise ValueError("trunk_sway needs the exoskeleton's patient; your own robot has none")
    model = load(robot)
    try:
        return _rebuild(study(model, robot), robot, mismatch, visual)
    except ValueError as error:
        raise ValueError(f"{robot.mjcf}: {error}") from None


def _rebuild(anatomy: Anatomy, robot: RobotFile, mismatch: Mismatch, visual: bool) -> Biped:
    model, joints = anatomy.model, anatomy.joints
    soles = [find_sole(anatomy, 0, robot.left_sole), find_sole(anatomy, 1, robot.right_sole)]
    cautions: list[str] = []
    for leg, sole in enumerate(soles):
        cautions += review_sole(anatomy, leg, sole, (robot.left_sole, robot.right_sole)[leg])
        check_clearance(anatomy, leg, sole)
    ranges = np.where(model.jnt_limited[joints, None], model.jnt_range[joints], (-np.pi, np.pi))
    stand = np.array([crouch(anatomy, leg, soles[leg], ranges[leg]) for leg in range(2)])
    stiffness, damping = servo_gains(anatomy, robot)
    length, width = np.minimum(soles[0].half_size, soles[1].half_size)

    copy = _Copy(anatomy, mismatch)
    copy.add_inertias(mismatch)
    solids = copy.add_sole(0, soles[0]) + copy.add_sole(1, soles[1]) + copy.add_solids()
    if visual:
        copy.add_looks()
    return Biped(
        spec=copy.spec,
        solids=solids,
        leg_solids=[[SOLES[leg], *copy.shins[leg]] for leg in range(2)],
        pelvis="pelvis",
        trunk="pelvis",
        joints=[[model.joint(joint).name for joint in leg] for leg in joints],
        stiffness=stiffness,
        damping=damping,
        torque_limit=torque_limits(anatomy, robot),
        joint_range=ranges,
        crouch=stand,
        pelvis_pitch=0.0,
        sole_half_size=(float(length), float(width)),
        written_range=np.where(
            np.diff(model.jnt_range[joints]) > 0, model.jnt_range[joints], ranges
        ),
        cautions=tuple(dict.fromkeys(cautions)),
    )


class _Copy:
    """The new model, and the map to it from the user's with the leg joints at zero."""

    def __init__(self, anatomy: Anatomy, mismatch: Mismatch) -> None:
        self._anatomy, self._model = anatomy, anatomy.model
        self._zero = mujoco.MjData(self._model)
        self._zero.qpos = anatomy.standing.qpos
        self._zero.qpos[self._model.jnt_qposadr[anatomy.joints]] = 0
        mujoco.mj_kinematics(self._model, self._zero)

        self.spec = blank_spec("own robot")
        self.shins: list[list[str]] = [[], []]  # the solids on each leg's shank
        self._bodies = {ROOT: self.spec.worldbody.add_body(name="pelvis")}
        self._bodies[ROOT].add_freejoint()
        self._bodies[ROOT].add_site(name=IMU)
        for side, leg in zip(SIDES, anatomy.joints, strict=True):
            for place, (parent, joint) in enumerate(zip((ROOT, *leg), leg, strict=False)):
                body = self._bodies[parent].add_body(
                    name=f"{side}_{place + 1}", pos=self._point(parent, self._zero.xanchor[joint])
                )
                add_springs(body, place, mismatch)
                self._add_hinge(body, joint)

    def add_inertias(self, mismatch: Mismatch) -> None:
        model, lumps = self._model, {link: list[Lump]() for link in self._bodies}
        shift = (mismatch.com_error_x, mismatch.com_error_y, mismatch.com_error_z)
        for body, link in self._anatomy.links.items():
            mass = model.body_mass[body]
            if mass > 0:
                centre = tuple(self._point(link, self._zero.xipos[body]))
                gyration = tuple(np.sqrt(model.body_inertia[body] / mass))
                lump = Lump(mass, centre, gyration, self._axes(self._zero.ximat[body]))
                if link == ROOT:
                    lump = lump._replace(mass=mass * (1 + mismatch.mass_error)).moved(shift)
                lumps[link].append(lump)
        if not lumps[ROOT]:
            raise ValueError("the pelvis has no mass")
        for link, body in self._bodies.items():
            set_inertia(body, lumps[link] or [_BETWEEN_AXES])

    def add_sole(self, leg: int, sole: Sole) -> list[str]:
        """All that a foot stands on: a box, or else a stud at each corner of its outline.

        MuJoCo gives a mesh on a plane too few contacts to stand still on.
        """
        link, standing = self._anatomy.joints[leg, -1], self._anatomy.standing
        foot = self._model.jnt_bodyid[link]
        turn = self._zero.xmat[foot].reshape(3, 3) @ standing.xmat[foot].reshape(3, 3).T
        centre = self._zero.xpos[foot] + turn @ (sole.centre - standing.xpos[foot])
        position, axes = self._point(link, centre), self._axes(turn @ sole.axes)
        self._bodies[ROOT].pos[2] = max(self._bodies[ROOT].pos[2], -self._point(ROOT, centre)[2])
        self._bodies[link].add_site(name=SOLES[leg], pos=position, quat=_quaternion(axes))
        self._bodies[link].add_geom(
            name=SOLES[leg],
            type=mujoco.mjtGeom.mjGEOM_BOX,
            size=(*sole.half_size, _SOLE_HALF_THICKNESS),
            pos=position + _SOLE_HALF_THICKNESS * axes[:, 2],
            quat=_quaternion(axes),
        )
        if sole.is_rectangle:
            return [SOLES[leg]]
        return [
            self._bodies[link]
            .add_geom(
                name=f"{SOLES[leg]}_{number}",
                size=(_STUD, 0, 0),
                pos=position + axes @ (*corner, _STUD),
            )
            .name
            for number, corner in enumerate(sole.outline)
        ]

    def add_solids(self) -> list[str]:
        """The contact geoms above the ankles, which meet the floor in a fall."""
        ankles, solids = self._anatomy.joints[:, -2:], []
        for geom, link in self._geoms():
            if link not in ankles and is_solid(self._model, geom):
                solids.append(f"solid_{geom}")
                self._add_geom(geom, link, drawn=False).name = solids[-1]
                for leg in np.flatnonzero(self._anatomy.joints[:, KNEE] == link):
                    self.shins[leg].append(solids[-1])
        return solids

    def add_looks(self) -> None:
        geoms = self._geoms()
        shown = [(geom, link) for geom, link in geoms if self._model.geom_group[geom] < 3]
        for geom, link in shown or geoms:
            self._add_geom(geom, link, drawn=True)

    def _add_hinge(self, body: mujoco.MjsBody, joint: int) -> None:
        model, zero, dof = self._model, self._zero, self._model.jnt_dofadr[joint]
        motors = actuators(model, joint)
        gearing = np.array([gear(model, motor) for motor in motors]) ** 2
        body.add_joint(
            name=model.joint(joint).name,
            axis=zero.xaxis[joint] @ self._anatomy.axes,
            range=model.jnt_range[joint] * model.jnt_limited[joint],
            armature=armature(model, joint),
            damping=model.dof_damping[dof] + gearing @ model.actuator_damping[motors],
            frictionloss=model.dof_frictionloss[dof],
            stiffness=model.jnt_stiffness[joint],
            springref=model.qpos_spring[model.jnt_qposadr[joint]],
        )
        self._bodies[joint] = body

    def _add_geom(self, geom: int, link: int, drawn: bool) -> mujoco.MjsGeom:
        copy = self._bodies[link].add_geom(
            pos=self._point(link, self._zero.geom_xpos[geom]),
            quat=_quaternion(self._axes(self._zero.geom_xmat[geom])),
        )
        copy_shape(self._model, geom, self.spec, copy, drawn)
        return copy

    def _geoms(self) -> list[tuple[int, int]]:
        """The robot's geoms, each with its link."""
        links = self._anatomy.links
        terrain = (mujoco.mjtGeom.mjGEOM_PLANE, mujoco.mjtGeom.mjGEOM_HFIELD)
        return [
            (geom, links[body])
            for geom, body in enumerate(self._model.geom_bodyid)
            if body in links and mujoco.mjtGeom(self._model.geom_type[geom]) not in terrain
        ]

    def _point(self, link: int, point: NDArray[np.float64]) -> NDArray[np.float64]:
        origin = self._anatomy.origin if link == ROOT else self._zero.xanchor[link]
        return (point - origin) @ self._anatomy.axes

    def _axes(self, rotation: NDArray[np.float64]) -> NDArray[np.float64]:
        return self._anatomy.axes.T @ rotation.reshape(3, 3)


def _quaternion(axes: NDArray[np.float64]) -> NDArray[np.float64]:
    return Rotation.from_matrix(axes).as_quat(scalar_first=True)
