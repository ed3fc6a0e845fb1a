"""The control period."""

TICK = 0.001  # s
