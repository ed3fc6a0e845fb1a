"""`exowalk report`."""

from pathlib import Path
from typing import Annotated

import typer


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A sweep's results folder.")],
    figures: Annotated[
        str, typer.Option(metavar="pdf,svg,png", help="Also save every figure in these formats.")
    ] = "",
) -> None:
    """Redraw a sweep's HTML page and figures, without simulating."""
    from experiments.report import write_report

    for path in write_report(folder, figures.lower().replace(",", " ").split()):
        print(path)
