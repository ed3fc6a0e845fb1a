"""The files that `check` and `compare` write for a pull request."""

from pathlib import Path

from models.errors import ConfigError

_INPUTS = (".json", ".toml", ".csv")  # baselines, configs and results, which a slip would destroy


def make_room(*files: Path | None) -> None:
    """Refuse a bad path before the work is done. No earlier verdict stays there meanwhile."""
    given = [file for file in files if file]
    if len({file.resolve() for file in given}) < len(given):
        raise ConfigError(f"{given[0]} is named twice; each format needs a file of its own")
    for file in given:
        if file.suffix.lower() in _INPUTS:
            raise ConfigError(f"{file} is no name for a report: end it with .md or .xml")
    for file in given:
        file.parent.mkdir(parents=True, exist_ok=True)
        write_evidence(file, "")


def write_evidence(file: Path | None, text: str) -> None:
    """Write in place, since a CI system may have made the file and be watching it."""
    if file:
        file.write_text(text, encoding="utf-8")
