"""The suite of seeded faults and harmless changes by which the gate itself is measured."""
