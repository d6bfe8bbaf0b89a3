"""The unit of a grid of angles, told from the way in which they wrap round."""

from typing import Any, NoReturn

import numpy as np

from ridge_explorer import checks, wording
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.reading.questions import question

# The value that stands for half a turn, after which a director is itself again.
HALF_TURNS = {
    "radians": np.pi,
    "degrees": 180.0,
    "tenths": 1800.0,
    "hundredths": 18000.0,
    "8-bit": 255.0,
    "16-bit": 65535.0,
}
UNITS = tuple(HALF_TURNS)
ROUGH = 0.3  # radians; no director turns by so much from most samples to the next
EXTREMES = 0.5  # percent of the samples at each end, which may be bad pixels


def wrapped(angle: Any) -> Any:
    """The difference of two directors, which are lines, within ±π/2."""
    return (angle + np.pi / 2) % np.pi - np.pi / 2


def in_radians(values: Reals, unit: str) -> Reals:
    """Angles of one of the `UNITS`."""
    return values * (np.pi / HALF_TURNS[checks.one_of("unit", unit, UNITS)])


def unit_of(values: Reals) -> str:
    """The unit of a grid with NaN off the sheet. Raises InputError if it cannot be told.

    Degrees that are read as radians are rough or huge. Radians that are read as degrees are
    only nearly even, so they are known by their jumps of π.
    """
    low, high = np.nanpercentile(values, [EXTREMES, 100 - EXTREMES])
    largest = max(abs(low), abs(high))
    steps = np.abs(np.concatenate([np.diff(values, axis=axis).ravel() for axis in (0, 1)]))
    steps = steps[np.isfinite(steps)]
    if not steps.size:
        raise InputError("No two angles of the grid are neighbours.")

    def wraps(unit: str) -> bool:
        """True if a line of jumps of a half or a whole turn runs through the grid."""
        turns = steps * np.pi / HALF_TURNS[unit]
        closing = (turns > 2.5) & (turns < 2 * np.pi + ROUGH) & (np.abs(wrapped(turns)) < ROUGH)
        return bool(closing.sum() >= np.sqrt(np.isfinite(values).sum()) / 8)

    rough = np.median(np.abs(wrapped(steps))) > ROUGH
    if largest == 0 or (largest <= 8 * np.pi and not rough and wraps("radians")):
        return "radians"
    if largest <= (2 if rough else 8) * np.pi:
        _ask(low, high, "in degrees or in radians", ("degrees", "radians"))
    for unit in ("16-bit", "hundredths", "tenths", "8-bit", "degrees"):
        if not (0.8 * HALF_TURNS[unit] < high - low < 4.1 * HALF_TURNS[unit] and wraps(unit)):
            continue
        if not unit.endswith("bit"):
            return unit
        # Grey levels say nothing of the angle at which they start, so the user must confirm it.
        if low >= 0 and high <= HALF_TURNS[unit]:
            _ask(low, high, "grey levels that run from 0° to 180°", (unit,))
    if largest > 720:
        choices = ("degrees", "tenths", "hundredths")
        _ask(low, high, "in degrees, or in tenths or hundredths of one", choices)
    return "degrees"


def _ask(low: float, high: float, could_be: str, units: tuple[str, ...]) -> NoReturn:
    raise question(
        f"These angles could be {could_be}: they run from {wording.number(low, 3)} to "
        f"{wording.number(high, 3)}.",
        [("unit", unit) for unit in units],
    )
