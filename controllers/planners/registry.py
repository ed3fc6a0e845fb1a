"""The built-in planners by name. A new one is a module with a `BuiltIn`, and its line here."""

from controllers.planners import ignore, naive
from controllers.planners.guarded import planner as guarded
from controllers.planners.replan import planner as replan

PLANNERS = {
    "naive": naive.PLANNER,
    "replan": replan.PLANNER,
    "guarded": guarded.PLANNER,
    "ignore": ignore.PLANNER,
}
