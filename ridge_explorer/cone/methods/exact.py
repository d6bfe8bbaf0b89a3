"""The exact method: a polynomial predictor in √(μ − 1), and Newton's method as its corrector."""

import math
from dataclasses import replace

from ridge_explorer.cone import contact_pairs
from ridge_explorer.cone.iterate import Iterate
from ridge_explorer.cone.methods import equilibrium, predictor
from ridge_explorer.cone.methods.equilibrium import DESCENT_STEPS
from ridge_explorer.cone.methods.model import STRIDE, ConeModel
from ridge_explorer.cone.methods.multilevel import coarse_shortcut, from_a_finer_fan
from ridge_explorer.cone.problem import SOLID
from ridge_explorer.cone.results import solution
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.solving.model import Budget, Scope, Steps

CORRECTOR_STEPS = 40  # before a step in μ is shortened
SLIDING_STEPS = 120  # the same in self-contact, where ridges slip over ridges one by one
SMOOTH_STEPS = 10  # a corrector that needs more has not followed a smooth path
BRANCH_STEPS = 30
DIRECT_STEPS = 7  # along one branch, a long step that needs more may have slid to another
LONG_STEP = 2e-3  # in μ
HOP = 1e-6  # in μ
SNAP = 0.25  # no ridge moves as far in one step along a smooth path
WORK_PER_STEP = 6  # exchanges with no self-contact, for each step that is allowed


class Exact(ConeModel):
    """Each point of the path is a stable equilibrium, to Newton's tolerance."""

    method = "exact"
    default_steps = 50_000

    @property
    def max_reductions(self) -> int:
        return 0 if self.scope is Scope.BRANCH else 2

    def budget(self) -> Budget:
        work = WORK_PER_STEP * max(self.max_steps, self.default_steps)
        return Budget(self.max_steps, work * max(1, self.fan.n / 96))

    def continues(self, shape: Solution) -> bool:
        buckled = shape.converged and shape.method == self.method and min(shape.mu, self.mu) > 1
        same_fan = solution.fan_of(shape).same_cut(self.fan)
        return buckled and same_fan and shape.obstacles == self.obstacles

    def initial(self, start: Solution | None, budget: Budget) -> Steps[Iterate, Iterate | None]:
        if (state := self.first_state(start)) is None:
            return None
        if start and self.scope is Scope.BRANCH:
            steps = DIRECT_STEPS if abs(self.mu - start.mu) > LONG_STEP else BRANCH_STEPS
            budget.max_steps = steps
            point = yield from equilibrium.solve(state.at(self.mu), steps, budget, "on its branch")
            budget.max_steps = budget.steps
            stable = equilibrium.stability(point)[0] if point.converged else None
            return replace(point, stable=stable)
        action = "from a start" if start else "from flat"
        return (yield from equilibrium.relax(state, budget, action))

    def next_mu(self, here: Iterate, before: Iterate | None, reductions: int) -> float:
        """The next of the equal steps in √(μ − 1) that lead to the goal."""
        if here.infeasible or (reductions and self._is_a_hop(here)):
            return here.mu
        longest = self.stride
        if here.state.problem.solid is not None and here.converged:
            # Longer while the solid is far off, or the path is easy to predict.
            clearance = max(0.0, float(here.measurement.gaps[:, SOLID].min()))
            longest = min(STRIDE, (longest + clearance / 8) * (3 if before else 1))
        amplitude, goal = math.sqrt(here.mu - 1), math.sqrt(self.mu - 1)
        count = math.ceil(abs(goal - amplitude) * max(1, amplitude) * 3**reductions / longest)
        return self.mu if count <= 1 else 1 + (amplitude + (goal - amplitude) / count) ** 2

    def step(
        self, here: Iterate, before: Iterate | None, mu: float, budget: Budget, *, last_try: bool
    ) -> Steps[Iterate, tuple[Iterate, bool]]:
        if self.scope is Scope.ANY and (far := (yield from coarse_shortcut(self, here, budget))):
            return far, False
        last_try |= self._is_a_hop(here)
        guess = contact_pairs.keep_strongest(predictor.predicted(before, here, mu))
        first_step = budget.steps
        guess = guess if self.obstacles.virtual_lamina else predictor.symmetrised(guess)
        steps = SLIDING_STEPS if guess.problem.slots else CORRECTOR_STEPS
        steps = DESCENT_STEPS if last_try else steps
        there = yield from equilibrium.solve(guess, steps, budget, "continuation", here)
        # A long step can overshoot a barrier that the sheet would not have passed yet.
        if not (last_try or guess.problem.slots) and abs(there.ridges - here.ridges).max() > SNAP:
            return replace(there, stationary=False), False
        smooth = here.converged and budget.steps - first_step < SMOOTH_STEPS
        stable = yield from equilibrium.stabilise(there, budget)
        smooth = smooth and stable.converged and stable.state is there.state
        # With no virtual lamina a finger slides at no cost, and a high degree would drive it on.
        if smooth and before and self.obstacles.virtual_lamina:
            stable = replace(stable, trail=predictor.trail(here, stable))
        return stable, smooth

    def _is_a_hop(self, here: Iterate) -> bool:
        """True for a step over the end of a branch. It is too short to cut, so it has one try."""
        return self.scope is Scope.PATH and abs(self.mu - here.mu) < HOP

    def conclude(self, end: Iterate, budget: Budget) -> Steps[Iterate, Iterate]:
        if not end.converged and self.scope is Scope.ANY and budget.left > 0:
            end = yield from from_a_finer_fan(self, end, budget)
        return (yield from super().conclude(end, budget))
