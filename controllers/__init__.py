"""Gait, planners, stabilizer and inverse kinematics: measurements in, joint commands out."""
