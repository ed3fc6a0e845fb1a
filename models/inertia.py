"""The inertial properties of rigid parts, and of several parts together."""

from collections.abc import Sequence
from typing import NamedTuple

import mujoco
import numpy as np
from numpy.typing import ArrayLike

Vector = tuple[float, float, float]


class Inertial(NamedTuple):
    """The mass, centre of mass and inertia of a rigid part, in the frame of its body.

    Attributes:
        mass: kg.
        com: The centre of mass, m.
        gyration: The radii of gyration about the principal axes, m.
        axes: The principal axes, as columns.
    """

    mass: float
    com: Vector
    gyration: Vector
    axes: ArrayLike = np.eye(3)

    def shifted(self, shift: Vector) -> "Inertial":
        x, y, z = (value + change for value, change in zip(self.com, shift, strict=True))
        return self._replace(com=(x, y, z))


def uniform_box(mass: float, com: Vector, size: Vector) -> Inertial:
    """A box of uniform density. `size` has its edges' full lengths, in m."""
    x, y, z = (edge**2 / 12 for edge in size)
    return Inertial(mass, com, ((y + z) ** 0.5, (x + z) ** 0.5, (x + y) ** 0.5))


def set_inertia(body: mujoco.MjsBody, parts: Sequence[Inertial]) -> None:
    """Give a body the mass, centre of mass and inertia of the parts together.

    By the parallel-axis theorem, with r the offset of a part's centre of mass from the whole's:

        I = Σ m (R diag(gyration²) Rᵀ + |r|² 1 − r rᵀ)
    """
    masses, coms, gyrations, axes = (np.array(column) for column in zip(*parts, strict=True))
    com = masses @ coms / masses.sum()
    offsets = coms - com
    second_moment = offsets.T * masses @ offsets
    about_own_coms = np.einsum("n,nij,nj,nkj->ik", masses, axes, gyrations**2, axes)
    tensor = about_own_coms + second_moment.trace() * np.eye(3) - second_moment
    body.explicitinertial = True
    body.mass = masses.sum()
    body.ipos = com
    body.fullinertia = tensor[(0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2)]
