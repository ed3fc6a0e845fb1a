"""Errors as the single line that a user reads."""

import contextlib
import difflib
import reprlib
import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import Any


def one_line(error: BaseException) -> str:
    """What went wrong, without a traceback or pydantic's layout."""
    pydantic = sys.modules.get("pydantic")  # not imported here: `--help` must stay quick
    if pydantic and isinstance(error, pydantic.ValidationError):
        text = describe_field_error(error.errors()[0])
    elif isinstance(error, OSError) and error.filename and error.strerror:
        text = f"{error.filename}: {error.strerror}"
    else:
        text = str(error) or type(error).__name__
    return abridged(" ".join(line.strip() for line in text.splitlines()))


def abridged(text: str, most: int = 1500) -> str:
    """The text, with its middle left out if it is longer than `most` characters."""
    return text if len(text) <= most else f"{text[: most // 2]} ... {text[-most // 2 :]}"


@contextlib.contextmanager
def raised_as(kind: type[ValueError]) -> Iterator[None]:
    """Give a general reader's refusal the type that belongs to the file being read."""
    try:
        yield
    except ValueError as error:
        raise kind(str(error)) from None


def describe_field_error(detail: Mapping[str, Any]) -> str:
    """One of a pydantic `ValidationError`'s errors, as "gait.step_length = -1: should be ..."."""
    key = ".".join(part for part in detail["loc"] if isinstance(part, str))
    reason = detail["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if detail["type"] == "missing":
        return f"{key} is missing"
    if not key:
        return reason
    if detail["type"] == "value_error":
        return f"{key}: {reason}"
    return f"{key} = {reprlib.repr(detail['input'])}: {reason[0].lower()}{reason[1:]}"


def unknown_name(kind: str, name: str, valid: Iterable[str]) -> str:
    """Say that a name is unknown, with the nearest valid one or else all of them."""
    valid, name = list(valid), abridged(name, 100)
    nearest = difflib.get_close_matches(name.lower(), valid, n=1)
    hint = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(valid)}"
    return f"unknown {kind} {name!r}; {hint}"
