"""Films of runs, side by side, as MP4 or GIF."""

import contextlib
import importlib.util
import itertools
import tempfile
from collections.abc import Generator, Iterator, Sequence
from pathlib import Path

import numpy as np
from PIL import Image

from models.errors import ConfigError
from models.robot import Array
from sim.film import captions, marks
from sim.film.camera import pictures
from sim.film.clip import Clip, ticks_at
from sim.film.overhead import overhead
from sim.film.take import Take

MAX_SECONDS = 60  # of playing time
_FORMATS = {".gif": (20, (360, 400)), ".mp4": (30, (576, 640))}  # frames/s, pixels of a scene
_LAST_FRAME_TIME = 1.0  # s that the last frame stays
_GIF_COLOURS = 128
# A GIF's palette is chosen from the first frame, which may lack these.
_KEPT_COLOURS = (captions.ALARM, captions.GRANTED, marks.PUSH, marks.IDLE_PUSH, marks.FOOTHOLD)


def check_film_name(path: Path) -> None:
    """Refuse a film that could not be written, before any work is done for it."""
    if path.suffix.lower() not in _FORMATS:
        raise ConfigError(f"a film's name must end in .mp4 or .gif: {path}")
    if path.suffix.lower() == ".mp4" and not importlib.util.find_spec("imageio_ffmpeg"):
        raise ConfigError("an MP4 film needs `pip install imageio-ffmpeg`; a GIF needs nothing")


def write_film(path: Path, takes: Sequence[Take], clip: Clip) -> None:
    """Film runs side by side, each over its overhead panel. A failure keeps any older film."""
    check_film_name(path)
    rate, size = _FORMATS[path.suffix.lower()]
    begin, end = clip.span(*(take.log for take in takes))
    if (seconds := (end - begin) / clip.speed) > MAX_SECONDS:
        raise ConfigError(
            f"the film would play for {seconds:.0f} s, and the limit is {MAX_SECONDS} s: "
            "show less of the run, or play it faster"
        )
    times = np.append(np.arange(begin, end - 1e-9, clip.speed / rate), end)
    path.parent.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        partial = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=path.parent))) / "film"
        panels = [_panel(take, times, size) for take in takes]
        for panel in panels:
            stack.callback(panel.close)
        frames = (_side_by_side(row) for row in zip(*panels, strict=True))
        (_write_gif if path.suffix.lower() == ".gif" else _write_mp4)(partial, frames, rate)
        partial.replace(path)


def _panel(take: Take, times: Array, size: tuple[int, int]) -> Generator[Image.Image, None, None]:
    log, ticks = take.log, ticks_at(take.log, times)
    marked = [marks.marks_at(take.robot, log, tick) for tick in ticks]
    scenes = pictures(take.robot.model, log.qpos[ticks], size, map(marks.geoms, marked))
    with contextlib.closing(scenes):
        for scene, own, tick, time in zip(scenes, marked, ticks, times, strict=True):
            captions.caption(scene, take, tick, time)
            below = overhead(own, log, tick, size[0])
            yield Image.fromarray(np.vstack([np.asarray(scene), np.asarray(below)]))


def _side_by_side(panels: Sequence[Image.Image]) -> Image.Image:
    pixels = np.hstack([np.asarray(panel) for panel in panels])
    for seam in range(panels[0].width, pixels.shape[1], panels[0].width):
        pixels[:, seam - 1 : seam + 1] = 255
    return Image.fromarray(pixels)


def _write_gif(path: Path, frames: Iterator[Image.Image], rate: int) -> None:
    """Use one palette and no dithering, so that pixels that do not change take no space."""
    first = next(frames)
    swatch = first.copy()
    for row, colour in enumerate(_KEPT_COLOURS):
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
