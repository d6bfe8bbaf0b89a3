"""The settings before and after the present ones, for undo and redo."""

import dataclasses
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from ridge_explorer.app.state.settings import Settings

NO_STEPS = ("view", "camera", "paused", "playing", "sector")
MOST_STEPS = 200
MOST_BYTES = 100e6  # in the uploads and drawings that only the history still holds


class _Step(NamedTuple):
    settings: Settings
    arrays: dict[int, int]  # the bytes of each by its id, since most steps share theirs


class History:
    """Changes that follow each other and have the same cause are one step."""

    def __init__(self) -> None:
        self.past: list[_Step] = []
        self.future: list[_Step] = []
        self._cause: object = None

    def note(self, old: Settings, new: Settings, cause: object) -> None:
        """Take in a change. One whose `cause` is None is a step of its own."""
        if _alike(old, new):
            return
        self.future.clear()
        if cause is None or cause != self._cause:
            self.past.append(_Step(old, arrays_in(old)))
            self._trim(new)
        elif _alike(self.past[-1].settings, new):  # a drag that has come back
            self.past.pop()
            cause = None
        self._cause = cause

    def back(self, now: Settings) -> Settings:
        """The settings before the last step, or `now` if there was none."""
        return self._move(self.past, self.future, now)

    def forward(self, now: Settings) -> Settings:
        """The inverse of `back`."""
        return self._move(self.future, self.past, now)

    def _move(self, source: list[_Step], target: list[_Step], now: Settings) -> Settings:
        if not source:
            return now
        self._cause, then = None, source.pop().settings
        target.append(_Step(now, arrays_in(now)))
        sector = now.sector if now.n == then.n else None
        return replace(_seen_as(then, now), playing=False, sector=sector)

    def _trim(self, now: Settings) -> None:
        """The last step stays, however large it is."""
        counted, size = set(arrays_in(now)), 0
        for age, step in enumerate(reversed(self.past)):
            size += sum(x for key, x in step.arrays.items() if key not in counted)
            counted |= step.arrays.keys()
            if age >= MOST_STEPS or (age and size > MOST_BYTES):
                del self.past[:-age]
                return


def _seen_as(settings: Settings, other: Settings) -> Settings:
    return replace(settings, **{name: getattr(other, name) for name in NO_STEPS})


def _alike(one: Settings, other: Settings) -> bool:
    return _seen_as(one, other) == other


def arrays_in(value: Any) -> dict[int, int]:
    """The bytes of each array and geometry within a value, by its id."""
    if isinstance(value, np.ndarray):
        return {id(value): value.nbytes}
    if isinstance(value, shapely.Geometry):
        return {id(value): 24 * int(shapely.get_num_coordinates(value))}
    if dataclasses.is_dataclass(value):
        value = tuple(getattr(value, field.name) for field in dataclasses.fields(value))
    parts = value if isinstance(value, tuple) else ()
    return {key: size for part in parts for key, size in arrays_in(part).items()}
