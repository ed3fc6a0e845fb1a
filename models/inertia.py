"""Rigid lumps of mass, and their sum."""

from collections.abc import Sequence
from typing import NamedTuple

import mujoco
import numpy as np
from numpy.typing import ArrayLike

Vector = tuple[float, float, float]


class Lump(NamedTuple):
    """A rigid part of a body."""

    mass: float  # kg
    centre: Vector  # m, in the body's frame
    gyration: Vector  # m, the radii of gyration about its principal axes
    axes: ArrayLike = np.eye(3)  # the principal axes, as columns

    def moved(self, shift: Vector) -> "Lump":
        x, y, z = (here + by for here, by in zip(self.centre, shift, strict=True))
        return self._replace(centre=(x, y, z))


def block(mass: float, centre: Vector, size: Vector) -> Lump:
    """A uniform box with edges of the given full lengths."""
    x, y, z = (edge**2 / 12 for edge in size)
    return Lump(mass, centre, ((y + z) ** 0.5, (x + z) ** 0.5, (x + y) ** 0.5))


def set_inertia(body: mujoco.MjsBody, lumps: Sequence[Lump]) -> None:
    """Give a body the mass, centre of mass and inertia of the lumps together."""
    masses, centres, gyrations, axes = (np.array(column) for column in zip(*lumps, strict=True))
    centre = masses @ centres / masses.sum()
    arms = centres - centre
    spread = arms.T * masses @ arms
    own = np.einsum("n,nij,nj,nkj->ik", masses, axes, gyrations**2, axes)
    tensor = own + spread.trace() * np.eye(3) - spread
    body.explicitinertial = True
    body.mass = masses.sum()
    body.ipos = centre
    body.fullinertia = tensor[(0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2)]
