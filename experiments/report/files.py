"""Which files a report is made of."""

from collections.abc import Sequence
from pathlib import Path

from experiments.figures import heatmaps, rate_curves, save_figure
from experiments.figures.cells import varying
from experiments.figures.style import FORMATS
from experiments.report.page import report_page
from experiments.store.storage import load_results
from experiments.text.messages import unknown_name


def write_report(folder: str | Path, figures: Sequence[str] = ()) -> list[Path]:
    """Write `report.html` and `heatmaps.png` from the stored rows, and return the paths.

    Each format in `figures` (png, pdf or svg) adds the files `heatmaps`, `compliance` and `falls`.
    """
    for ending in figures:
        if ending not in FORMATS:
            raise ValueError(unknown_name("figure format", ending, FORMATS))
    results = load_results(folder)
    folder = Path(folder).parent if Path(folder).is_file() else Path(folder)
    runs, single_support = results.runs, results.config.gait.single_support

    page = folder / "report.html"
    page.write_text(report_page(runs, results.summary, folder, single_support), encoding="utf-8")
    drawings = {"heatmaps": heatmaps(runs, single_support)}
    if figures:
        drawings["compliance"] = heatmaps(runs, single_support, ["compliance"])
    if figures and varying(runs):
        drawings["falls"] = rate_curves(runs)
    names = {("heatmaps", "png")} | {(name, ending) for name in drawings for ending in figures}
    paths = [save_figure(drawings[name], folder / f"{name}.{end}") for name, end in sorted(names)]
    return [page, *paths]
