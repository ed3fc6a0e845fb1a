"""Records: named fields in fixed memory, which compiled code and Python both read by name.

A record is declared as a class with annotated fields, and its NumPy dtype is derived from those:

    class Foot(Record):
        force: float  # N
        moment: complex  # N·m

    class Sensors(Record):
        angles: Annotated[Floats, (2, 6)]  # rad
        feet: Annotated[Records[Foot], (2,)]

The class is never instantiated. At run time a record is one element of a NumPy record array, which
is what numba compiles for; the class tells mypy and an editor what that element holds.
"""

import inspect
import typing
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Protocol, Self, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bytes = NDArray[np.uint8]
Int32 = Annotated[int, np.int32]  # C's `int32_t`; a plain `int` has 64 bits
Address = Annotated[int, np.intp]  # of memory or of a function, in this process; 0 if there is none
Addresses = NDArray[np.intp]


class Record:
    """The base of a record's declaration. Its fields are laid out as a C struct's would be."""

    dtype: ClassVar[np.dtype]

    def __init_subclass__(cls) -> None:
        cls.dtype = _format(cls)

    if TYPE_CHECKING:  # as NumPy's records: a field by its name, and a copy of the whole

        def __getitem__(self, field: str) -> Any: ...
        def __setitem__(self, field: str, value: Any) -> None: ...
        def copy(self) -> Self: ...
        def item(self) -> tuple[Any, ...]: ...


Element = TypeVar("Element", bound=Record, covariant=True)
Declared = TypeVar("Declared", bound=Record)


class Records(Protocol[Element]):
    """An array of records. Indexed with a field's name, it gives that field of them all."""

    @overload
    def __getitem__(self, index: str) -> Any: ...
    @overload
    def __getitem__(self, index: int | tuple[int, ...]) -> Element: ...
    def __setitem__(self, field: str, values: Any) -> None: ...
    def __iter__(self) -> Iterator[Element]: ...
    def __len__(self) -> int: ...


def blank(kind: type[Declared]) -> Declared:
    """A new record of this kind, with every field zero."""
    return np.zeros(1, kind.dtype).view(np.recarray)[0]


def memory_of(record: Record, field: str) -> Bytes:
    """A field's own bytes, which Python reaches many times faster than it does the field."""
    kind, offset = typing.cast(Any, record.dtype.fields)[field][:2]
    return np.asarray(record).reshape(1).view(np.uint8)[offset : offset + kind.itemsize]


def _format(kind: Any) -> Any:
    """NumPy's description of a field with this annotation."""
    if typing.get_origin(kind) is Annotated:
        kind, detail = typing.get_args(kind)[:2]  # a shape, a NumPy type or a description
        if not isinstance(detail, tuple):
            return _format(kind) if isinstance(detail, str) else detail
        while arguments := typing.get_args(kind):  # down to the element of the array
            kind = arguments[-1]
        return _format(kind), detail
    if hasattr(kind, "model_fields"):  # a settings class: each setting is held as a float
        return np.dtype([(name, float) for name in kind.model_fields], align=True)
    if fields := inspect.get_annotations(kind):  # a record, or a named tuple
        return np.dtype([(name, _format(own)) for name, own in fields.items()], align=True)
    return np.int64 if kind is int else kind
