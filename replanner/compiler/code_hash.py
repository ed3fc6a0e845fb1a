"""A digest of what a function or a class does: its code, and all that the code names."""

import hashlib
import pickle
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

_PLAIN = (str, bytes, int, float, complex, type(None))


def code_hash(subject: Any, follows: Callable[[str], bool]) -> str:
    """Hash a function or a class, with all the code and constants that it reaches.

    `follows` is given a module's name. Code in a module that it rejects counts by its name alone.
    Comments and layout never change the hash.
    """
    digest, waiting = hashlib.sha256(), [subject]
    seen: dict[int, tuple[int, Any]] = {}  # by id: its number, and itself to keep that id taken
    while waiting:
        value = waiting.pop()
        if isinstance(value, _PLAIN):
            digest.update(repr(value).encode(errors="backslashreplace") + b"\0")
        elif isinstance(value, FunctionType | type | dict | list) and id(value) in seen:
            waiting.append(seen[id(value)][0])  # these can hold themselves
        else:
            if isinstance(value, FunctionType | type | dict | list):
                seen[id(value)] = len(seen), value
            parts = list(_parts(value, follows))
            waiting += [*parts, len(parts), type(value).__name__]
    return digest.hexdigest()


def _parts(value: Any, follows: Callable[[str], bool]) -> Iterator[Any]:
    if isinstance(value, tuple | list):
        yield from value
    elif isinstance(value, dict):
        yield from value.items()
    elif isinstance(value, set | frozenset):
        yield from sorted(map(repr, value))
    elif isinstance(value, CodeType):
        yield from (value.co_code, value.co_consts, value.co_names, value.co_argcount)
    elif isinstance(value, ModuleType):
        yield value.__name__
    elif isinstance(value, FunctionType | type) and not follows(value.__module__ or ""):
        yield from (value.__module__, value.__qualname__)
    elif isinstance(value, FunctionType):
        yield from _function_parts(value, follows)
    elif isinstance(value, type):
        yield value.__bases__
        yield from (
            (name, member)
            for name, member in vars(value).items()
            if not name.startswith("__") or isinstance(member, FunctionType)
        )
    elif isinstance(value, property):
        yield value.fget
    elif hasattr(value, "__wrapped__"):  # numba's, a cache's, or a static or class method
        yield value.__wrapped__
    else:
        try:
            yield pickle.dumps(value, 5)
        except Exception:  # a lock, a file or the like, which has no value to compare
            return


def _function_parts(function: FunctionType, follows: Callable[[str], bool]) -> Iterator[Any]:
    yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
    yield [cell.cell_contents for cell in function.__closure__ or ()]
    names = list(dict.fromkeys(_names(function.__code__)))
    for value in (function.__globals__[name] for name in names if name in function.__globals__):
        yield value
        if isinstance(value, ModuleType) and follows(value.__name__):
            yield [vars(value).get(name) for name in names]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
