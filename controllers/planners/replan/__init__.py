"""The planner of the paper, which replans the rest of each single support on every tick."""
