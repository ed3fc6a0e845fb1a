"""Records: named fields in fixed memory, which compiled code and Python both read by name."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.settings import Settings

TICK = 0.001  # s

Record = Any  # one element of a record array


def layout(**fields: Any) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


def blank(dtype: np.dtype) -> Record:
    return np.zeros(1, dtype).view(np.recarray)[0]


def memory_of(record: Record, field: str) -> NDArray[np.uint8]:
    """A field's own bytes, which Python reaches many times faster than it does the field."""
    kind, offset = record.dtype.fields[field][:2]
    whole = np.asarray(record).reshape(1).view(np.uint8)
    return whole[offset : offset + kind.itemsize]


def numbers_of(settings: type[Settings]) -> np.dtype:
    """A record with a float for each of the settings' fields."""
    return layout(**dict.fromkeys(settings.model_fields, float))


def as_numbers(settings: Settings) -> tuple[float, ...]:
    """The value of a `numbers_of` record."""
    return tuple(settings.model_dump().values())


VECTOR = layout(x=float, y=float, z=float)
