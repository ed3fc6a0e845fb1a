"""A whole controller: play the nominal gait on the servos, and balance with the ankles.

exowalk walk --planner examples/controller.py:Ankles --magnitude 0.8 --duration 0.5
"""

import numpy as np

from exowalk import Command, GaitPoint, Readings, RobotInfo

PITCH, ROLL = [4, 10], [5, 11]  # the ankles' joints, left and right


def sway(readings: Readings, gait: GaitPoint, speed: float) -> tuple[np.ndarray, np.ndarray]:
    """The pelvis's tilt and its rate about x and y, less the gait's."""

    def tilt(w: float, x: float, y: float, z: float) -> np.ndarray:
        return 2 * np.array([w * x + y * z, w * y - x * z])

    rate = readings.gyro - speed * gait.gyro
    return tilt(*readings.orientation) - tilt(*gait.orientation), rate[:2]


class Ankles:
    period = 0.002  # s

    def __init__(self, stiffness: float = 2000.0, damping: float = 500.0) -> None:
        self.stiffness, self.damping = stiffness, damping  # N·m per rad, and per rad/s, of sway
        self.clock, self.speed = 0.0, 1.0  # s into the gait, and how fast it is played

    def start(self, robot: RobotInfo) -> None:
        self.gait = robot.gait

    def control(self, readings: Readings) -> Command:
        # It cannot replan, so it grants only a little of the request, and gently.
        self.speed += 10 * self.period * (min(max(readings.request, 0.85), 1.15) - self.speed)
        now = self.gait.at(self.clock)
        self.clock += self.speed * self.period
        return Command(
            angles=now.angles,
            rates=self.speed * now.rates,
            torques=now.torques + self.balance(*sway(readings, now, self.speed), now.loads),
            step=now.step,
            support=now.support,
            phase=now.phase,
            speed=self.speed,
        )

    def balance(self, tilt: np.ndarray, rate: np.ndarray, loads: np.ndarray) -> np.ndarray:
        torques = np.zeros(12)
        torques[ROLL], torques[PITCH] = np.outer(self.stiffness * tilt + self.damping * rate, loads)
        return torques
