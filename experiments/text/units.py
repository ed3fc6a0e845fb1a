"""The units of time, speed and angle, as people and loggers spell them."""

import math
import re
from typing import NamedTuple

_SECOND = r"s(?:ec(?:ond)?s?)?"
_METRE = r"m(?:et(?:er|re)s?)?"
_PER = r"[_ ·*.]*(?:/|per|p)?[_ ]*"
_PER_SECOND = rf"{_PER}{_SECOND}(?:\^?[-−]1)?"


class Quantity(NamedTuple):
    """A kind of measurement, and the units that a file may give it in."""

    flag: str  # that gives the unit where the file does not
    advice: str  # for a file in which the column is not found
    units: dict[str, tuple[float, str]]  # how many of each make the base unit, and its spellings
    unusable: str  # units that end columns' names and cannot be converted
    in_prose: str  # the spellings that could mean nothing else in a title or a comment

    def unit_named(self, spelling: str) -> str:
        """Our name for a unit that is spelt so, or else the spelling itself."""
        known = (name for name, (_, forms) in self.units.items() if re.fullmatch(forms, spelling))
        return next(known, spelling)

    def split_name(self, name: str) -> tuple[str, str]:
        """A column's name without the unit that ends it, and that unit, as in `belt_kmh`."""
        forms = "|".join([*(forms for _, forms in self.units.values()), self.unusable])
        joint = r"^|[_/,.:-]+(?:in_)?|(?<=speed)|(?<=time)|(?<=stamp)|(?=k[mp]h|mph)"
        match = re.fullmatch(rf"(.*?)(?:{joint})({forms})", name)
        return (match[1], match[2]) if match else (name, "")

    def mentioned_in(self, text: str) -> str:
        """A unit that the text names, other than that of a value, as in "nominal: 0.2 m/s"."""
        pattern = rf"(?<![\w/])(?<!\d\s)(?:{self.in_prose})(?![\w^²/])"
        return match[0].strip() if (match := re.search(pattern, text, re.IGNORECASE)) else ""


TIME = Quantity(
    "--time-unit",
    "--time-column chooses it, or --sample-rate gives the time of rows that have none",
    {
        "s": (1.0, _SECOND),
        "ms": (1e3, rf"m(?:illi)?{_SECOND}"),
        "us": (1e6, rf"(?:u|μ|micro){_SECOND}"),
        "ns": (1e9, rf"n(?:ano)?{_SECOND}"),
        "min": (1 / 60, r"min(?:ute)?s?"),
    },
    unusable=r"%|h|hours?|frames?|samples?|ticks?",
    in_prose=r"(?-i:[mnμµ]s)|msec|(?:milli|micro|nano)seconds",  # "MS" is multiple sclerosis
)
SPEED = Quantity(
    "--speed-unit",
    "--speed-column chooses it",
    {
        "relative": (1.0, r"relative|^[1x×]"),
        "%": (100.0, r"%|pct|percent"),
        "m/s": (1.0, rf"{_METRE}{_PER_SECOND}"),
        "cm/s": (100.0, rf"cm{_PER_SECOND}"),
        "mm/s": (1000.0, rf"mm{_PER_SECOND}"),
        "m/min": (60.0, rf"{_METRE}{_PER}min"),
        "km/h": (3.6, rf"km{_PER}h(?:r|our)?(?:\^?[-−]1)?|kph"),
        "mph": (3600 / 1609.344, r"mph|mi/h"),
    },
    unusable=rf"rpm|hz|volts?|knots?|fps|(?:rad|deg|ft|in){_PER_SECOND}",
    in_prose=r"[cm]?m/s(?:ec)?|m/min|km/hr?|k[mp]h|mph|met(?:er|re)s per second|percent"
    r"|s\.?i\.? units"
    r"|(?:(?<=in )|(?<=[(\[:=,;])) ?%",
)
RELATIVE_SPEEDS = ("relative", "%")  # their base unit is the gait's own speed, not m/s
ANGLE = Quantity(
    "--angle-unit",
    "--joint-columns chooses twelve: the left leg's from hip to ankle, then the right's",
    {"rad": (1.0, r"rad(?:ian)?s?"), "deg": (180 / math.pi, r"deg(?:ree)?s?|°")},
    unusable=r"counts?|ticks?|rev",
    in_prose=r"(?!)",  # nothing: the size of a gait's angles tells degrees from radians
)
