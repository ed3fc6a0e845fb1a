"""Scenarios, sweeps, statistics and figures."""
