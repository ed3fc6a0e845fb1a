"""The nominal gait: how it is made for a body, and how it is played."""
