from controllers.state import Record
from controllers.stepping import follow_gait
from replanner.jit import compiled


@compiled
def plan_guarded(controller: Record, table: Record) -> None:
    follow_gait(controller, 1.0)
