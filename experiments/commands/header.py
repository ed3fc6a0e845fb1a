"""`exowalk header`."""

from importlib.resources import files


def header() -> None:
    """Print exowalk.h, the C interface of a whole controller in a shared library."""
    print((files("controllers") / "plugins/whole/exowalk.h").read_text("utf-8"), end="")
