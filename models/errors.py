"""The errors and the warning that tell a user what is wrong with their input.

Each error is a `ValueError`. A program tells them apart by type, never by a message's wording.
"""

import warnings


class InputError(ValueError):
    """Something that the user gave cannot be used. The command line exits with status 2."""


class ConfigError(InputError):
    """A config, a setting or an argument is unknown, out of range or in conflict with another."""


class RobotError(InputError):
    """A robot's model file cannot be read, or does not describe a biped that can be simulated."""


class GaitError(InputError):
    """A gait's file cannot be read, or does not describe a walk."""


class NoGaitError(GaitError):
    """The gait is well formed, but this body cannot walk it in any posture."""


class TraceError(InputError):
    """A recorded speed request cannot be read, or cannot be played in the run."""


class PluginError(InputError):
    """The user's planner, stabilizer or controller cannot be loaded, or breaks its interface."""


class ResultsError(InputError):
    """Stored results or a baseline cannot be read, or do not fit what is asked of them."""


class InputWarning(UserWarning):
    """Input that can be used, but perhaps not as the user meant it.

    The command line prints each once, on a line of its own. Workers keep quiet.
    """


def caution(text: str) -> None:
    """Issue an `InputWarning`."""
    warnings.warn(text, InputWarning, stacklevel=2)
