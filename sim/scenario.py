"""What goes into a run: the set-up that many runs share, and one run's scenario."""

from typing import Literal

from pydantic import Field

from controllers.settings import ControllerSettings
from models.errors import ConfigError
from models.settings import MachineName, Mismatch, Patient, Physics, RobotFile
from sim.trace import MAX_SPEED, Trace


class Setup(ControllerSettings):
    """All that decides a run apart from its scenario: the controller, the body and the length.

    Examples:
        >>> Setup(planner="guarded", machine="faithful").seconds
        10.0
    """

    machine: MachineName = Field(
        "simple", description="faithful has the published geometry and ranges"
    )
    patient: Patient = Field(Patient(), description="who is in the exoskeleton")
    robot: RobotFile | None = Field(None, description="your own biped, in its place")
    physics: Physics = Field(Physics(), description="the simulator's numerical settings")
    trace: Trace | None = Field(None, description="the recorded request that a scenario may play")
    seconds: float = Field(10.0, ge=1.0, le=600.0, description="s simulated in each run")
    until_settled: bool = Field(False, description="end each run once it has settled; quicker")

    def body(self, scenario: "Scenario") -> Patient | RobotFile:
        """The body that walks in a scenario, as the controller knows it.

        Args:
            scenario: It may name another patient than the set-up's.

        Returns:
            The patient in the exoskeleton, or the user's own robot.

        Raises:
            ConfigError: If the user's own robot is combined with a machine or a patient.
        """
        if self.robot and self.machine != "simple":
            raise ConfigError(
                f"machine = {self.machine!r} and [robot] exclude each other; keep one"
            )
        height, mass = scenario.patient_height, scenario.patient_mass
        if self.robot is None:
            return Patient(height=height or self.patient.height, mass=mass or self.patient.mass)
        if height or mass:
            raise ConfigError("patient_height and patient_mass do not apply to your own robot")
        return self.robot


class NudgedSetup(Setup):
    """A set-up whose runs start from a pose that is moved by far less than any sensor could tell.

    The soles start exactly on the floor, so rounding decides which of them touch it on the first
    tick. A nudge decides that instead, as another processor's rounding might have.
    """

    nudge: tuple[float, float]  # the pelvis's lift in m, and its roll in rad


class Scenario(Mismatch):
    """One run's request, push, patient and mismatch. Its fields are columns of `runs.csv`.

    Every request but a trace begins when the single support of `disturbed_step` reaches the phase
    `start`. With `request_by="effort"` it is what the patient intends, and the controller has to
    read it from their torques. A spasm begins when a push would, at `push_start`.

    | request | speed asked for |
    |---|---|
    | square | `magnitude` for `duration` s |
    | stop | 0 for `duration` s |
    | hold | `magnitude` to the end of the run |
    | sine | 1 + (`magnitude` - 1) sin(2πt / `duration`), to the end of the run |
    | random | within 1 ± abs(`magnitude` - 1), drawn anew every `duration` s, to the end |
    | trace | the set-up's trace |

    Examples:
        Ask for a fifth of the nominal speed for 0.8 s, from the middle of the swing:

        >>> pause = Scenario(magnitude=0.2, duration=0.8, start=0.5)
    """

    request: Literal["square", "stop", "sine", "random", "trace", "hold"] = Field(
        "square", description="the shape of the speed request"
    )
    magnitude: float = Field(1.0, ge=0.0, le=MAX_SPEED, description="speed; 1 is nominal")
    duration: float = Field(0.0, ge=0.0, le=600.0, description="s")
    start: float = Field(0.0, ge=0.0, le=1.0, description="phase of the disturbed step")
    push_force: float = Field(0.0, ge=0.0, le=1e5, description="N, level, on the trunk")
    push_direction: float = Field(0.0, ge=-360.0, le=360.0, description="deg; 0 forward, 90 left")
    push_start: float = Field(0.0, ge=0.0, le=1.0, description="phase of the disturbed step")
    push_duration: float = Field(0.1, gt=0.0, le=10.0, description="s")
    patient_height: float | None = Field(None, ge=1.55, le=1.90, description="m; else the set-up's")
    patient_mass: float | None = Field(None, ge=45.0, le=100.0, description="kg; else the set-up's")
    patient_torque: float = Field(0.0, ge=0.0, le=200.0, description="N·m RMS at hips and knees")
    sensor_noise: float = Field(0.0, ge=0.0, le=50.0, description="1 is a realistic level")
    sensor_bias: float = Field(0.0, ge=0.0, le=50.0, description="1 is a realistic level")
    sensor_delay: float = Field(0.0, ge=0.0, le=0.05, description="s, in whole ticks")
    command_delay: float = Field(0.0, ge=0.0, le=0.05, description="s, to the servos; whole ticks")
    jitter: float = Field(0.0, ge=0.0, le=1e-3, description="rad of noise in the first posture")
    seed: int = Field(0, ge=0, lt=2**31, description="of all that is random in the run")
    disturbed_step: int = Field(3, ge=1, le=1000, description="that the request and push begin in")
    request_by: Literal["script", "effort"] = Field(
        "script", description="effort: the patient intends the request, and the controller reads it"
    )
    patient_strength: float = Field(30.0, ge=0.0, le=200.0, description="N·m, the most effort")
    spasticity: float = Field(0.0, ge=0.0, le=50.0, description="N·m·s/rad against fast stretch")
    spasm: float = Field(
        0.0, ge=-200.0, le=200.0, description="N·m that flex the swing leg, from push_start"
    )
