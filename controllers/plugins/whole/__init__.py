"""Whole controllers, which read the sensors and command the joints, in Python or native code."""
