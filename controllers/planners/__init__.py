"""The built-in planners. A new one is a module with a `BuiltIn`, and its line here."""

from collections.abc import Callable

from controllers.planners import guarded, ignore, naive, replan
from controllers.records import Record
from replanner.jit import inlined

PLANNERS = {
    "naive": naive.PLANNER,
    "replan": replan.PLANNER,
    "guarded": guarded.PLANNER,
    "ignore": ignore.PLANNER,
}


def _choose_from(first: int) -> Callable[[Record, Record], None]:
    """Compiled code cannot index a list of functions, so it asks each in turn."""
    plan, *others = [planner.plan for planner in PLANNERS.values()][first:]
    if not others:
        return plan
    otherwise = _choose_from(first + 1)

    @inlined
    def choose(controller: Record, table: Record) -> None:
        if controller.planner == first:
            plan(controller, table)
        else:
            otherwise(controller, table)

    return choose


plan_built_in = _choose_from(0)
