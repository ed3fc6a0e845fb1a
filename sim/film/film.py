"""Films of runs, side by side, as MP4 or GIF."""

import contextlib
import importlib.util
import itertools
import tempfile
from collections.abc import Generator, Iterator, Sequence
from pathlib import Path

import mujoco
import numpy as np
from PIL import Image

from models.errors import ConfigError
from models.robot import Array
from sim.film import captions
from sim.film.camera import pictures
from sim.film.clip import Clip, ticks_at
from sim.result import Log

MAX_SECONDS = 60  # of playing time
_FORMATS = {".gif": (20, (360, 400)), ".mp4": (30, (576, 640))}  # frames/s, pixels per run
_LAST_FRAME_TIME = 1.0  # s that the last frame stays
_GIF_COLOURS = 96


def check_film_name(path: Path) -> None:
    """Refuse a film that could not be written, before any work is done for it."""
    if path.suffix.lower() not in _FORMATS:
        raise ConfigError(f"a film's name must end in .mp4 or .gif: {path}")
    if path.suffix.lower() == ".mp4" and not importlib.util.find_spec("imageio_ffmpeg"):
        raise ConfigError("an MP4 film needs `pip install imageio-ffmpeg`; a GIF needs nothing")


def write_film(
    path: Path, model: mujoco.MjModel, runs: Sequence[tuple[str, Log]], clip: Clip
) -> None:
    """Film titled runs side by side, on a visual model. A failure keeps any older film."""
    check_film_name(path)
    rate, size = _FORMATS[path.suffix.lower()]
    begin, end = clip.span(*(log for _, log in runs))
    if (seconds := (end - begin) / clip.speed) > MAX_SECONDS:
        raise ConfigError(
            f"the film would play for {seconds:.0f} s, and the limit is {MAX_SECONDS} s: "
            "show less of the run, or play it faster"
        )
    times = np.append(np.arange(begin, end - 1e-9, clip.speed / rate), end)
    path.parent.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        partial = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=path.parent))) / "film"
        panels = [_panel(model, title, log, times, size) for title, log in runs]
        for panel in panels:
            stack.callback(panel.close)
        frames = (_side_by_side(row) for row in zip(*panels, strict=True))
        (_write_gif if path.suffix.lower() == ".gif" else _write_mp4)(partial, frames, rate)
        partial.replace(path)


def _panel(
    model: mujoco.MjModel, title: str, log: Log, times: Array, size: tuple[int, int]
) -> Generator[Image.Image, None, None]:
    ticks = ticks_at(log, times)
    with contextlib.closing(pictures(model, log.qpos[ticks], size)) as rendered:
        for picture, tick, time in zip(rendered, ticks, times, strict=True):
            captions.caption(picture, title, log, tick, time)
            yield picture


def _side_by_side(panels: Sequence[Image.Image]) -> Image.Image:
    pixels = np.hstack([np.asarray(panel) for panel in panels])
    for seam in range(panels[0].width, pixels.shape[1], panels[0].width):
        pixels[:, seam - 1 : seam + 1] = 255
    return Image.fromarray(pixels)


def _write_gif(path: Path, frames: Iterator[Image.Image], rate: int) -> None:
    """Use one palette and no dithering, so that pixels that do not change take no space."""
    first = next(frames)
    swatch = first.copy()
    for row, colour in enumerate((captions.ALARM, captions.WHITE, captions.GRANTED)):
        swatch.paste(colour, (0, 8 * row, swatch.width, 8 * row + 8))
    palette = swatch.quantize(_GIF_COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1)
    images = [
        frame.quantize(palette=palette, dither=Image.Dither.NONE)
        for frame in itertools.chain([first], frames)
    ]
    durations = [1000 / rate] * (len(images) - 1) + [1000 * _LAST_FRAME_TIME]
    images[0].save(path, "GIF", save_all=True, append_images=images[1:], duration=durations, loop=0)


def _write_mp4(path: Path, frames: Iterator[Image.Image], rate: int) -> None:
    import imageio_ffmpeg

    last = next(frames)
    writer = imageio_ffmpeg.write_frames(
        str(path.absolute()), last.size, fps=rate, quality=7, output_params=["-f", "mp4"]
    )
    with contextlib.closing(writer):
        writer.send(None)
        for frame in frames:
            writer.send(last.tobytes())
            last = frame
        for _ in range(round(_LAST_FRAME_TIME * rate)):
            writer.send(last.tobytes())
