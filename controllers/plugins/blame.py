"""An exception in a run, as one line that names the user's own code."""

import traceback
from pathlib import Path

from controllers.plugins.imports import PACKAGES, TOP, is_library


def describe_error(error: BaseException) -> str:
    """With the innermost line that is neither ours nor a library's, if there is one."""
    frames = traceback.extract_tb(error.__traceback__)
    foreign = [
        f for f in frames if not _is_ours(f.filename) and not f.filename.startswith("<frozen")
    ]
    users = [frame for frame in foreign if not is_library(frame.filename)]
    text = f"{type(error).__name__}: {' '.join(str(error).split())}"
    # Failing that, the plug-in is itself installed, and the first line outside ours is its own.
    for frame in users[-1:] or foreign[:1]:
        return f"{text} ({Path(frame.filename).name}:{frame.lineno})"
    return text


def users_traceback(error: BaseException) -> str:
    """As Python prints it, from where it leaves our code; nothing if it never does."""
    place = error.__traceback__
    while place and _is_ours(place.tb_frame.f_code.co_filename):
        place = place.tb_next
    return "".join(traceback.format_exception(type(error), error, place)) if place else ""


def _is_ours(file: str) -> bool:
    return any(Path(file).resolve().is_relative_to(TOP / package) for package in PACKAGES)
