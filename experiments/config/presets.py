"""The settings that a named grid brings with it, beside its axes."""

from typing import Any, NamedTuple

from experiments.config.merging import set_keys

PATIENT = ("patient_height", "patient_mass")  # the scenario fields that change the body's size
_EXOSKELETON_ONLY = ("machine", "trunk_sway", *PATIENT)  # left out for the user's own robot


class Preset(NamedTuple):
    """What a named grid sets, unless the config sets it.

    Attributes:
        settings: Top-level keys of a config.
        draws: Keys of `[random]`.
        allows_unfitted: Whether a patient whom no gait fits gets a row, and is counted apart.
            Otherwise such a sweep is refused before it starts.
    """

    settings: dict[str, Any]
    draws: dict[str, Any]
    allows_unfitted: bool = False


def between(low: float, high: float) -> dict[str, float]:
    """A range for `[random]`."""
    return {"low": low, "high": high}


_REALISTIC_DRAWS = {
    "count": 1000,
    "seed": 4242,
    "patient_height": between(1.55, 1.90),
    "patient_mass": between(45.0, 100.0),
    "trunk_sway": between(0.0, 0.2),
    "request": ["square", "stop", "sine", "random"],
    "magnitude": between(0.1, 2.0),
    "duration": between(0.2, 1.5),
    "start": between(0.0, 1.0),
    "mass_error": between(-0.15, 0.15),
    **{f"com_error_{axis}": between(-0.02, 0.02) for axis in "xyz"},
    "patient_torque": between(0.0, 15.0),
    "sensor_noise": 1.0,
    "sensor_bias": 1.0,
    "sensor_delay": 0.005,
    "friction": between(0.6, 1.0),
    "push_force": between(0.0, 150.0),
    "push_direction": between(0.0, 360.0),
    "push_start": between(0.0, 1.0),
    "flexibility": between(0.025, 0.1),
    "flexibility_error": between(-0.2, 0.2),
    "command_delay": 0.002,
    "joint_friction": between(0.0, 0.02),
    "slope": between(-0.02, 0.02),
}
_PRESETS = {
    "held": Preset({"seconds": 20.0}, {}),
    "realistic": Preset(
        {"machine": "faithful", "gait": {"name": "gentle"}}, _REALISTIC_DRAWS, True
    ),
}


def preset_of(grid_name: object) -> Preset:
    """The preset of a named grid. Most grids have an empty one."""
    return _PRESETS.get(str(grid_name), Preset({}, {}))


def with_preset(given: dict[str, Any], grid: dict[str, Any]) -> dict[str, Any]:
    """A config's keys, and its preset's where neither they nor the grid's axes give a value."""
    preset, own = preset_of(grid.get("name")), set_keys(given.get("random") or {})
    skipped = [key for key, axis in grid.items() if axis is not None]
    skipped += _EXOSKELETON_ONLY if given.get("robot") else ()
    settings = {key: value for key, value in preset.settings.items() if key not in skipped}
    draws = {key: value for key, value in preset.draws.items() if key not in skipped}
    return settings | given | ({"random": draws | own} if draws and isinstance(own, dict) else {})
