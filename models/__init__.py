"""The exoskeleton, its patient, and the description of a robot."""
