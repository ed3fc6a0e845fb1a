"""The marks from above, with their legend. In the scene itself, the feet hide the CoP."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw

from models.robot import Array
from sim.film.captions import TEXT, WHITE, font
from sim.film.marks import Mark
from sim.result import Log

# Lengths on the panel are in units of which it is 360 wide.
_SIZE, _MAP_WIDTH = (360, 120), 220
_SOLE = 52  # the sole's length, so that a robot of any size fills the map
_FLOOR, _ABSENT = "#f1f2f4", "#8a8d92"
_OVERSAMPLING = 2  # Pillow draws jagged lines
_BOX = np.array([[-7, -4], [7, -4], [7, 4], [-7, 4], [-7, -4]])


def overhead(marks: Sequence[Mark], log: Log, tick: int, width: int) -> Image.Image:
    """A panel `width` pixels wide and a third as high. The map is centred between the feet."""
    unit = _OVERSAMPLING * width / _SIZE[0]
    panel = Image.new("RGB", (round(_SIZE[0] * unit), round(_SIZE[1] * unit)), _FLOOR)
    draw, small = ImageDraw.Draw(panel), font(round(11 * unit))
    feet = [[log.signals[f"{side}_{axis}"][tick] for axis in "xy"] for side in ("left", "right")]
    scale, middle = _SOLE / (2 * log.sole_half_size[0]), np.array([_MAP_WIDTH, _SIZE[1]]) / 2
    for mark in marks:
        for path in mark.paths:
            points = middle + scale * (path[:, :2] - np.mean(feet, axis=0)) * (1, -1)
            if mark.shape == "arrow":  # where it is in the scene, it would be off the map
                points = middle + 0.4 * (points - points.mean(axis=0))
            if abs(points).max() < 10 * _SIZE[0]:  # a run that blows up sends them anywhere
                _draw(draw, mark, unit * points, unit)
    draw.text((4 * unit, 2 * unit), "from above", _ABSENT, small)
    draw.line(list(unit * np.array([5, 112, 5 + 0.1 * scale, 112])), _ABSENT, round(unit))
    draw.text(((9 + 0.1 * scale) * unit, 112 * unit), "0.1 m", _ABSENT, small, anchor="lm")
    draw.rectangle((_MAP_WIDTH * unit, 0, *panel.size), WHITE)
    for row, mark in enumerate(marks):
        place = np.array([_MAP_WIDTH + 13, 15 + 18 * row])
        if mark.exists:
            _draw(draw, mark, unit * (place + _symbol(mark)), unit)
        left, level = unit * (place[0] + 13), unit * place[1]
        draw.text((left, level), mark.label, TEXT if mark.exists else _ABSENT, small, anchor="lm")
    return panel.reduce(_OVERSAMPLING)


def _symbol(mark: Mark) -> Array:
    """The points that stand for a mark in the legend."""
    if mark.shape == "ring":
        turn = np.linspace(0, 2 * np.pi, 13)
        return 5.3 * np.column_stack([np.cos(turn), np.sin(turn)])
    return {"dot": np.zeros((1, 2)), "arrow": np.array([[-8, 0], [8, 0]]), "box": _BOX}[mark.shape]


def _draw(draw: ImageDraw.ImageDraw, mark: Mark, points: Array, unit: float) -> None:
    if mark.shape == "dot":
        draw.ellipse([*(points[0] - 3.2 * unit), *(points[0] + 3.2 * unit)], mark.colour)
        return
    if mark.shape == "arrow":
        along = 8 * unit * (points[1] - points[0]) / np.linalg.norm(points[1] - points[0])
        base, across = points[1] - along, 0.6 * along[::-1] * (1, -1)
        draw.polygon([*points[1], *(base + across), *(base - across)], mark.colour)
        points = np.array([points[0], base])
    width = round((3 if mark.shape == "arrow" else 1.6) * unit)
    draw.line(list(points.ravel()), mark.colour, width, joint="curve")
