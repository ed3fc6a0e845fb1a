"""The user's own code: what it is given, how it is loaded, and how the loop calls it."""
