"""A part of the published results, and what all parts share in making their files."""

import contextlib
import shutil
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from PIL import Image

from experiments.config.config import Config
from experiments.figures import save_figure
from experiments.run.sweep import Progress
from experiments.store import claim
from experiments.store.fingerprint import versions
from experiments.store.journal import read_header
from experiments.store.storage import read_stored
from models.errors import ResultsError
from sim import Scenario, Setup


class StaleError(ResultsError):
    """A part is not what today's code would make. The message says why."""


class Replay(NamedTuple):
    """A stored run, with the set-up that today's code and configs give it."""

    planner: str
    setup: Setup
    scenario: Scenario
    stored: Mapping[Any, Any]  # by column; any that is left out is not compared


class Workshop(NamedTuple):
    """Where and how a part is made."""

    results: Path  # the published folder
    work: Path  # whole and unfinished sweeps, which a later remake of the same code goes on from
    jobs: int | None = None
    progress: Progress | None = None
    planner: str | None = None  # the only built-in one that a change has reached, if that is known


@dataclass(frozen=True)
class Part(ABC):
    """Files under `results/` that are checked and made together."""

    name: str

    @property
    def needs(self) -> tuple[str, ...]:
        """The parts that it is made from. It is stale if any of them is."""
        return ()

    @abstractmethod
    def replays(self, results: Path, seed: int) -> list[Replay]:
        """The runs that must come out as stored. Raises StaleError if no run is needed to tell."""

    @abstractmethod
    def make(self, shop: Workshop) -> None:
        """Write its files. Until it has finished, the part must not pass for current."""


@contextlib.contextmanager
def replacing_folder(folder: Path) -> Iterator[Path]:
    """An empty folder that takes the place of `folder` once it is complete."""
    partial = folder.with_name(f".{folder.name}.partial")
    shutil.rmtree(partial, ignore_errors=True)
    partial.mkdir(parents=True)
    try:
        yield partial
        shutil.rmtree(folder, ignore_errors=True)
        partial.rename(folder)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def clear_if_other(
    folder: Path,
    stored: tuple[str, str],
    config: Config,
    settings_of: Callable[[Config], dict[str, Any]] = Config.stored,
) -> None:
    """Empty a work folder whose rows are of other code or settings, and so cannot be gone on from.

    `stored` names the two files that may say so: the finished one, and the journal.
    """
    finished, journal = (folder / name for name in stored)
    made_with = versions([config.setup(name) for name in config.planners])
    try:
        header = read_header(journal) or read_stored(finished, "finished", latest=999)
        today = {"format": header["format"], "settings": settings_of(config), "versions": made_with}
        usable = not claim.what_differs(header, today)
    except (ResultsError, OSError):
        usable = False
    if not usable:
        shutil.rmtree(folder, ignore_errors=True)


def save_png(figure: Figure, path: Path) -> None:
    """Save a figure in 256 colours, which takes about a third of the space."""
    with Image.open(save_figure(figure, path)) as image:
        colours = image.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
    colours.save(path, optimize=True)
