"""The film's path: from flat to its stretch under its loads, and then to a fine enough mesh.

The activation that the continuation calls μ is here λ₂/λ₁, which is the μ of a radial director.
"""

import functools
import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ridge_explorer import tolerances
from ridge_explorer.arrays import Reals
from ridge_explorer.film.assembly import flat_shape
from ridge_explorer.film.definition import Film, activation_of, mount_of, region_of, stretched
from ridge_explorer.film.iterate import Iterate
from ridge_explorer.film.mesh.delaunay import MOST_ELEMENTS
from ridge_explorer.film.mesh.elements import elements_of
from ridge_explorer.film.mesh.layout import layout_of, mesh_of
from ridge_explorer.film.path.buckling import leave_plane
from ridge_explorer.film.path.refinement import NO_STRAIN, Refinement, needs_estimate
from ridge_explorer.film.path.relaxation import is_flat, relax
from ridge_explorer.film.solution import FilmSolution, iterate_of, of_iterate
from ridge_explorer.solving.continuation import Path
from ridge_explorer.solving.model import Budget, Scope, Steps
from ridge_explorer.solving.shapes import Shape
from ridge_explorer.space.bodies.plate import Plate
from ridge_explorer.space.obstacles import Obstacles

LONGEST_STEP = 0.1  # in the amplitude
FIRST_ACTIVATION = 10.0  # times (t/L)²; a little past where a disk buckles
FIRST_CONTACT_FORCE = 4.0  # in G tₐ³/R
LARGEST_TURN = 0.1  # radians; a shape whose director differs by more is of no use as a start


def amplitude(mu: float) -> float:
    """The signed root of the log of the activation. A buckled film's slopes grow like it."""
    return math.copysign(math.sqrt(abs(math.log(mu))), mu - 1)


def activation_at(amplitude: float) -> float:
    """The inverse of `amplitude`."""
    return math.exp(amplitude * abs(amplitude))


@dataclass(frozen=True, eq=False)
class FilmModel:
    """A checked request for a film.

    A path from flat is on the mesh of this `fineness`, or else on the first guess. A `disturbance`
    is the seed of a random push that the film gets as it buckles. No mesh has over `most_elements`.
    While `locating` an instability, the Hessian is factorised anew for each verdict on stability.
    """

    film: Film
    obstacles: Obstacles
    max_steps: int = 1500
    scope: Scope = Scope.ANY
    fineness: float | None = None
    disturbance: tuple[int, int] | None = None
    most_elements: int = MOST_ELEMENTS
    locating: bool = False
    max_reductions = 0  # every step descends, so one that is slow has met a snap

    @property
    def mu(self) -> float:
        """The activation that is asked for, λ₂/λ₁."""
        return activation_of(self.film)

    def within(self, scope: Scope) -> Self:
        """The same request. Only `ANY` may change the mesh, and `BRANCH` estimates no error."""
        return replace(self, scope=scope)

    def budget(self) -> Budget:
        """The effort that one solve may spend."""
        return Budget(self.max_steps)

    def continues(self, shape: Shape) -> bool:
        """True if `shape` is of this film at another stretch, on the same side of flat."""
        return (
            isinstance(shape, FilmSolution)
            and shape.obstacles == self.obstacles
            and stretched(shape.film, 1.0) == stretched(self.film, 1.0)
            and (activation_of(shape.film) - 1) * (self.mu - 1) > 0
        )

    def initial(self, start: Shape | None, budget: Budget) -> Steps[Iterate, Iterate | None]:
        """Just past flat, or the equilibrium of this film that is next to `start`."""
        layout, resolution = layout_of(self.film), self.film.resolution
        if start is None:
            return (yield from self._first_point(budget))
        if not (isinstance(start, FilmSolution) and self._is_near(start)):
            return None
        old = iterate_of(start)
        if self.continues(start) and old.converged:
            return old
        if (
            old.is_loaded
            and is_flat(old)
            and not replace(old, film=self.film, obstacles=self.obstacles).is_loaded
        ):
            return None  # it has no history, and without its load it is far past buckling
        # A resolution over 1 is applied at the end of a solve, which may not have been reached.
        applied = old.film.resolution if old.fineness >= old.film.resolution else 1.0
        fineness = old.fineness / applied * min(resolution, 1.0)
        elements = elements_of(layout, mesh_of(layout, fineness))
        step = abs(amplitude(old.mu) - amplitude(self.mu))
        near = step < min(LONGEST_STEP, abs(amplitude(old.mu)) / 2)
        film = self.film if near else self.at(old.mu)
        same = elements.mesh is old.elements.mesh
        shape = elements.basis.transferred(old.elements.basis, old.shape)
        point = Iterate(film, self.obstacles, elements, shape, fineness, old.contact_force)
        point = replace(point, unloaded=old.unloaded) if self.continues(start) else point
        if same and self.scope is not Scope.ANY:  # such a study changes the film little by little
            point = replace(point, accuracy=old.accuracy)
        strain = old.strain if same else NO_STRAIN
        point = yield from self._relax(point, strain, budget, "went on from the start")
        return point if self.answers(point) or budget.left <= 0 else None

    def next_mu(self, here: Iterate, before: Iterate | None, reductions: int) -> float:
        """A step at most doubles the slopes."""
        now, end = amplitude(here.mu), amplitude(self.mu)
        longest = min(LONGEST_STEP, abs(now) if abs(end) > abs(now) else abs(now) / 2)
        if abs(end - now) <= 1.2 * longest:
            return self.mu
        return activation_at(now + math.copysign(longest, end - now))

    def step(
        self, here: Iterate, before: Iterate | None, mu: float, budget: Budget, *, last_try: bool
    ) -> Steps[Iterate, tuple[Iterate, bool]]:
        """Newton's first step, with the stress of `here`, is the tangent predictor."""
        point = replace(here, film=self.at(mu), axes=None)
        there = yield from self._relax(point, here.strain, budget, "followed the stretch")
        return there, there.converged

    def answers(self, end: Iterate) -> bool:
        """True if a path that ended so is not tried again from flat, which would lose a history."""
        return end.converged or end.is_loaded

    def conclude(self, end: Iterate, budget: Budget) -> Steps[Iterate, Iterate]:
        """Estimate the error from a finer mesh, and go on to that mesh while it is too large."""
        if end.mu != self.mu:
            end = replace(end, converged=False, failure=budget.failure)
        if end.converged and self.scope is not Scope.BRANCH and needs_estimate(end):
            refinement = Refinement(budget, self.most_elements)
            end = yield from refinement.until_accurate(end, may_refine=self.scope is Scope.ANY)
        return (end if end.converged else replace(end, accuracy=None)).set_on_table()

    def shape(
        self, point: Iterate, budget: Budget, last_converged: Iterate | None = None
    ) -> FilmSolution:
        """The solution that a point is."""
        earlier = last_converged and of_iterate(last_converged.set_on_table(), Budget(0))
        return of_iterate(point, budget, last_converged=earlier)

    def at(self, mu: float) -> Film:
        """The film at another activation."""
        if mu == self.mu:
            return self.film
        return stretched(self.film, mu ** (-1 / (1 + self.film.pattern.nu)))

    def _first_point(self, budget: Budget) -> Steps[Iterate, Iterate]:
        """The equilibrium a little past where a flat film buckles."""
        layout = layout_of(self.film)
        first = FIRST_ACTIVATION * (layout.thickness / layout.radius) ** 2
        if self.disturbance:  # far enough past buckling for several modes to compete
            first *= 100 ** np.random.default_rng(self.disturbance).random()
        mu = math.exp(math.copysign(first, self.mu - 1))
        film = self.film if first >= abs(math.log(self.mu)) else self.at(mu)
        fineness = self.fineness or min(self.film.resolution, 1.0)
        elements = elements_of(layout, mesh_of(layout, fineness))
        shape = flat_shape(film, self.obstacles, elements)
        point = Iterate(film, self.obstacles, elements, shape, fineness, FIRST_CONTACT_FORCE)
        return (yield from self._relax(point, None, budget, "activated from flat"))

    def _relax(
        self, point: Iterate, strain: Reals | None, budget: Budget, action: str
    ) -> Steps[Iterate, Iterate]:
        """The next equilibrium on the path. With no `strain`, it is the first."""
        final = point.mu == self.mu

        def minimise(start: Iterate, first_strain: Reals | None) -> Steps[Iterate, Iterate]:
            return relax(
                start,
                budget,
                action,
                first_strain,
                tolerance=tolerances.FILM_DECREMENT if final else tolerances.FILM_ON_THE_WAY,
                locating=self.locating,
                disturbance=self.disturbance if first_strain is None else None,
            )

        if is_flat(point):
            unloaded = functools.partial(self._without_loads, budget=budget)
            return leave_plane(point, strain, minimise, unloaded, budget, final=final)
        return minimise(point, strain)

    def _without_loads(self, point: Iterate, budget: Budget) -> Steps[Iterate, Iterate]:
        """The shape that the film of a point would have, had it come from flat with no loads."""
        film, obstacles = replace(point.film, gravity=False), _without_plate(point.obstacles)
        model = FilmModel(film, obstacles, fineness=point.fineness, disturbance=self.disturbance)
        path = Path(point.unloaded or (yield from model._first_point(budget)))
        yield from path.follow(model, budget)
        if path.here.mu != point.mu:
            return replace(path.here, converged=False, failure=budget.failure)
        return path.here

    def _is_near(self, start: FilmSolution) -> bool:
        """True if a shape can be carried over. A body that has moved could be on its other side."""
        old, elements = start.film, iterate_of(start).elements
        thicker = (
            old.specimen.thickness_mm / old.specimen.radius_mm / layout_of(self.film).thickness
        )
        if not (
            _without_plate(start.obstacles) == _without_plate(self.obstacles)
            and mount_of(old, self.obstacles) == mount_of(self.film, self.obstacles)
            and old.middle == self.film.middle
            and (activation_of(old) - 1) * (self.mu - 1) > 0
            and region_of(old).equals_exact(region_of(self.film), 1e-9)
            and 0.7 < thicker < 1.5
            and abs(old.pattern.nu - self.film.pattern.nu) < 0.5
        ):
            return False
        turns = elements_of(layout_of(self.film), elements.mesh).director - elements.director
        squares = (np.angle(np.exp(2j * turns)) / 2) ** 2
        return bool(np.average(squares, weights=elements.quadrature.areas) < LARGEST_TURN**2)


def _without_plate(obstacles: Obstacles) -> Obstacles:
    """A plate can be set on any shape, changed or taken off."""
    return replace(obstacles, body=None) if isinstance(obstacles.body, Plate) else obstacles
