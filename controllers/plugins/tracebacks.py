"""Describing an exception in a run so that it points at the user's own code."""

import contextlib
import traceback
from pathlib import Path

from controllers.plugins.imports import PACKAGES, TOP, is_library


def describe_error(error: BaseException) -> str:
    """One line, which ends with the innermost place that is neither ours nor a library's."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if not _is_ours(f.filename)]
    users = [frame for frame in frames if not is_library(frame.filename)]
    text = f"{type(error).__name__}: {' '.join(str(error).split())}"
    # With no such place, the plug-in is itself installed, and the first frame outside ours is its.
    for frame in users[-1:] or frames[:1]:
        return f"{text} ({Path(frame.filename).name}:{frame.lineno})"
    return text


def users_traceback(error: BaseException) -> str:
    """The traceback from where it leaves our code, or an empty string if it never does."""
    entry = error.__traceback__
    while entry and _is_ours(entry.tb_frame.f_code.co_filename):
        entry = entry.tb_next
    return "".join(traceback.format_exception(type(error), error, entry)) if entry else ""


def _is_ours(file: str) -> bool:
    """Also true of the standard library's modules through which we call the user's code."""
    if file.startswith("<frozen") or file == contextlib.__file__:
        return True
    return any(Path(file).resolve().is_relative_to(TOP / name) for name in PACKAGES)
