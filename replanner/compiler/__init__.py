"""The machinery that compiles the per-tick code with numba, and caches it on disk."""
