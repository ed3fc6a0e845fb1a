"""What a sweep is asked to do: its settings and scenarios, checked before any run."""
