"""The plant, its sensors, the closed loop, and what a run leaves behind."""
