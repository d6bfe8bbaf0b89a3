"""A request to the cone, and what its three methods have in common."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from ridge_explorer import tolerances
from ridge_explorer.cone.contact.feasibility import too_narrow
from ridge_explorer.cone.geometry.fan import Fan, cut
from ridge_explorer.cone.iterate import Iterate, evaluated
from ridge_explorer.cone.methods import seeds
from ridge_explorer.cone.problem import Problem, State, no_forces, pose_problem
from ridge_explorer.cone.results import solution
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.patterns.pattern import Sheet, partly_activated
from ridge_explorer.solving.model import Budget, Scope, Steps
from ridge_explorer.solving.status import Status
from ridge_explorer.space.bodies import body as bodies
from ridge_explorer.space.obstacles import Obstacles

FIRST_BUCKLE = 1.001  # the linear theory is a good start up to this μ
STRIDE = 0.02  # the longest step in √(μ − 1), to which amplitudes are proportional
USABLE_START = 0.25  # a start that breaks the constraints by more than this is dropped


@dataclass(frozen=True)
class ConeModel:
    """A fan among its obstacles. A subclass adds the steps of one method.

    Attributes:
        pace: gives the steps of a first-order method between two iterates that are shown.
    """

    method: ClassVar[str]
    default_steps: ClassVar[int]

    sheet: Sheet
    fan: Fan
    obstacles: Obstacles
    max_steps: int
    scope: Scope = Scope.ANY
    pace: Callable[[], int] = lambda: 10**9

    @property
    def mu(self) -> float:
        return self.fan.mu

    @property
    def max_reductions(self) -> int:
        return 0

    @property
    def stride(self) -> float:
        """The longest step in √(μ − 1). A thin body needs short ones, or a finger could jump it."""
        return min(STRIDE, bodies.thickness_of(self.obstacles.body) / 8)

    def within(self, scope: Scope) -> Self:
        return replace(self, scope=scope)

    def budget(self) -> Budget:
        return Budget(self.max_steps)

    def continues(self, shape: Solution) -> bool:
        return False

    def initial(self, start: Solution | None, budget: Budget) -> Steps[Iterate, Iterate | None]:
        raise NotImplementedError

    def next_stop(self, here: Iterate, before: Iterate | None, reductions: int) -> float | None:
        mu = here.mu if here.mu == self.mu else self.next_mu(here, before, reductions)
        return None if mu == here.mu else mu

    def next_mu(self, here: Iterate, before: Iterate | None, reductions: int) -> float:
        """Where the next step is to end, after so many `reductions`. To stay is to give up."""
        return self.mu

    def step(
        self, here: Iterate, before: Iterate | None, mu: float, budget: Budget, *, last_try: bool
    ) -> Steps[Iterate, tuple[Iterate, bool]]:
        raise NotImplementedError

    def answers(self, end: Iterate) -> bool:
        return end.converged

    def conclude(self, end: Iterate, budget: Budget) -> Steps[Iterate, Iterate]:
        yield from ()
        if end.mu == self.mu:
            return end
        return replace(evaluated(end.state.at(self.mu)), infeasible=end.infeasible)

    def shape(
        self, point: Iterate, budget: Budget, last_converged: Iterate | None = None
    ) -> Solution:
        fan = self.fan if point.mu == self.mu else self.fan.at(point.mu)
        earlier = None
        # Part of the way, a general field has a fan of its own, which this path did not follow.
        if last_converged and not isinstance(self.sheet, DirectorField):
            partly = replace(self, sheet=partly_activated(self.sheet, last_converged.mu))
            earlier = partly.shape(last_converged, budget) if last_converged.mu < self.mu else None
        return solution.of_iterate(
            point,
            fan,
            sheet=self.sheet,
            obstacles=self.obstacles,
            method=self.method,
            status=Status.STOPPED
            if budget.stopped and not point.converged
            else self._status(point),
            iterations=budget.steps,
            route=tuple(budget.route),
            last_converged=earlier,
        )

    def problem(self, n: int | None = None) -> Problem:
        """The request as the compiled steps take it, or the same with `n` ridges."""
        fan = self.fan if n in (None, self.fan.n) else cut(self.sheet, n)
        return pose_problem(fan, self.obstacles, self.fan.n)

    def first_state(self, start: Solution | None) -> State | None:
        """The first buckle, or else `start` as a guess for this fan if it is of use."""
        problem = self.problem()
        if start is None:
            problem = problem._replace(mu=np.float64(min(self.mu, FIRST_BUCKLE)))
            return seeds.first_state(problem, self.obstacles)
        if min(start.mu, self.mu) <= 1:
            return None
        old, problem = solution.state_of(start), problem._replace(mu=np.float64(start.mu))
        if start.n == self.fan.n and start.obstacles == self.obstacles:
            return old._replace(problem=problem._replace(self_contact=old.problem.self_contact))
        if _may_have_passed(start.obstacles.body, self.obstacles.body):
            return None
        state = State(problem, seeds.recut(old.pose, start.n, problem), no_forces(problem))
        return state if evaluated(state).measurement.residuals.constraints < USABLE_START else None

    def _status(self, point: Iterate) -> Status:
        if point.converged:
            return Status.CONVERGED
        if point.infeasible:
            proved = too_narrow(self.obstacles, point.mu, self.fan.n)
            return Status.IMPOSSIBLE if proved else Status.NO_ROOM
        closed = point.measurement.residuals.constraints < tolerances.INFEASIBLE
        return Status.CROSSES_ITSELF if point.crossed and closed else Status.STEP_LIMIT


def _may_have_passed(old: bodies.Body | None, new: bodies.Body | None) -> bool:
    """True if a solid has moved so far that it may be on the sheet's other side."""
    if new is None or bodies.solid_of(new) is None:
        return False
    if old is None or type(old) is not type(new):
        return True
    was, now = bodies.arguments_of(old), bodies.arguments_of(new)
    return bool(max(abs(now[name] - was[name]) for name in now) > bodies.thickness_of(new) / 2)
