"""The built-in planners. Each turns the speed request into a phase, a CoM and a CoP."""
