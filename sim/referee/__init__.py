"""The referee: what the protocol measures on every tick, and the verdict on a finished run."""
