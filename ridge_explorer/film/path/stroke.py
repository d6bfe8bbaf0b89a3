"""A plate that is lowered on a film in steps, as in a testing machine, while its force is read.

That follows the film through a peak of the force, where a weight would make it snap.
"""

import math
from dataclasses import replace

from ridge_explorer.film.iterate import Iterate
from ridge_explorer.film.path.relaxation import relax
from ridge_explorer.film.rest_state import activated_thickness
from ridge_explorer.solving.continuation import unless
from ridge_explorer.solving.model import Budget, Steps
from ridge_explorer.space.bodies.plate import height_of

SHORTEST, LONGEST = 0.02, 0.06  # steps of the plate: of the thickness, and of the film's height
PEAK_ERROR = 0.005  # of the force; a peak is located to this
NO_FORCE = 1e-2  # of the energy per radius; a film that only tips over pushes back with less


class Stroke:
    """The leg of a path on which the plate goes down from where it touches the film at the `top`.

    Its stops are heights of the plate. It ends where the film is all but flat, or has `failed`.
    """

    max_reductions = 20

    def __init__(self, top: Iterate) -> None:
        self._shortest = self._length = SHORTEST * activated_thickness(top.film)
        self._longest = max(LONGEST * height_of(top.obstacles.body), self._shortest)
        self._slope, self.failed = math.inf, False  # of the force, by the plate's way down
        self._past_peak = -math.inf  # a height at which the force is known to have dropped

    def next_stop(self, here: Iterate, before: Iterate | None, reductions: int) -> float | None:
        """The steps double, but take at most half of the way to the flat film or to a drop."""
        height, room = height_of(here.obstacles.body), room_under_plate(here)
        longest = min(self._longest, room / 2, (height - self._past_peak) / 2)
        finest = PEAK_ERROR * here.squeeze / self._slope if self._slope > 0 else 0
        self._length = max(
            min(self._length, longest), self._shortest, min(finest, self._length, room / 2)
        )
        return None if self.failed or room < 2 * self._shortest else height - self._length

    def step(
        self, here: Iterate, before: Iterate | None, stop: float, budget: Budget, *, last_try: bool
    ) -> Steps[Iterate, tuple[Iterate, bool]]:
        """A step that loses force is refused if it is long enough to hide a higher peak."""
        noise, length = NO_FORCE * here.energy, self._length
        is_long = (
            length > self._shortest and length * self._slope > 1.01 * PEAK_ERROR * here.squeeze
        )
        may_refuse = is_long and not last_try
        # While the force rises, the film stores at least the work of the force that it had.
        least = here.energy + (0.7 * here.squeeze - noise) * length
        steps = relax(_lowered(here, stop), budget, "lowered the plate", here.strain)
        there = yield from unless(steps, lambda x: may_refuse and x.energy < least)
        rising = there is not None and there.squeeze >= here.squeeze - noise
        if not there or (may_refuse and not (there.converged and rising)):
            self._past_peak = stop
            return replace(here, converged=False), False
        if stop < self._past_peak + length / 2 or not rising:
            self._past_peak = -math.inf
        self._slope, self.failed = (there.squeeze - here.squeeze) / length, not there.converged
        self._length = 2 * length
        return replace(there, stable=there.stable and rising), True


def room_under_plate(point: Iterate) -> float:
    """How far the plate is above its place on the flat film, in radii."""
    return height_of(point.obstacles.body) - 2 * float(point.hull.reaches.max())


def _lowered(point: Iterate, height: float) -> Iterate:
    """The film is squashed with the plate, so that it starts with the contacts that it had."""
    floor, now = point.hull.resting_height, height_of(point.obstacles.body)
    level, room = floor * point.elements.basis.constant(), room_under_plate(point)
    shape = point.shape.copy()
    if room > 2 * (now - height):
        shape[:, 2] = level + (shape[:, 2] - level) * (1 - (now - height) / room)
    point = point.setting_out().with_plate_at(height)
    return replace(point, shape=shape, plate_held=True, accuracy=None)
