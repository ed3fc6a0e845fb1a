"""Checking the numbers that a plug-in answers with."""

import math
import reprlib
from typing import Any

import numpy as np


def numbers(name: str, value: Any, shape: tuple[int, ...]) -> list[float]:
    """Flat. Raises ValueError, with the field's name, unless they are finite and of that shape."""
    try:
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        array = np.empty(0)
    flat: list[float] = array.ravel().tolist()
    if array.shape != shape or not math.isfinite(sum(flat)):
        given = array.tolist() if flat else value
        raise ValueError(
            f"{name} must be finite numbers of shape {shape}, not {reprlib.repr(given)}"
        )
    return flat
