"""A planner of your own: the exact replanner, with the patient's request kept within limits.

exowalk walk --planner examples/planner.py:Cautious --magnitude 0.3 --duration 0.5 --start 0.1
"""

from controllers import Pace, StepState
from replanner import InfeasibleError, Plan, Problem, replan

TICK = 0.001  # s


class Cautious:
    def __init__(self) -> None:
        self.last: Plan | None = None
        self.age = 0.0  # s since the last plan was made

    def plan(self, step: StepState) -> Pace:
        if not step.single_support:
            self.last = None
            return Pace(speed=1.0)  # no CoP: follow the gait
        remaining = (1.0 - step.phase) * step.nominal_duration
        self.age += TICK
        if self.last is None or self.last.duration - self.age > 0.03:
            problem = Problem(
                omega=step.omega,
                com=step.com,
                com_velocity=step.com_velocity,
                final_com=step.final_com,
                final_com_velocity=step.final_com_velocity,
                cop_min=-0.6 * step.half_sole,
                cop_max=0.6 * step.half_sole,
            )
            speed = min(max(step.request, 0.5), 1.5)
            try:
                self.last, self.age = replan(problem, remaining / speed), 0.0
            except InfeasibleError:
                if self.last is None:
                    raise
        time_left = max(self.last.duration - self.age, TICK)
        # The CoP is held for a tick, so take it from the middle of that tick.
        cop = self.last.cop(self.last.duration - time_left + TICK / 2)
        return Pace(speed=remaining / time_left, cop=cop)
