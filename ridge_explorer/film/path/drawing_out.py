"""An object that a thread draws out of a film's grip, straight up, while its tension is read.

The thread sets only the height of the centre of mass. The object can tilt, roll and slip aside.
"""

import math
from dataclasses import replace

from ridge_explorer.film.definition import force_unit_n
from ridge_explorer.film.iterate import Iterate
from ridge_explorer.film.path.refinement import ERROR_PER_CHANGE, Refinement
from ridge_explorer.film.path.relaxation import relax
from ridge_explorer.film.terms.loads import Thread
from ridge_explorer.solving.continuation import unless
from ridge_explorer.solving.model import Budget, Steps
from ridge_explorer.space.bodies.body import bounds_of
from ridge_explorer.space.bodies.plate import NEWTONS_PER_GRAM

# Steps of the thread, in radii. They double from the first, in which a stiff grip still sticks.
FIRST, LONGEST, UNTOUCHED = 0.005, 0.03, 0.08
ASIDE = 0.15  # radii; an object that goes so far sideways in one step has left the grip
USUAL_STEPS = 60  # of Newton's method; a step of the thread that needs more is shortened
TOLERANCE = 1e-5  # on Newton's decrement; the tension is then good to about 1%
LEAST_ERROR = 0.1  # of the tension; it depends on the whole path, which no finer mesh repeats


class DrawingOut:
    """The leg of a path on which that happens. Its stops are heights of the centre of mass.

    Attributes:
        slipped: True if it has ended because the object shot out sideways.
    """

    max_reductions = 3

    def __init__(self) -> None:
        self._length, self.slipped = FIRST, False

    def next_stop(self, here: Iterate, before: Iterate | None, reductions: int) -> float | None:
        """It ends once the object is clear of the film and above it."""
        assert here.obstacles.body
        is_out = not here.squeeze and bounds_of(here.obstacles.body)[0, 2] > here.top
        if is_out or self.slipped or not here.converged:
            return None
        self._length = min(self._length, LONGEST if here.squeeze else UNTOUCHED)
        return float(here.object_centre[2]) + self._length

    def step(
        self, here: Iterate, before: Iterate | None, stop: float, budget: Budget, *, last_try: bool
    ) -> Steps[Iterate, tuple[Iterate, bool]]:
        """An object that was held still is free from the first step on."""
        free = replace(here.obstacles, weight_g=0.0)
        point = replace(here, obstacles=free, drawn_to=stop, accuracy=None).setting_out()
        most = None if last_try else USUAL_STEPS
        steps = relax(
            point, budget, "drew the object", here.strain, tolerance=TOLERANCE, most_steps=most
        )
        start = here.object_centre[:2]
        there = yield from unless(steps, lambda x: math.dist(x.object_centre[:2], start) > ASIDE)
        self.slipped = there is None
        self._length *= 2 if there and there.converged else 1 / 3
        return there or replace(here, converged=False), False


def tension_g(point: Iterate) -> float:
    """The thread's pull, as a mass. It is negative if the film pushes the object out."""
    potential, state = point.evaluated()
    tension = sum(x.tension(state) for x in potential.external if isinstance(x, Thread))
    return tension * force_unit_n(point.film) / NEWTONS_PER_GRAM


def tension_error_g(point: Iterate, refinement: Refinement) -> Steps[Iterate, float]:
    """From the same step on a finer mesh. NaN if none fits, or if it has no equilibrium."""
    _, finer = yield from refinement.estimate_error(point)
    if not finer:
        return math.nan
    own = tension_g(point)
    return ERROR_PER_CHANGE * abs(tension_g(finer) - own) + LEAST_ERROR * abs(own)


def hanging(point: Iterate) -> Iterate:
    """The same equilibrium, with a weight in the place of the thread. It may not be stable so."""
    obstacles = replace(point.obstacles, weight_g=-tension_g(point))
    return replace(point, obstacles=obstacles, drawn_to=None, stable=False)
