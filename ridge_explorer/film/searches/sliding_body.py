"""A body that lies on the film, and slides up or down as the fingers close.

It is guided along z. Friction decides whether it slides, but does not act on the film's shape.
"""

from dataclasses import dataclass, replace

import numpy as np

from ridge_explorer import checks
from ridge_explorer.film.activation import next_share
from ridge_explorer.film.contact import proximity
from ridge_explorer.film.contact.hull import SKIN
from ridge_explorer.film.definition import Film, force_unit_n, unactivated
from ridge_explorer.film.iterate import Iterate
from ridge_explorer.film.model import FilmModel
from ridge_explorer.film.path.relaxation import relax
from ridge_explorer.film.request import footprint, plan_film
from ridge_explorer.film.rest_state import activated_thickness
from ridge_explorer.solving.continuation import Path
from ridge_explorer.solving.model import Budget, Steps
from ridge_explorer.space.bodies.body import Body, bounds_of, can_rest, lifted_clear, over, raised
from ridge_explorer.space.obstacles import Obstacles

LONGEST_STEP = 0.04  # in the amplitude, so that no step pinches the body hard before it slides
SLIDE = 0.02  # radii
HALVINGS = 3  # of the slide in which the body comes to rest
MOST_STEPS = 4000


@dataclass(frozen=True, eq=False)
class RestingModel(FilmModel):
    """A request for a film whose body has a `weight`, in G t³/R, and some `friction`."""

    weight: float = 0.0
    friction: float = 0.0

    def next_stop(self, here: Iterate, before: Iterate | None, reductions: int) -> float | None:
        """Steps are shorter while the body is pressed."""
        if not here.squeeze or self.has_reached(here):
            return super().next_stop(here, before, reductions)
        return next_share(here.film, self.film, LONGEST_STEP)

    def step(
        self, here: Iterate, before: Iterate | None, share: float, budget: Budget, *, last_try: bool
    ) -> Steps[Iterate, tuple[Iterate, bool]]:
        """The film moves with the body held, and then the body slides until it is borne."""
        there, _ = yield from super().step(here, before, share, budget, last_try=last_try)
        there = yield from self._settled(there, budget)
        return there, there.converged

    def conclude(self, end: Iterate, budget: Budget) -> Steps[Iterate, Iterate]:
        """A finer mesh presses a little differently, so the body may slide once more."""
        end = yield from super().conclude(end, budget)
        settled = yield from self._settled(end, budget)
        if not (end.accuracy and settled.converged):
            return settled
        return settled.with_errors(*end.accuracy[2:])

    def rise(self, point: Iterate) -> float:
        """How far the body is above where it lay, in radii."""
        now, first = (bounds_of(_body(x.obstacles))[0, 2] for x in (point, self))
        return float(now - first)

    def way(self, point: Iterate) -> int:
        """+1 if the body is squeezed out, −1 if it sinks, and 0 if it is held."""
        if not point.converged:
            return 0
        pushes = -point.forces[0].loaded("body").forces
        excess = pushes[:, 2].sum() - self.weight
        if abs(excess) <= self.friction * np.linalg.norm(pushes[:, :2], axis=1).sum():
            return 0
        return 1 if excess > 0 else -int(self.rise(point) > 1e-9)

    def _settled(self, here: Iterate, budget: Budget) -> Steps[Iterate, Iterate]:
        slide = Slide(self, self.way(here))
        if not slide.way:
            return here
        yield from (path := Path(here)).along(slide, budget)
        return slide.beyond or replace(path.here, converged=False, failure=budget.failure)


@dataclass
class Slide:
    """The leg of a path on which the body slides. Its stops are rises from the last one.

    With a `way`, +1 or −1, it ends where the body no longer slides that way, which is found by
    bisection. With none, the body is drawn up until it is clear of the film.

    Attributes:
        beyond: the nearest point that is known to be past the end.
    """

    model: RestingModel
    way: int = 0
    beyond: Iterate | None = None
    halvings: int = 0
    max_reductions = 0

    def next_stop(self, here: Iterate, before: Iterate | None, reductions: int) -> float | None:
        """How much higher the body goes next."""
        if not self.way:
            is_out = bounds_of(_body(here.obstacles))[0, 2] > here.points[:, 2].max()
            return SLIDE if here.converged and (here.squeeze or not is_out) else None
        if not self.beyond:
            return max(self.way * SLIDE, -self.model.rise(here))
        self.halvings += 1
        if self.halvings > HALVINGS or not self.beyond.converged:
            return None
        return (self.model.rise(self.beyond) - self.model.rise(here)) / 2

    def step(
        self, here: Iterate, before: Iterate | None, rise: float, budget: Budget, *, last_try: bool
    ) -> Steps[Iterate, tuple[Iterate, bool]]:
        """The body goes up by `rise`, or by less if it would pass through the film."""
        potential, state = here.evaluated()
        start = state.positions
        end = start + np.outer(np.arange(len(start)) >= len(here.points), [0, 0, rise])
        near = potential.contact.near(start, end)
        shares = proximity.first_approach(
            start[near.points], end[near.points], near.edges, near.clearance
        )
        body = raised(_body(here.obstacles), rise * shares.min(initial=1))
        moved = replace(here, obstacles=replace(here.obstacles, body=body), accuracy=None)
        there = yield from relax(moved, budget, "let the body slide", here.strain)
        if not self.way or self.model.way(there) == self.way:
            return there, False
        if there.converged or not self.beyond:
            self.beyond = there
        return here, False


def _body(obstacles: Obstacles) -> Body:
    assert obstacles.body
    return obstacles.body


def plan_resting(
    film: Film, body: Body, weight_n: float, friction: float, most_elements: int
) -> RestingModel:
    """The model for a body that is set down on the palm, which is level with the upper face."""
    if not (isinstance(body, Body) and can_rest(body)):
        checks.refuse("body", body, "a Ball, a Rod or a MeshBody")
    body = lifted_clear(over(body, footprint(film, Obstacles(body))), film.specimen.radius_mm)
    palm = (1 + 3 * SKIN) * max(map(activated_thickness, (film, unactivated(film))))
    laid = Obstacles(raised(body, palm - bounds_of(body)[0, 2]), virtual_lamina=False)
    held = plan_film(film, laid, most_elements=most_elements)
    return RestingModel(
        film,
        held.obstacles,
        MOST_STEPS,
        most_elements=most_elements,
        weight=weight_n / force_unit_n(film),
        friction=friction,
    )
