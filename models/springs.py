"""A structure that bends: roll and pitch springs that the encoders do not see."""

import mujoco

from models.settings import Mismatch

SPRUNG = (0, 4)  # the places in a leg of the joints that have springs before them: hip and ankle
_DAMPING = 0.005  # s, times the stiffness
_ARMATURE = 0.02  # kg·m²
_RIGID = 1e-6  # rad per kN·m; less would only trouble the solver


def add_springs(link: mujoco.MjsBody, place: int, mismatch: Mismatch) -> None:
    """Call it before the link's own joint is added, so that they are on the parent's side."""
    flexibility = mismatch.flexibility * (1.0 + mismatch.flexibility_error)
    if place in SPRUNG and flexibility > _RIGID:
        stiffness = 1000.0 / flexibility
        for name, axis in ("roll", (1, 0, 0)), ("pitch", (0, 1, 0)):
            link.add_joint(
                name=f"{link.name}_{name}_spring",
                axis=axis,
                stiffness=stiffness,
                damping=_DAMPING * stiffness,
                armature=_ARMATURE,
            )
