"""A value in a JSON document that may not be trusted. An error names its place."""

import dataclasses
import inspect
from collections.abc import Callable, Collection
from typing import Any, NoReturn, TypeVar

import numpy as np

from ridge_explorer import checks
from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.checks import InputError

T = TypeVar("T")
HUGE = 1e100  # its square is still finite


@dataclasses.dataclass(frozen=True)
class Entry:
    """A parsed `value`, and the `place` where it stands, such as "shapes[0].folds"."""

    value: Any
    place: str

    def refuse(self, allowed: str) -> NoReturn:
        """Say what should have stood here."""
        checks.refuse(self.place, self.value, allowed)

    def __getitem__(self, key: str) -> "Entry":
        if not isinstance(self.value, dict):
            self.refuse("an object")
        place = f"{self.place}.{key}".lstrip(".")
        if key not in self.value:
            raise InputError(f"{place} is missing")
        return Entry(self.value[key], place)

    def items(self, most: int) -> list["Entry"]:
        """The entries of a list."""
        if not isinstance(self.value, list) or len(self.value) > most:
            self.refuse(f"a list of at most {most} entries")
        return [Entry(item, f"{self.place}[{i}]") for i, item in enumerate(self.value)]

    def optional(self, read: Callable[["Entry"], T]) -> T | None:
        """None for null."""
        return None if self.value is None else read(self)

    def real(self, low: float = -HUGE, high: float = HUGE) -> float:
        """A number within a range."""
        return checks.real(self.place, self.value, low, high)

    def whole(self, low: int, high: int) -> int:
        """A whole number within a range."""
        return checks.whole(self.place, self.value, low, high)

    def flag(self) -> bool:
        """True or false."""
        return checks.flag(self.place, self.value)

    def one_of(self, options: Collection[str]) -> str:
        """One of some strings."""
        return checks.one_of(self.place, self.value, options)

    def array(
        self, *shape: int | None, low: float = -HUGE, high: float = HUGE, holes: bool = False
    ) -> Reals:
        """Numbers in nested lists. None in `shape` is any size; with `holes`, null is NaN."""
        size = " × ".join("some" if side is None else str(side) for side in shape)
        allowed = f"{size} numbers from {low:g} to {high:g}"
        try:
            cells = np.array(self.value, object)  # never as text, which one long string would bloat
            kinds = set(map(type, cells.ravel())) - ({type(None)} if holes else set())
            values = cells.astype(float) if kinds <= {int, float} else None
        except (ValueError, OverflowError):
            values = None
        if values is None or values.ndim != len(shape) or not values.size:
            self.refuse(allowed)
        fits = all(side in (None, found) for side, found in zip(shape, values.shape, strict=True))
        if not fits or np.any((values < low) | (values > high) | (np.isnan(values) & (not holes))):
            self.refuse(allowed)
        return values

    def indices(self, count: int, *shape: int | None) -> Indices:
        """An `array` of indices into a list of `count` items."""
        values = self.array(*shape, low=0, high=count - 1)
        if (values % 1).any():
            self.refuse("whole numbers")
        return values.astype(np.intp)

    def curve(self, least: int, reach: float = 1e9) -> Reals:
        """At `least` so many points (x, y), whose coordinates are within a `reach` of 0."""
        points = self.array(None, 2, low=-reach, high=reach)
        if len(points) < least:
            self.refuse(f"at least {least} points")
        return points

    def build(self, kind: Callable[..., T], *ignored: str, **given: Any) -> T:
        """An object from the arguments that stand here. It checks them itself."""
        if not isinstance(self.value, dict):
            self.refuse("an object")
        arguments = {key: x for key, x in self.value.items() if key not in ignored} | given
        signature = inspect.signature(kind)
        try:
            signature.bind(**arguments)
        except TypeError:
            self.refuse(f"an object with the keys {', '.join(signature.parameters) or 'kind'}")
        try:
            return kind(**arguments)
        except InputError as error:
            raise InputError(f"in {self.place}, {error}") from None


def with_holes(values: Any) -> Any:
    """An array as nested lists, with null for what is not finite."""
    return np.where(np.isfinite(values), np.asarray(values, object), None).tolist()  # type: ignore[call-overload]
