"""A config as a file again, in another folder than it came from."""

from pathlib import Path

from experiments.config.config import Config
from experiments.config.config_file import MAX_BYTES
from experiments.config.setup_paths import rebased
from experiments.text.documents import toml_text
from models.errors import ConfigError
from sim.scenario import Scenario

BEST = "best.toml"
_TRACE = "best-trace.csv"  # a long trace would not fit in a config


def config_files(config: Config, folder: Path, comment: str = "") -> dict[str, str]:
    """By name, the text of `best.toml` and of any trace that it names. Its paths start in `folder`.

    Raises ConfigError if a file cannot hold the config.
    """
    table = config.model_dump(mode="json", exclude_unset=True, exclude_none=True, exclude={"trace"})
    table = rebased(table, config.folder, folder)
    # TOML has no None, so a draw that was removed from a preset is fixed at its usual value.
    usual = Scenario(patient_height=config.patient.height, patient_mass=config.patient.mass)
    for key, axis in config.stored().get("random", {}).items():
        if axis is None:
            table["random"][key] = getattr(usual, key)
    files = {}
    if trace := config.trace:
        table["trace"] = {"file": _TRACE, "speed_unit": trace.unit or "relative"}
        rows = (f"{t!r},{v!r}\n" for t, v in zip(trace.time, trace.speed, strict=True))
        files[_TRACE] = "time,speed\n" + "".join(rows)
    try:
        files[BEST] = "".join(f"# {line}\n" for line in comment.splitlines()) + toml_text(table)
    except ValueError as error:
        raise ConfigError(f"{BEST} could not be written: {error}") from None
    if len(files[BEST].encode(errors="replace")) > MAX_BYTES:
        raise ConfigError(f"{BEST} would pass the limit of a config, which is {MAX_BYTES:,} bytes")
    return files
