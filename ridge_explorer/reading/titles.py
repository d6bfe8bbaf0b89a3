"""What the lines above a table say of its lengths: their unit, and the spacing of its samples."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ridge_explorer.reading import numbers, units
from ridge_explorer.reading.units import Unit

_SIDEWAYS = re.compile(r"(?<![a-z])(?:x|y|xy|dx|dy|lateral|horizontal)(?![a-z])")
_UPWARD = re.compile(r"(?<![a-z])(?:z|dz|xyz|height|values?|vertical|depth)(?![a-z])")
_PITCH = re.compile(r"pixel ?size|pitch|spacing|step|resolution|calibration|\bd[xy]\b")
_SIDE = re.compile(r"(width|height): (\d+\.?\d*) \w+$")  # as Gwyddion writes them
_WORD = re.compile(r"[a-zμå]+")
_NUMBER = re.compile(r"(?<![\w.])\d+(?:[.,]\d+)?(?:e[-+]?\d+)?")


class Lengths(NamedTuple):
    """The unit of x and y, that of z, and along x and y the samples' spacing and whole extent."""

    sideways: Unit | None = None
    upward: Unit | None = None
    pitch_mm: tuple[float, float] | None = None
    extent_mm: tuple[float, float] | None = None


def lengths_in(titles: Iterable[str]) -> Lengths:
    """From lines such as "Unit: um", "Height map [µm]" or "Pixel size, 0.05, mm".

    >>> found = lengths_in(["Film 20 mm", "Z unit: um", "Pixel size (mm): 0.05"])
    >>> found.sideways, found.upward.text, found.pitch_mm
    (None, 'um', (0.05, 0.05))
    """
    stated: dict[str, Unit] = {}
    pitches: dict[str, float] = {}
    sides: dict[str, float] = {}
    for line in (title.lower()[:300] for title in titles):
        if not (unit := _last_length(line)):
            continue
        sideways, upward = _SIDEWAYS.search(line), _UPWARD.search(line)
        if side := _SIDE.match(line):
            sides[side[1]] = unit.scale * float(side[2])
        elif (pitch := _PITCH.search(line)) and (sideways or not upward):
            found = _NUMBER.findall(line[pitch.end() :])[:2]
            values = (unit.scale * numbers.values_of(found, None, ";")).tolist()
            axes = "".join(re.findall(r"(?<![a-z])d?([xy]{1,2})(?![a-z])", line[: pitch.end() + 8]))
            axes = axes if axes and len(values) == 1 else "xy"
            pitches.update(zip(axes, values * 2, strict=False))
        elif re.search(rf"\bunits?\b|(?:[(\[]|\bin ){unit.text}(?![a-z])\D*$", line):
            for axis in ["sideways"] * bool(sideways) + ["upward"] * bool(upward) or ["all"]:
                stated[axis] = unit
    x, y = pitches.get("x", pitches.get("y")), pitches.get("y", pitches.get("x"))
    own = (stated.get(axis, stated.get("all")) for axis in ("sideways", "upward"))
    extent = (sides["width"], sides["height"]) if len(sides) == 2 and "upward" in stated else None
    return Lengths(next(own), next(own), (x, y) if x and y else None, extent)


def _last_length(line: str) -> Unit | None:
    """The word "in" is a unit only at the end of a line or in brackets."""
    for word in reversed(list(_WORD.finditer(line))):
        plain = re.fullmatch(
            r"[mcμun]?m|(?:micro|milli|centi|nano)?(?:n|metre|meter)s?|å|inch(?:es)?|mils?", word[0]
        )
        at_end = word[0] == "in" and re.fullmatch(r"\W*|[)\]].*", line[word.end() :])
        if (plain or at_end) and (unit := units.unit_of(word[0])) and unit.kind == "length":
            return unit
    return None
