"""The flat face that a user's foot stands on, whatever its geoms' shapes and frames."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import mujoco
import numpy as np
from scipy.spatial import ConvexHull, QhullError

from models.errors import RobotError
from models.own.anatomy import Anatomy
from models.own.files import find, names
from models.own.shapes import can_collide, mesh_vertices
from models.robot import SIDES, Array

_SHAPE = mujoco.mjtGeom
_FLATNESS = 0.002  # m; points this near the underside's plane bear weight
_MIN_HALF_SIZE = 0.005  # m
_MAX_SLOPE = 0.2  # rad; a steeper underside gets a warning
_MIN_SLOPED_LENGTH = 0.15  # of the hip's height; a shorter, steep face is refused
_MIN_FILL = 0.95  # of the outline's length and width; a smaller rectangle gets a warning
_MAX_CORNERS = 12  # of an outline; each can be a contact


class Sole(NamedTuple):
    """A foot's flat underside, in the world's frame with the robot standing.

    Attributes:
        centre: The underside's centre, m.
        axes: Its directions forward, left and up, as columns.
        half_size: Half the length and half the width of the largest rectangle in it, m.
        outline: Its corners, in m from the centre along the first two axes.
        slope: Its angle from level, rad.
    """

    centre: Array
    axes: Array
    half_size: Array
    outline: Array
    slope: float

    @property
    def is_rectangle(self) -> bool:
        return bool((abs(self.outline) < self.half_size + _FLATNESS / 2).all())

    @property
    def size(self) -> str:
        return "{:.3f} × {:.3f} m".format(*np.ptp(self.outline, axis=0))


def find_sole(anatomy: Anatomy, leg: int, name: str) -> Sole:
    """The footprint of the named geom, or of a body's solid geoms, and its largest rectangle."""
    geoms = _sole_geoms(anatomy, leg, name)
    points = np.vstack([_support_points(anatomy, geom) for geom in geoms])
    try:
        up = _underside_normal(points, anatomy.standing.xanchor[anatomy.joints[leg, 0]])
        heights = points @ up
        footprint = points[heights < heights.min() + _FLATNESS]
        forward = _long_axis(anatomy, geoms, up)
        axes = np.column_stack([forward, np.cross(up, forward), up])
        centre, half_size = _inscribed_rectangle(footprint @ axes[:, :2])
        if half_size.min() >= _MIN_HALF_SIZE:
            outline = _corners(footprint @ axes[:, :2] - centre)
            slope = float(np.arccos(min(up[2], 1.0)))
            return Sole(axes @ (*centre, heights.min()), axes, half_size, outline, slope)
    except (QhullError, ValueError):  # a point, a line, or no face that looks down
        pass
    raise RobotError(
        f"sole {name!r} has no flat underside to stand on; "
        "for a foot made of several geoms, name their body"
    )


def review_sole(anatomy: Anatomy, leg: int, sole: Sole, name: str) -> Iterator[str]:
    """Yield warnings. Raises RobotError for a small sloping face, which cannot be a sole."""
    if sole.slope > _MAX_SLOPE:
        found = f"sole {name!r} has an underside of {sole.size} that slopes by {sole.slope:.2f} rad"
        found += f" ({np.degrees(sole.slope):.0f}°)"
        hip = anatomy.standing.xanchor[anatomy.hips[leg]]
        if np.ptp(sole.outline[:, 0]) < _MIN_SLOPED_LENGTH * np.linalg.norm(hip - sole.centre):
            raise RobotError(f"{found}: name the flat geom that the foot stands on")
        yield f"{found}; the ankle is turned to level it"
    if (2 * sole.half_size < _MIN_FILL * np.ptp(sole.outline, axis=0)).any():
        length, width = 2 * sole.half_size
        yield (
            f"a sole of {sole.size} is no rectangle: it stands on its own outline, but the "
            f"controller keeps the CoP in a box of {length:.3f} × {width:.3f} m"
        )


def check_clearance(anatomy: Anatomy, leg: int, sole: Sole) -> None:
    """Refuse a leg that reaches below its sole, since that would count as a fall at once."""
    model = anatomy.model
    for geom, body in enumerate(model.geom_bodyid):
        on_leg = anatomy.links.get(body) in anatomy.joints[leg, :-2].tolist()
        if not (on_leg and can_collide(model, geom)):
            continue
        if ((_support_points(anatomy, geom) - sole.centre) @ sole.axes[:, 2]).min() <= 0:
            raise RobotError(
                f"geom {model.geom(geom).name or geom!r} of body {model.body(body).name!r} reaches "
                f"below the {SIDES[leg]} sole: shorten it, or set its contype and conaffinity to 0"
            )


def _sole_geoms(anatomy: Anatomy, leg: int, name: str) -> list[int]:
    model = anatomy.model
    index = find(names(model, "geom") + names(model, "body"), name, "geom or body")
    if index < model.ngeom:
        geoms = [index]
    else:
        own = np.flatnonzero(model.geom_bodyid == index - model.ngeom).tolist()
        geoms = [geom for geom in own if can_collide(model, geom)] or own
    if not geoms:
        raise RobotError(f"sole {name!r} is a body with no geom")
    ankle = anatomy.joints[leg, -1]
    if anatomy.links.get(model.geom_bodyid[geoms[0]]) != ankle:
        raise RobotError(
            f"sole {name!r} is not on the {SIDES[leg]} foot, beyond {model.joint(ankle).name!r}"
        )
    return geoms


def _support_points(anatomy: Anatomy, geom: int) -> Array:
    """Points of a geom, among them all that can touch a floor beneath it."""
    model, data = anatomy.model, anatomy.standing
    size, shape = model.geom_size[geom], model.geom_type[geom]
    axes = data.geom_xmat[geom].reshape(3, 3)
    down = -axes[2]  # in the geom's frame
    ends = np.array([[0, 0, size[1]], [0, 0, -size[1]]])
    if shape == _SHAPE.mjGEOM_BOX:
        local = size * np.array(list(itertools.product((-1, 1), repeat=3)))
    elif shape == _SHAPE.mjGEOM_CAPSULE:
        local = ends + size[0] * down
    elif shape == _SHAPE.mjGEOM_CYLINDER:
        angle = np.linspace(0, 2 * np.pi, 64, endpoint=False)
        rim = size[0] * np.column_stack([np.cos(angle), np.sin(angle), 0 * angle])
        local = np.vstack([rim + end for end in ends])
    elif shape == _SHAPE.mjGEOM_SPHERE:
        local = size[0] * down[None]
    elif shape == _SHAPE.mjGEOM_ELLIPSOID:
        local = (size**2 * down / np.linalg.norm(size * down))[None]
    else:
        local = mesh_vertices(model, geom)
    return data.geom_xpos[geom] + local @ axes.T


def _underside_normal(points: Array, hip: Array) -> Array:
    """The upward normal of the hull's largest downward face. The hip gives the hull a volume."""
    hull = ConvexHull(np.vstack([points, hip]))
    corners = hull.points[hull.simplices]
    areas = np.linalg.norm(
        np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1
    )
    downward = hull.equations[:, 2] < -0.7
    normals, areas = hull.equations[downward, :3], areas[downward]
    _, face = np.unique(normals.round(3) + 0.0, axis=0, return_inverse=True)
    face = face.ravel()
    normal = areas @ (normals * (face == np.bincount(face, areas).argmax())[:, None])
    return -normal / np.linalg.norm(normal)


def _long_axis(anatomy: Anatomy, geoms: list[int], up: Array) -> Array:
    """The sole's forward direction: a box's edge, as toes may point out; else straight ahead."""
    forward = anatomy.axes[:, 0]
    if anatomy.model.geom_type[geoms[0]] == _SHAPE.mjGEOM_BOX:
        edges = anatomy.standing.geom_xmat[geoms[0]].reshape(3, 3).T
        edges = np.vstack([edges, -edges])
        forward = edges[(edges @ forward).argmax()]
    forward = forward - (forward @ up) * up
    return forward / np.linalg.norm(forward)


def _inscribed_rectangle(points: Array) -> tuple[Array, Array]:
    """Centre and half size of the largest upright rectangle at the middle of a convex outline."""
    centre, extent = (points.max(axis=0) + points.min(axis=0)) / 2, np.ptp(points, axis=0) / 2
    edges = ConvexHull(points - centre).equations
    shapes = np.column_stack([np.ones(201), np.geomspace(0.25, 4, 201)]) * extent
    scales = (-edges[:, 2] / (shapes @ np.abs(edges[:, :2]).T)).min(axis=1)
    fitted = shapes * scales[:, None]
    return centre, fitted[fitted.prod(axis=1).argmax()]


def _corners(points: Array) -> Array:
    """The convex outline, less the corners that add least to its area."""
    corners = points[ConvexHull(points).vertices]
    while len(corners) > _MAX_CORNERS:
        before, after = (np.roll(corners, way, axis=0) - corners for way in (1, -1))
        areas = abs(before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0])
        corners = np.delete(corners, areas.argmin(), axis=0)
    return corners
