"""Reads the user's own biped, and rebuilds it in the form that the controller works with."""
