"""The look that all figures share, and how they are saved."""

import io
import textwrap
import warnings
from collections.abc import Callable, Iterable
from functools import wraps
from itertools import cycle
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.artist import Artist
from matplotlib.cm import ScalarMappable
from matplotlib.colors import FuncNorm, ListedColormap, Normalize
from matplotlib.figure import Figure

from experiments.text.messages import one_line
from models.errors import ConfigError, caution

SCALE = "viridis"  # dark is bad
DIFFERENCE_SCALE = "RdBu"  # red is worse
NO_VALUE = "#d9d9d9"
ERROR_MARK = "#e8175d"
ALL = 1 - 1e-11  # the least share that counts as 100%
FORMATS = ("png", "pdf", "svg")

_RC: dict[Any, Any] = {
    "text.parse_math": False,  # a $ in a user's name stays a $
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
    "svg.fonttype": "none",
    "svg.hashsalt": "exowalk",
}
_UNDATED: dict[str, dict[str, Any]] = {
    "pdf": {"CreationDate": None},
    "svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]),
}
# Okabe and Ito's palette, which colour-blind readers can tell apart.
_BUILT_IN = {
    "naive": ("#d55e00", "o"),
    "replan": ("#0072b2", "s"),
    "guarded": ("#009e73", "^"),
    "ignore": ("#777777", "x"),
}
_OTHER_COLOURS = ("#cc79a7", "#e69f00", "#56b4e9", "#000000")
_OTHER_MARKERS = "DvP<>"
_LONGEST_NAME = 36  # characters on a line
_NAME_LINES = 3
_SHORT_OF_ALL = 0.75  # of `SCALE`, where the colours of shares under 100% end

_P = ParamSpec("_P")
_T = TypeVar("_T")


def styled(draw: Callable[_P, _T]) -> Callable[_P, _T]:
    """Run a function under our matplotlib settings, and restore the user's afterwards."""

    @wraps(draw)
    def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        with rc_context(_RC), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            return draw(*args, **kwargs)

    return wrapper


def share_scale() -> ScalarMappable:
    """Colours for shares from 0 to 1. All of it has its own, so that a single fall shows."""
    colours = colormaps[SCALE]
    most = ListedColormap(colours(np.linspace(0, _SHORT_OF_ALL, 256)))
    most.colorbar_extend = "max"  # type: ignore[assignment]  # its stub allows only a bool
    return ScalarMappable(Normalize(0, ALL), most.with_extremes(over=colours(1.0)))


def difference_scale() -> ScalarMappable:
    """Colours for changes from -1 to 1, stretched about 0 so that a single fall shows."""
    return ScalarMappable(FuncNorm((_signed_root, _signed_square), -1, 1), DIFFERENCE_SCALE)


def _signed_root(value: Any) -> Any:
    return np.sign(value) * np.sqrt(abs(value))


def _signed_square(value: Any) -> Any:
    return value * abs(value)


def line_styles(planners: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A colour and a marker for each planner; a built-in one has the same in every figure."""
    others = zip(cycle(_OTHER_COLOURS), cycle(_OTHER_MARKERS))
    chosen = {name: _BUILT_IN.get(name) or next(others) for name in planners}
    return {
        name: {"color": colour, "marker": marker, "markersize": 4, "linewidth": 1.3}
        for name, (colour, marker) in chosen.items()
    }


def legend_below(
    figure: Figure, entries: Iterable[tuple[str, Artist]], most_columns: int = 6, title: str = ""
) -> None:
    """Put a legend of labelled artists under the panels."""
    labels, handles = zip(*entries, strict=True)
    columns = min(len(labels), most_columns)
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, title=title)


def printable(text: str) -> str:
    """Text with spaces for the characters that a font cannot draw and an SVG file cannot hold."""
    return "".join(c if c.isprintable() else " " for c in text)


def with_note(figure: Figure, note: str) -> Figure:
    """The figure with a line of small print above it, if there is one."""
    if note:
        lines = textwrap.fill(printable(note), int(15 * figure.get_figwidth()))
        figure.suptitle(lines, size=8, parse_math=False)
    return figure


def short(name: str, most: int = _LONGEST_NAME) -> str:
    """A name that fits above a panel. A plug-in's class is at its end, so the end is kept."""
    name = printable(name)
    return name if len(name) <= most else "…" + name[1 - most :]


def wrapped(name: str) -> str:
    """A name on a few lines that fit above a panel, since two long ones may differ anywhere."""
    return textwrap.fill(short(name, _NAME_LINES * _LONGEST_NAME), _LONGEST_NAME)


def format_of(path: str | Path) -> str:
    """The figure format that a file's ending names."""
    ending = Path(path).suffix.lower().removeprefix(".")
    if ending not in FORMATS:
        raise ConfigError(f"{path}: a figure's name must end in one of .{', .'.join(FORMATS)}")
    return ending


@styled
def render(figure: Figure, file_format: str) -> bytes:
    """The figure as a file's bytes. They hold no date, so equal figures give equal files."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=file_format, dpi=130, metadata=_UNDATED.get(file_format))
    return buffer.getvalue()


def save_figure(figure: Figure, path: str | Path) -> Path:
    """Save a figure as PNG, PDF or SVG. The same figure always gives the same bytes.

    Args:
        figure: Any matplotlib figure.
        path: The file, whose ending decides the format. Missing folders are made.

    Returns:
        The path of the file.

    Raises:
        ConfigError: If the name does not end in `.png`, `.pdf` or `.svg`.
        OSError: If the file cannot be written.
    """
    path = Path(path)
    content = render(figure, format_of(path))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return path


def save_or_warn(figure: Figure, path: Path) -> Path | None:
    """Save a figure that only illustrates a result, which a read-only folder must not cost."""
    try:
        return save_figure(figure, path)
    except OSError as error:
        caution(f"the plot was not saved: {one_line(error)}")
        return None
