"""Running scenarios: one, many in parallel, or a stored one again."""
