"""A plate that is lowered on a film in steps, as in a testing machine, while its force is read.

That follows the film through a peak of the force, where a weight would make it snap.
"""

from dataclasses import replace

from ridge_explorer.film.assembly import resting_height
from ridge_explorer.film.definition import activated_thickness
from ridge_explorer.film.iterate import Iterate
from ridge_explorer.film.path.relaxation import relax
from ridge_explorer.solving.model import Budget, Steps
from ridge_explorer.space.bodies.plate import height_of

SHORTEST, LONGEST = 0.02, 0.06  # steps of the plate: of the thickness, and of the film's height
NO_FORCE = 1e-2  # of the energy per radius; a film that only tips over pushes back with less


class Stroke:
    """The leg of a path on which the plate goes down from where it touches the film at the `top`.

    Its stops are heights of the plate. It ends where the film is all but flat, or has `failed`.
    """

    max_reductions = 8

    def __init__(self, top: Iterate) -> None:
        self._shortest = self._length = SHORTEST * activated_thickness(top.film)
        self._longest = max(LONGEST * height_of(top.obstacles.body), self._shortest)
        self._rising, self.failed = True, False

    def next_stop(self, here: Iterate, before: Iterate | None, reductions: int) -> float | None:
        """The steps double, and none takes more than half of the room that is left."""
        height, room = height_of(here.obstacles.body), room_under_plate(here)
        self._length = max(min(self._length, self._longest, room / 2), self._shortest)
        return None if self.failed or room < 2 * self._shortest else height - self._length

    def step(
        self, here: Iterate, before: Iterate | None, stop: float, budget: Budget, *, last_try: bool
    ) -> Steps[Iterate, tuple[Iterate, bool]]:
        """A long step that loses force is refused, since it may have passed over the peak."""
        there = yield from relax(_lowered(here, stop), budget, "lowered the plate", here.strain)
        rising = there.squeeze >= here.squeeze - NO_FORCE * here.energy
        doubtful = not there.converged or (self._rising and not rising)
        if doubtful and self._length > self._shortest and not last_try:
            self._length /= 4
            return replace(there, converged=False), False
        self.failed = not there.converged
        self._length, self._rising = 2 * self._length, rising
        return replace(there, stable=there.stable and rising), True


def room_under_plate(point: Iterate) -> float:
    """How far the plate is above its place on the flat film, in radii."""
    return height_of(point.obstacles.body) - 2 * resting_height(point.film)


def _lowered(point: Iterate, height: float) -> Iterate:
    """The film is squashed with the plate, so that it starts with the contacts that it had."""
    floor, now = resting_height(point.film), height_of(point.obstacles.body)
    level, room = floor * point.elements.basis.constant(), room_under_plate(point)
    shape = point.shape.copy()
    if room > 2 * (now - height):
        shape[:, 2] = level + (shape[:, 2] - level) * (1 - (now - height) / room)
    return replace(point.with_plate_at(height), shape=shape, plate_held=True, accuracy=None)
