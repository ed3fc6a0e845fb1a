"""The built-in planners. A new one is a module with a `BuiltIn`, and its line here."""

from controllers.planners import guarded, ignore, naive, replan

PLANNERS = {
    "naive": naive.PLANNER,
    "replan": replan.PLANNER,
    "guarded": guarded.PLANNER,
    "ignore": ignore.PLANNER,
}
