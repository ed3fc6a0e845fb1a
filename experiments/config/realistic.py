"""The protocol's `realistic` draws, as the settings that its grid's name stands for."""

from typing import Any


def _between(low: float, high: float) -> dict[str, float]:
    return {"low": low, "high": high}


_OF_THE_PATIENT = {
    "patient_height": _between(1.55, 1.90),
    "patient_mass": _between(45.0, 100.0),
    "trunk_sway": _between(0.0, 0.2),
}
_DRAWS = {
    "count": 1000,
    "seed": 4242,
    "request": ["square", "stop", "sine", "random"],
    "magnitude": _between(0.1, 2.0),
    "duration": _between(0.2, 1.5),
    "start": _between(0.0, 1.0),
    "mass_error": _between(-0.15, 0.15),
    **{f"com_error_{axis}": _between(-0.02, 0.02) for axis in "xyz"},
    "patient_torque": _between(0.0, 15.0),
    "sensor_noise": 1.0,
    "sensor_bias": 1.0,
    "sensor_delay": 0.005,
    "friction": _between(0.6, 1.0),
    "push_force": _between(0.0, 150.0),
    "push_direction": _between(0.0, 360.0),
    "push_start": _between(0.0, 1.0),
    "flexibility": _between(0.025, 0.1),
    "flexibility_error": _between(-0.2, 0.2),
    "command_delay": 0.002,
    "joint_friction": _between(0.0, 0.02),
    "slope": _between(-0.02, 0.02),
}


def with_realistic(given: dict[str, Any], axes: dict[str, Any]) -> dict[str, Any]:
    """A config's keys, with the protocol's for those that neither they nor the grid's axes set."""
    own = given.get("random") or {}
    if not isinstance(own, dict):
        return given  # it has been through here, or is the user's own whole
    draws = _DRAWS if given.get("robot") else _DRAWS | _OF_THE_PATIENT
    draws = {key: value for key, value in draws.items() if axes.get(key) is None}
    body = {} if given.get("robot") else {"machine": "faithful"}
    return body | {"gait": "gentle"} | given | {"random": draws | own}
