"""Input that can be used, but perhaps not as the user meant it."""

import warnings


class InputWarning(UserWarning):
    """The command line prints each once, on a line of its own. Workers keep quiet."""


def caution(text: str) -> None:
    warnings.warn(text, InputWarning, stacklevel=2)
