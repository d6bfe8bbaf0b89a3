"""Adam alone, and the paper's method, as models that the continuation can step."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ridge_explorer import tolerances
from ridge_explorer.cone import contact_pairs
from ridge_explorer.cone.contact.self_contact import MAX_TRAVEL
from ridge_explorer.cone.geometry.crossing import crosses_itself
from ridge_explorer.cone.iterate import Iterate, evaluated, inspected
from ridge_explorer.cone.methods import adam, equilibrium, paper
from ridge_explorer.cone.methods.model import ConeModel
from ridge_explorer.cone.problem import State, padded
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.solving import devices
from ridge_explorer.solving.model import Budget, Scope, Steps


@dataclass(frozen=True)
class Adam(ConeModel):
    """Projected Adam. It moves μ by itself as it goes, so its path is one step long."""

    method = "adam"
    default_steps = 20_000

    tolerance: float = tolerances.ADAM_STATIONARITY

    def initial(self, start: Solution | None, budget: Budget) -> Steps[Iterate, Iterate | None]:
        if (state := self.first_state(start)) is None:
            return None
        rest = yield from self._descend(state, budget)
        for _ in range(equilibrium.MOST_SADDLES):
            if self.scope is Scope.BRANCH or not rest.converged:
                break
            stable, mode = equilibrium.stability(equilibrium.newton_call(rest.state, 0)[0])
            rest = replace(rest, stable=stable)
            if mode is None or budget.left <= 0:
                break
            lower = yield from self._descend(equilibrium.displaced(rest.state, mode), budget)
            if not (lower.converged and lower.energy < rest.energy - tolerances.ADAM_CONSTRAINTS):
                break
            rest = lower
        return rest

    def next_mu(self, here: Iterate, before: Iterate | None, reductions: int) -> float:
        return here.mu

    def _descend(self, state: State, budget: Budget) -> Steps[Iterate, Iterate]:
        """Adam until it comes to rest at the goal, with an iterate after each `pace` of steps."""
        optimiser_state, ridges = adam.initial_state(state), None
        while True:
            steps = min(self.pace(), budget.left, adam.MOST_STEPS)
            limits = self.mu, self.stride / 2, steps, MAX_TRAVEL, self.tolerance
            end = adam.kernel(state, optimiser_state, adam.Schedule(*map(np.asarray, limits)))
            moved = State(state.problem, end.pose, end.multipliers).at(float(end.mu))
            trace = np.asarray(end.history[1 : end.steps + 1])
            here = inspected(moved, end.measurement, end.stationary, trace=trace)
            if not state.problem.slots and _meets_itself(here):  # again, with pairs
                ridges = evaluated(state).ridges if ridges is None else ridges
                state = contact_pairs.paired(state, ridges)
                restoring = adam.initial_state(state).restoring
                optimiser_state = optimiser_state._replace(restoring=restoring)
                continue
            if not here.finite:
                return evaluated(state)
            state, optimiser_state, ridges = moved, end.optimiser_state, here.ridges
            if state.problem.slots:
                state = contact_pairs.paired(state, ridges)
                agree = here.stationary and contact_pairs.solves_both(moved, state, ridges)
                here = replace(here, stationary=agree)
            budget.spend("Adam", here.mu, max(len(trace), not here.stationary))
            yield here
            if here.stationary or here.infeasible or budget.left <= 0:
                return replace(here, trace=trace[:0])


def _meets_itself(point: Iterate) -> bool:
    """Whether the sheet crosses itself, not counting fingertips that a wall will yet part."""
    if not point.crossed or not point.finite:
        return point.crossed
    compartments = point.state.problem.walls.compartments[: len(point.folds)]
    return crosses_itself(point.ridges, point.folds, compartments)


@dataclass(frozen=True)
class PaperIterate(Iterate):
    """An iterate of the paper's method, with its own unknowns γ, (capacity,)."""

    gamma: np.ndarray | None = None


class Paper(ConeModel):
    """The paper's penalty method, with `max_steps` at each of its values of μ."""

    method = "paper"
    default_steps = paper.STEPS

    def budget(self) -> Budget:
        return Budget(10**15)

    def shape(
        self, point: Iterate, budget: Budget, last_converged: Iterate | None = None
    ) -> Solution:
        with devices.using(devices.CPU):  # each of its ridges follows from the one before
            return super().shape(point, budget, last_converged)

    def answers(self, end: Iterate) -> bool:
        return end.mu == self.mu  # its penalties never meet the tolerances

    def initial(self, start: Solution | None, budget: Budget) -> Steps[Iterate, Iterate | None]:
        if self.mu == 1:  # its slopes have no gradient on the flat disk
            flat = Adam(self.sheet, self.fan, self.obstacles, self.max_steps)
            return (yield from flat.initial(None, budget))
        if start is None:
            mu = min(self.mu, paper.FIRST_MU)
            gamma = padded(paper.first_slopes(mu, self.fan.n), self.problem().capacity)
            return (yield from self._stage(gamma, mu, budget))
        if (state := self.first_state(start)) is None:
            return None
        here = evaluated(state)
        mu = self.mu if here.mu == self.mu else self.next_mu(here, None, 0)
        gamma = padded(paper.slopes_of(here.ridges), state.problem.capacity)
        return (yield from self._stage(gamma, mu, budget))

    def next_mu(self, here: Iterate, before: Iterate | None, reductions: int) -> float:
        stages = math.ceil(abs(self.mu - here.mu) / paper.MU_STEP - 1e-9)
        return self.mu if stages <= 1 else here.mu + (self.mu - here.mu) / stages

    def step(
        self, here: Iterate, before: Iterate | None, mu: float, budget: Budget, *, last_try: bool
    ) -> Steps[Iterate, tuple[Iterate, bool]]:
        assert isinstance(here, PaperIterate)
        return (yield from self._stage(here.gamma, mu, budget)), False

    def _stage(
        self, gamma: np.ndarray | None, mu: float, budget: Budget
    ) -> Steps[Iterate, Iterate]:
        problem = self.problem()._replace(mu=np.float64(mu))
        for state, steps, gamma_now in paper.descend(problem, gamma, self.pace, self.max_steps):
            # Adam's first projection gives the multipliers that fit best, and the true residuals.
            limits = mu, 0.0, 0, MAX_TRAVEL, tolerances.ADAM_STATIONARITY
            schedule = adam.Schedule(*map(np.asarray, limits))
            with devices.using(devices.CPU):
                fit = adam.kernel(state, adam.initial_state(state), schedule)
            fitted = state._replace(multipliers=fit.multipliers)
            judged = inspected(fitted, fit.measurement, fit.stationary)
            here = PaperIterate(**vars(judged), gamma=gamma_now)
            budget.spend("the paper's method", mu, steps)
            yield here
        return here
