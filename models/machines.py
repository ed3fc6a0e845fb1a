"""The dimensions, masses and motors of the two exoskeletons, `simple` and `faithful`.

Masses, lengths, torque limits and servo gains follow the model of Wandercraft's Atalante that
Caltech's AMBER Lab published. So do the faithful machine's joint positions, ranges, centres of
mass and trunk inertia. The rest of how mass is spread within a link is our estimate.
"""

from collections.abc import Callable
from typing import NamedTuple

from models import patient as human
from models.inertia import Inertial, Vector, uniform_box
from models.settings import MachineName, Patient

HIP_WIDTH = 0.178  # m between the frontal hip axes
OUTBOARD = 0.169  # m from the patient's leg out to the machine's
ANKLE_HEIGHT = 0.165  # m
SOLE_HALF_SIZE = (0.1375, 0.06, 0.01)  # m
SOLE_AHEAD = 0.06  # m from the ankle to the sole's centre


class Joint(NamedTuple):
    """A joint of the left leg, with its motor. The right leg is its mirror image."""

    name: str
    link: str  # the body that it moves
    axis: Vector
    range: tuple[float, float]  # rad
    torque_limit: float  # N·m
    stiffness: float  # N·m/rad
    damping: float  # N·m·s/rad
    offset: Vector = (0, 0, 0)  # m, from the patient's own joint


_LEG = (
    Joint("hip_frontal", "hip_back", (1, 0, 0), (-0.4, 0.4), 350, 41000, 500),
    Joint("hip_transverse", "hip_side", (0, 0, 1), (-0.4, 0.4), 180, 16000, 140),
    Joint("hip_sagittal", "thigh", (0, 1, 0), (-2.0, 0.3), 219, 16000, 140),
    Joint("knee", "shank", (0, 1, 0), (0.0, 1.9), 219, 24000, 200),
    Joint("ankle_sagittal", "ankle", (0, 1, 0), (-0.8, 0.4), 184, 3800, 30),
    Joint("ankle_henke", "foot", (0.788, 0, 0.616), (-0.55, 0.55), 82, 2500, 15),
)
_FAITHFUL_JOINTS = {
    "hip_frontal": {"range": (-0.2, 0.3)},
    "hip_transverse": {"range": (-0.2, 0.3), "offset": (-0.135, OUTBOARD, 0)},
    "ankle_sagittal": {"range": (-0.3, 0.2)},
    "ankle_henke": {"range": (-0.3, 0.3)},
}


class Machine(NamedTuple):
    """An exoskeleton without its patient. Positions are of the left side, from the patient's joint.

    Attributes:
        leg: The joints, from hip to ankle.
        thigh: The thigh's length, as a fraction of the patient's height.
        shank: The shank's length, likewise.
        ankle_out: How far the ankle is outboard of the patient's hip, m.
        toe_out: The outward yaw of both ankle axes, rad.
        back: The part that is fixed to the pelvis.
        links: Gives each link's inertia by name, from the thigh's and the shank's lengths in m.
    """

    leg: tuple[Joint, ...]
    thigh: float
    shank: float
    ankle_out: float
    toe_out: float
    back: Inertial
    links: Callable[[float, float], dict[str, Inertial]]


def _simple_links(thigh: float, shank: float) -> dict[str, Inertial]:
    return {
        "hip_back": uniform_box(3.68, (-0.15, 0.5 * OUTBOARD, 0), (0.1, 0.2, 0.12)),
        "hip_side": uniform_box(4.42, (-0.05, OUTBOARD, 0), (0.2, 0.1, 0.14)),
        "thigh": uniform_box(8.21, (0, 0.9 * OUTBOARD, -0.5 * thigh), (0.12, 0.1, 1.1 * thigh)),
        "shank": uniform_box(10.64, (0, 0.75 * OUTBOARD, -0.45 * shank), (0.14, 0.14, shank)),
        "ankle": uniform_box(1.68, (-0.03, 0, -0.02), (0.14, 0.14, 0.06)),
        "foot": uniform_box(3.12, (0.02, 0, -0.115), (0.275, 0.12, 0.08)),
    }


def _faithful_links(thigh: float, shank: float) -> dict[str, Inertial]:
    """Placed so that, with the default patient, each link's centre of mass is the published one."""
    coms = {
        "hip_back": (-0.187, 0.096, 0.018),
        "hip_side": (-0.066, 0.160, 0.004),
        "thigh": (0.025, 0.270, -0.501 * thigh),
        "shank": (-0.065, 0.104, -0.515 * shank),
        "ankle": (-0.044, 0.056, -0.039),
        "foot": (-0.042, 0, -0.105),
    }
    links = _simple_links(thigh, shank)
    return {name: inertial._replace(com=coms[name]) for name, inertial in links.items()}


_BACK = uniform_box(11.47, (-0.2, 0, 0.245), (0.12, 0.3, 0.5))

MACHINES: dict[MachineName, Machine] = {
    "simple": Machine(_LEG, human.THIGH, human.SHANK, 0.0, 0.0, _BACK, _simple_links),
    "faithful": Machine(
        leg=tuple(joint._replace(**_FAITHFUL_JOINTS.get(joint.name, {})) for joint in _LEG),  # type: ignore[arg-type]
        thigh=0.380 / Patient().height,
        shank=0.408 / Patient().height,
        ankle_out=0.0045,
        toe_out=0.1396,
        # The published trunk has three times the roll and pitch inertia that its shape suggests.
        back=_BACK._replace(gyration=(0.709, 0.709, _BACK.gyration[2])),
        links=_faithful_links,
    ),
}
