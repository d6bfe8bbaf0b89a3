"""The film's answer to the continuation: from flat to its stretch, and then to a fine enough mesh.

The activation that the continuation calls μ is here λ₂/λ₁, which is the μ of a radial director.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ridge_explorer import checks, tolerances
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.film import loading, mounts
from ridge_explorer.film.definition import Film, material_of, mount_of, region_of, stretched
from ridge_explorer.film.iterate import Accuracy, Iterate, activation_of
from ridge_explorer.film.mesh import delaunay
from ridge_explorer.film.mesh.layout import FINER, discretised, layout_of, mesh_of
from ridge_explorer.film.mesh.triangles import as_complex
from ridge_explorer.film.newton.descent import NEUTRAL_SHIFTS, Newton
from ridge_explorer.film.problem import FLOOR, flat_shape, pose
from ridge_explorer.film.solution import FilmSolution, iterate_of, of_iterate
from ridge_explorer.solving.continuation import reporting
from ridge_explorer.solving.model import Budget, Scope, Steps
from ridge_explorer.solving.shapes import Shape
from ridge_explorer.space.bodies.body import Body, Footprint, beside, is_grabbed, over
from ridge_explorer.space.bodies.plate import Plate
from ridge_explorer.space.obstacles import Obstacles, check_obstacles

DEFAULT_STEPS = 1500
STAGE_STEPS = 300  # at one stretch
CHECK_STEPS = 25  # on the finer mesh that gives the error
LONGEST_STEP = 0.1  # in the amplitude
FIRST_ACTIVATION = 10.0  # times (t/L)²; a little past where a disk buckles
FIRST_FORCE = 4.0  # in G tₐ³/R
# Of the skin. Any deeper, and two fingers would press on each other through a lamina.
DEEPEST = 0.5
LARGEST_TURN = 0.1  # radians; a shape whose director differs by more is of no use as a start
RECHECK = 0.25  # the error is estimated anew once the log of the activation has changed by this
MOST_CHOSEN = 1500  # elements; no finer mesh is chosen unasked
ERROR_PER_CHANGE = 1.4  # from one level to the next, the error falls at least 3.5 times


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
    For `locating` an instability, each verdict on stability has a factor of its own.
    """

    film: Film
    obstacles: Obstacles
    max_steps: int = DEFAULT_STEPS
    scope: Scope = Scope.ANY
    fineness: float | None = None
    disturbance: tuple[int, int] | None = None
    most_elements: int = delaunay.MOST_ELEMENTS
    locating: bool = False
    max_reductions = 0  # every step descends, so one that is slow has met a snap

    @property
    def mu(self) -> float:
        """λ₂/λ₁."""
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
            and _alike(shape.obstacles, self.obstacles)
            and stretched(shape.film, 1.0) == stretched(self.film, 1.0)
            and (activation_of(shape.film) - 1) * (self.mu - 1) > 0
        )

    def initial(self, start: Shape | None, budget: Budget) -> Steps[Iterate, Iterate | None]:
        """Just past flat, or the equilibrium of this film that is next to `start`."""
        layout, resolution = layout_of(self.film), self.film.resolution
        if start is None:
            first = FIRST_ACTIVATION * (layout.thickness / layout.radius) ** 2
            if self.disturbance:  # far enough past buckling for several modes to compete
                first *= 100 ** np.random.default_rng(self.disturbance).random()
            mu = math.exp(math.copysign(first, self.mu - 1))
            film = self.film if first >= abs(math.log(self.mu)) else self.at(mu)
            fineness = self.fineness or min(resolution, 1.0)
            on = discretised(layout, mesh_of(layout, fineness))
            shape = flat_shape(film, self.obstacles, on)
            point = Iterate(film, self.obstacles, on, shape, fineness, FIRST_FORCE)
            return (yield from self._relax(point, None, budget, "activated from flat"))
        if not (isinstance(start, FilmSolution) and self._is_near(start)):
            return None
        old = iterate_of(start)
        if old.loads and (old := old.unloaded) is None:  # type: ignore[assignment]
            return None
        if old.obstacles != self.obstacles:  # another plate
            old = replace(old, obstacles=self.obstacles)
        if self.continues(start) and old.converged:
            return old
        fineness = old.fineness / start.film.resolution * min(resolution, 1.0)
        on = discretised(layout, mesh_of(layout, fineness))
        near = abs(amplitude(old.mu) - amplitude(self.mu)) < min(
            LONGEST_STEP, abs(amplitude(old.mu)) / 2
        )
        film = self.film if near else self.at(old.mu)
        shape = (
            old.shape if on.mesh is old.on.mesh else on.basis.transferred(old.on.basis, old.shape)
        )
        point = Iterate(film, self.obstacles, on, shape, fineness, old.force)
        strain = old.strain if on.mesh is old.on.mesh else np.zeros(3)
        point = yield from self._relax(point, strain, budget, "went on from the start")
        return point if point.converged else None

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
        """True if a path that ended so need not be tried again from flat."""
        return end.converged

    def conclude(self, end: Iterate, budget: Budget) -> Steps[Iterate, Iterate]:
        """Estimate the error from a finer mesh, and go on to that mesh while it is too large."""
        if end.mu != self.mu:
            return replace(end, converged=False, accuracy=None).rested()
        if end.converged and not _is_estimated(end) and self.scope is not Scope.BRANCH:
            end, accuracy = yield from self._refined(end, budget)
            end = replace(end, accuracy=accuracy)
        if end.converged and (self.film.gravity or isinstance(self.obstacles.body, Plate)):
            end = yield from self._loaded(end.rested(), budget)
        return (end if end.converged else replace(end, accuracy=None)).rested()

    def shape(
        self, point: Iterate, budget: Budget, last_converged: Iterate | None = None
    ) -> FilmSolution:
        """The solution that a point is."""
        earlier = last_converged and of_iterate(last_converged.rested(), Budget(0))
        return of_iterate(point, budget, last_converged=earlier)

    def pressing(
        self, point: Iterate, budget: Budget, goes_on: Callable[[Iterate], bool]
    ) -> Steps[Iterate, Iterate]:
        """Lower the plate on a loaded film for as long as each equilibrium `goes_on`."""
        return loading.lowering(point, self._under_load(budget), math.inf, goes_on)

    def _under_load(self, budget: Budget) -> loading.Relax:
        return lambda point: self._relax(point, point.strain, budget, "took up the load")

    def _loaded(self, point: Iterate, budget: Budget) -> Steps[Iterate, Iterate]:
        """The error is estimated again, with the same loads on a finer mesh."""
        relax = self._under_load(budget)
        end = yield from loading.loaded(point, relax)
        if not end.converged or self.scope is Scope.BRANCH:
            return end
        if not (end.squeeze or self.film.gravity):
            return replace(end, accuracy=point.accuracy)
        finer = yield from self._moved(end, FINER * end.fineness, budget, CHECK_STEPS)
        if finer is None:
            return end
        if isinstance(self.obstacles.body, Plate):
            finer = yield from reporting(loading.balanced(finer, relax), None)
        return replace(end, accuracy=_difference(end, finer).times(ERROR_PER_CHANGE))

    def _refined(self, point: Iterate, budget: Budget) -> Steps[Iterate, tuple[Iterate, Accuracy]]:
        """The point on the mesh that is to be reported, and its errors."""
        resolution = self.film.resolution
        may_refine = self.scope is Scope.ANY and resolution >= 1
        raised = resolution > 1 and point.accuracy is not None
        most = min(MOST_CHOSEN, self.most_elements / resolution**2)
        errors = Accuracy(point.mu)
        while finer := (yield from self._moved(point, FINER * point.fineness, budget, CHECK_STEPS)):
            errors = _difference(point, finer).times(ERROR_PER_CHANGE)
            if not (may_refine and budget.left > 0):
                return point, errors
            if _is_fine_enough(point, errors) or len(finer.on.mesh) > most:
                break
            finer = yield from self._relax(finer, finer.strain, budget, "refined the mesh")
            if not finer.converged:
                return point, errors
            point, errors = finer, _difference(point, finer).times(ERROR_PER_CHANGE - 1)
        if math.isnan(errors.error):  # no finer mesh fits
            coarser = yield from self._moved(point, point.fineness / FINER, budget, CHECK_STEPS)
            if coarser and len(coarser.on.mesh) < 0.8 * len(point.on.mesh):
                errors = _difference(coarser, point).times(ERROR_PER_CHANGE - 1)
        if resolution == 1 or raised or not may_refine:
            return point, errors
        finer = yield from self._moved(point, resolution * point.fineness, budget)
        if finer is None:
            delaunay.too_many(self.most_elements)
        if not finer.converged:
            return finer, Accuracy(point.mu)
        if finest := (yield from self._moved(finer, FINER * finer.fineness, budget, CHECK_STEPS)):
            return finer, _difference(finer, finest).times(ERROR_PER_CHANGE)
        return finer, errors.times(resolution**-2)

    def _moved(
        self, point: Iterate, fineness: float, budget: Budget, most: int | None = None
    ) -> Steps[Iterate, Iterate | None]:
        """The point on another mesh, or None if that is too large.

        With `most` steps it is only for comparison, so its iterates are not shown.
        """
        try:
            mesh = mesh_of(point.on.layout, fineness)
        except InputError:
            return None
        if len(mesh) > self.most_elements:
            return None
        on = discretised(point.on.layout, mesh)
        shape = on.basis.transferred(point.on.basis, point.shape)
        moved = Iterate(point.film, point.obstacles, on, shape, fineness, point.force)
        moved = replace(moved, loads=point.loads)
        if most is None:
            return (yield from self._relax(moved, np.zeros(3), budget, "refined the mesh"))
        steps = self._relax(moved, np.zeros(3), budget, "estimated the error", most)
        return (yield from reporting(steps, None))

    def _relax(
        self,
        point: Iterate,
        strain: Reals | None,
        budget: Budget,
        action: str,
        most: int | None = None,
    ) -> Steps[Iterate, Iterate]:
        """The minimum next to a point, with contacts stiff enough to keep the faces clear.

        The first step has the stress of `strain`, or else the point's own.
        """
        final = point.mu == self.mu and not most
        tolerance = tolerances.FILM_DECREMENT if final else tolerances.FILM_ON_THE_WAY
        while True:
            newton = Newton(point.problem(), point.shape, strain)
            if self.disturbance and strain is None:
                newton.disturb(np.random.default_rng(self.disturbance))
            for _ in range(most or STAGE_STEPS):
                if newton.converged or (budget.left <= 0 and not most):
                    break
                newton.step(tolerance, reuse=not self.locating)
                budget.spend(action, point.mu, 1)
                yield None if newton.converged else point.at(newton.state)
            point = replace(
                point.at(newton.state),
                converged=newton.converged,
                stable=newton.stable,
                squeeze=newton.problem.squeeze(newton.state),
            )
            depth = newton.deepest_overlap / DEEPEST
            if depth < 1 or most or not point.converged:
                return point
            point, strain = replace(point, force=2 * depth * point.force), point.strain

    def at(self, mu: float) -> Film:
        """The film at another activation."""
        if mu == self.mu:
            return self.film
        return stretched(self.film, mu ** (-1 / (1 + self.film.pattern.nu)))

    def _is_near(self, start: FilmSolution) -> bool:
        """True if a shape can be carried over. A body that has moved could be on its other side."""
        old = start.film
        return (
            _alike(start.obstacles, self.obstacles)
            and mount_of(old, self.obstacles) == mount_of(self.film, self.obstacles)
            and (activation_of(old) - 1) * (self.mu - 1) > 0
            and region_of(old).equals_exact(region_of(self.film), 1e-9)
            and _mean_turn(iterate_of(start), self.film) < LARGEST_TURN
            and 0.7 < material_of(old).flat_thickness / material_of(self.film).flat_thickness < 1.5
        )


def _alike(one: Obstacles, other: Obstacles) -> bool:
    """True if a film is activated in the same way among both. A plate comes after that."""
    plates = isinstance(one.body, Plate) and isinstance(other.body, Plate)
    return one == (replace(other, body=one.body) if plates else other)


def _mean_turn(point: Iterate, film: Film) -> float:
    """The root mean square of the angle between a point's director and that of another film."""
    rule = point.on.rule
    old, new = (
        x.director.at(as_complex(rule.points))[0] for x in (point.on.layout, layout_of(film))
    )
    return math.sqrt(np.average(np.angle((new / old) ** 2) ** 2, weights=rule.areas)) / 2


def _difference(point: Iterate, finer: Iterate) -> Accuracy:
    """Between the energies, over the finer one's, and between the squeezes."""
    scale = finer.energy + 100 * tolerances.FILM_UNSTRAINED * material_of(finer.film).rigidity
    squeeze = abs(point.squeeze - finer.squeeze) or math.nan
    return Accuracy(point.mu, abs(point.energy - finer.energy) / scale, squeeze)


def _is_fine_enough(point: Iterate, errors: Accuracy) -> bool:
    """A squeeze that has only just begun is judged beside the energy."""
    allowed = tolerances.FILM_SQUEEZE_ERROR * max(point.squeeze, point.energy / 6)
    return errors.error <= tolerances.FILM_ERROR and not errors.squeeze_error > allowed


def _is_estimated(point: Iterate) -> bool:
    """True if the errors that were estimated at another activation still hold."""
    if point.accuracy is None or (point.squeeze and math.isnan(point.accuracy.squeeze_error)):
        return False
    return abs(math.log(point.mu / point.accuracy.mu)) < RECHECK / (4 if point.squeeze else 1)


def footprint(film: Film, obstacles: Obstacles) -> Footprint:
    """Where the flat film is laid among these obstacles."""
    edge = np.pad(np.array(region_of(film).exterior.coords), ((0, 0), (0, 1)))
    laid = film.specimen.radius_mm * mounts.placed(film.pattern, mount_of(film, obstacles), edge)
    return Footprint(laid.min(0)[:2], laid.max(0)[:2], film.specimen.thickness_mm)


def placed_body(film: Film, obstacles: Obstacles) -> Body:
    """Their body, where this film meets it. Raises InputError if it plainly does not fit."""
    assert obstacles.body
    return beside(over(obstacles.body, footprint(film, obstacles)), film.specimen.radius_mm)


def plan_film(
    film: Film,
    obstacles: Obstacles,
    max_steps: int | None = None,
    *,
    most_elements: int = delaunay.MOST_ELEMENTS,
) -> FilmModel:
    """Check a request. A mesh that would not fit in memory is refused here."""
    steps = checks.whole("max_steps", DEFAULT_STEPS if max_steps is None else max_steps, 1, 10**7)
    if body := check_obstacles(obstacles).body:
        obstacles = replace(obstacles, body=placed_body(film, obstacles))
    bears_load = film.gravity or isinstance(body, Plate)
    if bears_load and not obstacles.table and mount_of(film, obstacles) == "none":
        checks.refuse("table", False, "there for a film that bears a load and has no mount")
    layout = layout_of(film)
    if len(mesh_of(layout, film.resolution)) > most_elements:
        delaunay.too_many(most_elements)
    on = discretised(layout, mesh_of(layout, min(film.resolution, 1.0)))
    if is_grabbed(body):
        thickest = film if material_of(film).thickness > layout.thickness else stretched(film, 1.0)
        problem = pose(thickest, obstacles, on, FIRST_FORCE)
        if len(problem.state(flat_shape(thickest, obstacles, on)).pairs.points):
            least = FLOOR * problem.material.thickness
            raise InputError(
                f"The body touches the flat film. Leave {least:.3g} radii between it and the table."
            )
    return FilmModel(film, obstacles, steps, most_elements=most_elements)


def relaxed(point: Iterate, strain: Reals, most_steps: int) -> Steps[Iterate, Iterate]:
    """The minimum next to a point, on its mesh and under its loads, from this `strain`."""
    model = FilmModel(point.film, point.obstacles, most_steps)
    budget = model.budget()
    point = yield from model._relax(point, strain, budget, "went on from the start")
    return (yield from loading.balanced(point, model._under_load(budget))) if point.loads else point


def is_stable_among(shape: FilmSolution, obstacles: Obstacles) -> bool:
    """True if the Hessian stays positive definite when some `obstacles` replace the shape's own."""
    point = iterate_of(shape)
    newton = Newton(replace(point, obstacles=obstacles).problem(), point.shape)
    newton.shift *= NEUTRAL_SHIFTS
    return not newton.factorise()
