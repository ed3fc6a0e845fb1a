"""What the guarded planner keeps from one tick to the next."""

from controllers.planners.guarded.settings import GuardedSettings
from replanner.compiler.records import Record


class GuardedState(Record):
    settings: GuardedSettings
    alarm: float  # 0 in a calm walk; 1 or more for a while after a DCM error has been adopted
