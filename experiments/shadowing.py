"""Refusing to import a user's module in place of one of our packages.

Python searches a script's own folder first, and names such as `models` and `sim` are common.
"""

from importlib.util import find_spec
from pathlib import Path


def refuse_shadowed(*packages: str) -> None:
    """Raise ImportError if importing one of these would find another module than ours."""
    top = Path(__file__).resolve().parents[1]
    for name in packages:
        spec = find_spec(name)
        if spec and spec.origin and Path(spec.origin).resolve().parent != top / name:
            raise ImportError(
                f"{spec.origin} hides exowalk's package {name!r}; rename it, or use `python -P`"
            )
