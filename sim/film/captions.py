"""What is written on a film's frames."""

import functools

from PIL import Image, ImageDraw, ImageFont

from sim.film.take import Take
from sim.result import Log

TEXT, REQUESTED, GRANTED, ALARM, WHITE = "#1c1f24", "#777777", "#0072b2", "#c1121f", "#ffffff"
_FULL_BAR = 2.0  # times nominal speed
_ENDINGS = {"fall": "fell", "error": "error", "stalled": "stalled"}

_Font = ImageFont.FreeTypeFont | ImageFont.ImageFont


def caption(picture: Image.Image, take: Take, tick: int, time: float) -> None:
    """Add the planner, the time, the speeds asked for and granted, and any trouble so far."""
    draw, unit = ImageDraw.Draw(picture), picture.width / 360
    log, large, small = take.log, font(round(22 * unit)), font(round(13 * unit))
    draw.text((10 * unit, 6 * unit), _fitted(take.title, large, 210 * unit), TEXT, large)
    draw.text((10 * unit, 34 * unit), f"{time:.2f} s", TEXT, small)
    draw.text((60 * unit, 34 * unit), _fitted(take.source, small, 155 * unit), TEXT, small)
    if take.warning:
        draw.rectangle((0, 51 * unit, picture.width, 69 * unit), ALARM)
        draw.text((10 * unit, 60 * unit), take.warning, WHITE, small, anchor="lm")
    for row, (label, signal, colour) in enumerate(
        (("asked", "requested_speed", REQUESTED), ("granted", "granted_speed", GRANTED))
    ):
        speed, y = log.signals[signal][tick], (14 + 17 * row) * unit
        filled = min(speed / _FULL_BAR, 1) if speed > 0 else 0
        draw.text((270 * unit, y), label, TEXT, small, anchor="rm")
        draw.rectangle((275 * unit, y - 4 * unit, (275 + 50 * filled) * unit, y + 4 * unit), colour)
        draw.text((354 * unit, y), f"{speed:.1f}" if speed >= 0 else "-", TEXT, small, anchor="rm")
    if trouble := _trouble(log, time):
        draw.rectangle((0, picture.height - 24 * unit, picture.width, picture.height), ALARM)
        middle = (picture.width / 2, picture.height - 12 * unit)
        draw.text(middle, trouble, WHITE, font(round(15 * unit)), anchor="mm")


def _fitted(text: str, face: _Font, width: float) -> str:
    """Cut at its start, since a plug-in's class and a folder's own name are at the end."""
    shown = text = " ".join(text.split())
    while face.getlength(shown) > width:
        text = text[1:][-80:]
        shown = f"...{text}"
    return shown


def _trouble(log: Log, time: float) -> str:
    result, last = log.result, log.signals["time"][-1]
    if result.outcome in _ENDINGS and time >= last:
        ended = result.fall_time if result.outcome == "fall" else last
        return f"{_ENDINGS[result.outcome]} at {ended:.2f} s"
    return f"stumbled at {result.trouble_time:.2f} s" if time >= result.trouble_time else ""


@functools.cache
def font(size: int) -> _Font:
    return ImageFont.load_default(size)
