"""A body that lies on the film, and slides up or down as the fingers close.

It is guided along z. Friction decides whether it slides, but does not act on the film's shape.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ridge_explorer import checks
from ridge_explorer.film.contact import gaps, proximity
from ridge_explorer.film.definition import Film, force_unit_n, material_of
from ridge_explorer.film.iterate import Iterate
from ridge_explorer.film.mesh import delaunay
from ridge_explorer.film.model import FilmModel, activation_at, amplitude, footprint, plan_film
from ridge_explorer.solving.model import Budget, Steps
from ridge_explorer.space.bodies.body import Body, bounds_of, can_rest, lifted_clear, over, raised
from ridge_explorer.space.obstacles import Obstacles

LONGEST_STEP = 0.04  # in the amplitude, so that no step pinches the body hard before it slides
SLIDE = 0.02  # radii
HALVINGS = 3  # of the slide in which the body comes to rest
MOST_STEPS = 4000


@dataclass(frozen=True, eq=False)
class RestingModel(FilmModel):
    """A request for a film whose body has a `weight`, in G t³/R."""

    weight: float = 0.0
    friction: float = 0.0

    def next_mu(self, here: Iterate, before: Iterate | None, reductions: int) -> float:
        """Steps are shorter while the body is pressed."""
        now, mu = amplitude(here.mu), super().next_mu(here, before, reductions)
        if not here.squeeze or abs(amplitude(mu) - now) <= 1.2 * LONGEST_STEP:
            return mu
        return activation_at(now + math.copysign(LONGEST_STEP, now))

    def step(
        self, here: Iterate, before: Iterate | None, mu: float, budget: Budget, *, last_try: bool
    ) -> Steps[Iterate, tuple[Iterate, bool]]:
        """The film moves with the body held, and then the body slides until it is borne."""
        there, _ = yield from super().step(here, before, mu, budget, last_try=last_try)
        there = yield from self._settled(there, budget)
        return there, there.converged

    def conclude(self, end: Iterate, budget: Budget) -> Steps[Iterate, Iterate]:
        """A finer mesh presses a little differently, so the body may slide once more."""
        end = yield from super().conclude(end, budget)
        settled = yield from self._settled(end, budget)
        return replace(settled, accuracy=end.accuracy) if settled.converged else settled

    def slid(self, point: Iterate, rise: float, budget: Budget) -> Steps[Iterate, Iterate]:
        """With the body higher by `rise`, or by less if it would pass through the film."""
        touching = point.problem().contact
        start = touching.places(point.shape)
        end = start + np.outer(np.arange(len(start)) >= len(point.on.lattice.flat), [0, 0, rise])
        near = touching.near(start, end)
        shares = proximity.first_approach(
            start[near.points], end[near.points], near.edges, near.clearance
        )
        body = raised(_body(point.obstacles), rise * shares.min(initial=1))
        moved = replace(point, obstacles=replace(point.obstacles, body=body), accuracy=None)
        return (yield from self._relax(moved, point.strain, budget, "let the body slide"))

    def rise(self, point: Iterate) -> float:
        """Of the body, from where it lay."""
        now, first = (bounds_of(_body(x.obstacles))[0, 2] for x in (point, self))
        return float(now - first)

    def is_out(self, point: Iterate) -> bool:
        """True if the whole body is above the film."""
        return bool(bounds_of(_body(point.obstacles))[0, 2] > point.points[:, 2].max())

    def _settled(self, here: Iterate, budget: Budget) -> Steps[Iterate, Iterate]:
        if not (way := self._way(here)):
            return here
        while True:
            before = here
            here = yield from self.slid(here, max(way * SLIDE, -self.rise(here)), budget)
            if self._way(here) != way:
                break
        for _ in range(HALVINGS if here.converged else 0):
            middle = yield from self.slid(before, (self.rise(here) - self.rise(before)) / 2, budget)
            if not middle.converged:
                break
            before, here = (middle, here) if self._way(middle) == way else (before, middle)
        return here

    def _way(self, point: Iterate) -> int:
        """+1 if the body is squeezed out, −1 if it sinks, and 0 if it is held."""
        if not point.converged:
            return 0
        problem = point.problem()
        state = problem.state(point.shape)
        gaps = state.on_body
        shares = (gaps.weights * (gaps.points >= len(point.on.lattice.flat))).sum(1)
        sizes = problem.contact.stiffness * gaps.overlaps(state.places) * shares
        pushes = sizes[:, None] * gaps.normals
        excess = pushes[:, 2].sum() - self.weight
        if abs(excess) <= self.friction * np.linalg.norm(pushes[:, :2], axis=1).sum():
            return 0
        return 1 if excess > 0 else -int(self.rise(point) > 1e-9)


def _body(obstacles: Obstacles) -> Body:
    assert obstacles.body
    return obstacles.body


def plan_resting(
    film: Film,
    body: Body,
    weight_n: float,
    friction: float,
    most_elements: int = delaunay.MOST_ELEMENTS,
) -> RestingModel:
    """The body is set down on the palm, which is level with the film's upper face."""
    if not (isinstance(body, Body) and can_rest(body)):
        checks.refuse("body", body, "a Ball, a Rod or a MeshBody")
    body = over(body, footprint(film, Obstacles(body)))
    material, body = material_of(film), lifted_clear(body, film.specimen.radius_mm)
    palm = (1 + 3 * gaps.SKIN) * max(material.thickness, material.flat_thickness)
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
