"""From settings to a robot."""

from models.exoskeleton import exoskeleton
from models.looks import dress
from models.machines import MACHINES
from models.rig import Biped, compile_robot, rig
from models.robot import Robot
from models.settings import MachineName, Mismatch, Patient, Physics, RobotFile
from models.stage import set_stage


def build_robot(
    body: Patient | RobotFile = Patient(),
    physics: Physics = Physics(),
    mismatch: Mismatch = Mismatch(),
    *,
    visual: bool = False,
    machine: MachineName = "simple",
) -> Robot:
    """The exoskeleton with a patient in it, or the user's own biped, on a floor.

    `visual` adds what a film needs. The physics is the same to the bit, but slower.
    Raises ValueError for a robot that cannot be used.
    """
    return compile_robot(_assemble(body, physics, mismatch, visual, machine))


def export_mjcf(
    body: Patient | RobotFile = Patient(),
    physics: Physics = Physics(),
    *,
    machine: MachineName = "simple",
) -> str:
    """The model that is simulated, with its looks, as one MJCF text. Numbers are rounded."""
    biped = _assemble(body, physics, Mismatch(), True, machine)
    biped.spec.compile()
    return str(biped.spec.to_xml())


def _assemble(
    body: Patient | RobotFile,
    physics: Physics,
    mismatch: Mismatch,
    visual: bool,
    machine: MachineName,
) -> Biped:
    if machine not in MACHINES:
        raise ValueError(f"unknown machine {machine!r}: use {', '.join(MACHINES)}")
    if isinstance(body, RobotFile):
        from models.own.rebuild import own_robot  # loads SciPy, which takes half a second

        biped = own_robot(body, mismatch, visual)
    else:
        biped = exoskeleton(MACHINES[machine], body, mismatch)
        if visual:
            dress(biped, MACHINES[machine], body)
    rig(biped, physics, mismatch)
    if visual:
        set_stage(biped.spec)
    return biped
