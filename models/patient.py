"""The patient's segments, from height and mass.

Mass fractions, centres of mass and radii of gyration are Dempster's, and lengths are Drillis and
Contini's, as tabulated in D. A. Winter, Biomechanics and Motor Control of Human Movement. The
table is two-dimensional: the radii about a segment's long axis, the pelvis's shape and the fore
and aft positions are our estimates.
"""

from typing import NamedTuple

from models.inertia import Inertial, Vector
from models.settings import Mismatch, Patient

# Lengths, as fractions of the patient's height.
THIGH = 0.245
SHANK = 0.246
FOOT = 0.152
TORSO = 0.288  # from the hips to the shoulders
WAIST = 0.08  # from the hips to where the trunk bends


class Segments(NamedTuple):
    """The patient's body parts, with x forward and z up.

    Each is in the frame of the joint above it. The pelvis and the trunk are in that of the hips.
    """

    pelvis: Inertial
    trunk: Inertial  # all above the waist, with the head and arms
    thigh: Inertial
    shank: Inertial
    foot: Inertial


def segments(patient: Patient, mismatch: Mismatch) -> Segments:
    """The patient's true segments. Each has the mismatch's errors of mass and centre of mass."""
    height, mass = patient.height, patient.mass * (1 + mismatch.mass_error)
    shift = (mismatch.com_error_x, mismatch.com_error_y, mismatch.com_error_z)

    def segment(fraction: float, length: float, com: Vector, gyration: Vector) -> Inertial:
        return Inertial(
            fraction * mass, _scaled(length * height, com), _scaled(length * height, gyration)
        ).shifted(shift)

    # Pelvis and trunk add up to the table's "head, arms and trunk": 0.678 of the mass, centred
    # 0.626 of the way to the shoulders, with a radius of gyration of 0.496 of that length.
    return Segments(
        pelvis=segment(0.142, TORSO, (-0.043, 0, 0.1), (0.2, 0.18, 0.2)),
        trunk=segment(0.536, TORSO, (-0.043, 0, 0.765), (0.49, 0.456, 0.27)),
        thigh=segment(0.1, THIGH, (0, 0, -0.433), (0.323, 0.323, 0.15)),
        shank=segment(0.0465, SHANK, (0, 0, -0.433), (0.302, 0.302, 0.1)),
        foot=segment(0.0145, FOOT, (0.25, 0, -0.25), (0.12, 0.26, 0.26)),
    )


def _scaled(factor: float, vector: Vector) -> Vector:
    return factor * vector[0], factor * vector[1], factor * vector[2]
