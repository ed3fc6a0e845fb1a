"""Showing a recorded run: as a film, or in MuJoCo's viewer."""
