"""Structural flexibility: roll and pitch springs whose deflection the encoders do not see."""

import mujoco

from models.settings import Mismatch

# The indices in a leg of the joints that have springs before them: hip and ankle.
FLEXIBLE_JOINTS = (0, 4)
_DAMPING = 0.005  # s, a spring's damping over its stiffness
_ARMATURE = 0.02  # kg·m²
_RIGID = 1e-6  # rad per kN·m; a stiffer structure counts as rigid, or it would upset the solver


def add_springs(link: mujoco.MjsBody, index: int, mismatch: Mismatch) -> None:
    """Add a link's springs, if it has any. Call this before adding the link's own joint."""
    flexibility = mismatch.flexibility * (1.0 + mismatch.flexibility_error)
    if index in FLEXIBLE_JOINTS and flexibility > _RIGID:
        stiffness = 1000.0 / flexibility
        for name, axis in ("roll", (1, 0, 0)), ("pitch", (0, 1, 0)):
            link.add_joint(
                name=f"{link.name}_{name}_spring",
                axis=axis,
                stiffness=stiffness,
                damping=_DAMPING * stiffness,
                armature=_ARMATURE,
            )
