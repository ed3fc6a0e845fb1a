"""Which files a report is made of."""

from collections.abc import Sequence
from pathlib import Path

from experiments.figures import heatmaps, rate_curves, save_figure
from experiments.figures.cells import varying
from experiments.figures.style import FORMATS
from experiments.report.page import report_page
from experiments.store.storage import load_results, replacing, results_folder
from experiments.text.messages import unknown_name
from models.errors import ConfigError


def write_report(folder: str | Path, figures: Sequence[str] = ()) -> list[Path]:
    """Write a sweep's `report.html` and `heatmaps.png` from its stored rows, without simulating.

    Args:
        folder: A results folder, into which the files are written.
        figures: Any of `"png"`, `"pdf"` and `"svg"`. Each format adds the files `heatmaps`,
            `compliance` and, if the sweep varies anything, `falls`.

    Returns:
        The paths of the files, with the page first.

    Raises:
        ConfigError: If a format is unknown.
        ResultsError: If the folder holds no finished sweep.
        OSError: If the folder cannot be written.
    """
    for ending in figures:
        if ending not in FORMATS:
            raise ConfigError(unknown_name("figure format", ending, FORMATS))
    results = load_results(folder)
    folder = results_folder(folder)
    runs, single_support = results.runs, results.config.gait.single_support

    page = folder / "report.html"
    with replacing(page) as file:
        file.write(report_page(runs, results.summary, folder, single_support))
    drawings = {"heatmaps": heatmaps(runs, single_support)}
    if figures:
        drawings["compliance"] = heatmaps(runs, single_support, ["compliance"])
    if figures and varying(runs):
        drawings["falls"] = rate_curves(runs)
    names = {("heatmaps", "png")} | {(name, ending) for name in drawings for ending in figures}
    paths = [save_figure(drawings[name], folder / f"{name}.{end}") for name, end in sorted(names)]
    return [page, *paths]
