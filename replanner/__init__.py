"""Linear inverted pendulum maths: feasible step durations and the least-effort CoP."""
