"""How a film leaves its plane: to which side, and when, if a load presses it on the table."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.film.assembly import is_loose, plate_weight, resting_height
from ridge_explorer.film.iterate import Iterate
from ridge_explorer.film.path.relaxation import is_flat, seated
from ridge_explorer.solving.continuation import reporting
from ridge_explorer.solving.model import Budget, Steps
from ridge_explorer.space.bodies.body import is_grabbed
from ridge_explorer.space.bodies.plate import Plate

DOMED = 0.02  # the least correlation of the height with r² that gives a shape a middle
BORNE = 0.75  # of its unloaded height; a film that keeps less is crushed by its plate
HELD_FLAT = "held flat by the plate"  # in the route of a film that could have risen, crushed

Relax = Callable[[Iterate, Reals | None], Steps[Iterate, Iterate]]  # from a point, with its strain


def from_flat(
    point: Iterate, strain: Reals | None, relax: Relax, budget: Budget, *, final: bool
) -> Steps[Iterate, Iterate]:
    """The equilibrium of a film that was flat until its last change.

    A perfect film under a weight would stay flat for ever: lifting the weight costs energy in
    proportion to the height, and buckling gains only in proportion to its square. When a real one
    rises depends on its flaws. This one rises once its unloaded shape, with the loads on it, has a
    lower potential than the flat one (Maxwell's rule). If a plate would crush that shape, it waits
    until it is strong enough, or until the `final` stop of the solve.
    """
    if not point.is_loaded:
        return _sided((yield from relax(point, strain)))
    pressed = yield from relax(point, strain)
    if not point.obstacles.table:  # the load itself bends the film
        return pressed
    has_plate = isinstance(point.obstacles.body, Plate)
    obstacles = replace(point.obstacles, body=None) if has_plate else point.obstacles
    start, strain = (point.unloaded, point.unloaded.strain) if point.unloaded else (point, strain)
    unloaded = replace(start, film=replace(point.film, gravity=False), obstacles=obstacles)
    free = yield from reporting(relax(unloaded, strain), None)
    if not free.converged:
        return replace(pressed, converged=False, failure=free.failure)
    if is_flat(free):
        return pressed
    free = _sided(free) if is_flat(start) else free
    risen = seated(replace(point, shape=free.shape, unloaded=None, accuracy=None))
    if is_flat(pressed) and _potential(pressed) <= _potential(risen):
        return replace(pressed, unloaded=free)
    steps = relax(risen, free.strain)
    if final or not (has_plate and is_flat(pressed)):
        return (yield from steps)
    borne = yield from _unless_lower(steps, BORNE * np.ptp(free.points[:, 2]))
    if not borne:
        budget.spend(HELD_FLAT, point.mu, 0)
    return borne or replace(pressed, unloaded=free)


def _unless_lower(steps: Steps[Iterate, Iterate], height: float) -> Steps[Iterate, Iterate | None]:
    """The end of a minimisation, or None as soon as the film is not as high as that."""
    while True:
        try:
            point = next(steps)
        except StopIteration as end:
            result: Iterate = end.value
            return result
        if point and np.ptp(point.points[:, 2]) < height:
            return None
        yield None


def _potential(point: Iterate) -> float:
    """With the plate's height counted from the table, so that two iterates can be compared."""
    _, state = point.evaluated()
    return float(
        state.potential + plate_weight(point.film, point.obstacles) * state.positions[-1, 2]
    )


def _sided(point: Iterate) -> Iterate:
    """Where up and down are equal, the mirror image whose middle is on the side that was asked."""
    film, obstacles, quadrature = point.film, point.obstacles, point.elements.quadrature
    blocked = obstacles.table and not is_loose(film, obstacles)
    if blocked or is_grabbed(obstacles.body) or is_flat(point):
        return point
    weights, flat = quadrature.areas.ravel(), quadrature.points.reshape(-1, 2)
    squares = ((flat - np.average(flat, 0, weights)) ** 2).sum(1)
    moments = np.cov(squares, quadrature.values(point.shape)[..., 2].ravel(), aweights=weights)
    is_bowl = moments[0, 1] > DOMED * np.sqrt(moments[0, 0] * moments[1, 1])
    if is_bowl == (film.middle == "down"):
        return point
    return replace(point, shape=point.shape * [1, 1, -1]).raised(2 * resting_height(film))
