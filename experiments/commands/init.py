"""`exowalk init`."""

from pathlib import Path
from typing import Annotated

import typer


def init(
    file: Annotated[Path, typer.Argument(help="The file to make.")] = Path("exowalk.toml"),
) -> None:
    """Write a config that explains every setting."""
    from experiments.config.template import template
    from models.errors import ConfigError

    if file.exists():
        raise ConfigError(f"{file} exists already; name another file")
    file.write_text(template(), encoding="utf-8")
    typer.echo(f"Wrote {file}. Edit it, then pass it to `exowalk sweep` or `exowalk walk`.")
