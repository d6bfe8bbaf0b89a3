"""Multilevel steps: following part of the path in μ with fewer ridges, or with more.

A fine fan in layered self-contact has many contacts, and their cost grows with the cube of their
number. A coarse fan can lock where the sheet that it stands for would go on. Either way the answer
is brought to equilibrium, and judged, with the ridges that were asked for.
"""

from dataclasses import replace

import numpy as np

from ridge_explorer import tolerances
from ridge_explorer.cone import contact_pairs
from ridge_explorer.cone.contact.feasibility import too_narrow
from ridge_explorer.cone.geometry.fan import cut
from ridge_explorer.cone.iterate import Iterate
from ridge_explorer.cone.methods import equilibrium, seeds
from ridge_explorer.cone.methods.equilibrium import relax
from ridge_explorer.cone.methods.model import ConeModel
from ridge_explorer.cone.problem import Problem, State, no_forces
from ridge_explorer.solving.continuation import Path, reporting
from ridge_explorer.solving.model import Budget, Scope, Steps

COARSE = (96, 112, 192)  # the ridges that go ahead, and the next to try if those end early
LEAST_SAVING = 1.6  # a fan with less than this many times those ridges gains nothing
SHARPEST_FOLD = 1.3  # radians; a fan that must fold more is too coarse to stand for a finer one
LEAST_DISTANCE = 0.15  # in μ; a sweep's steps are shorter, and keep to their own fan
FINER = (2, 4, 8)  # times the ridges
FINEST = 512
STIFFNESSES = (2, 4, 10, 30, 100, 300, 1e3, 1e4)
STRAIGHT = 2e-3  # radians; a ridge that folds by less can be taken out
TO_COARSER, TO_FINER = "to a coarser fan", "to a finer fan"


def coarse_shortcut(
    model: ConeModel, here: Iterate, budget: Budget
) -> Steps[Iterate, Iterate | None]:
    """Carry a fine fan in layered self-contact onward in μ on a coarse one; None if no gain."""
    layered = here.converged and here.state.problem.slots > contact_pairs.SLOTS[0]
    if not layered or abs(model.mu - here.mu) <= LEAST_DISTANCE:
        return None
    tried = sum(stage.action == TO_COARSER for stage in budget.route)
    if tried >= len(COARSE) or model.fan.n < LEAST_SAVING * COARSE[tried]:
        return None
    coarse = replace(model, fan=cut(model.sheet, COARSE[tried])).within(Scope.PATH)
    first = yield from relax(_recut(here, model.problem(COARSE[tried])), budget, TO_COARSER)
    path, reached = Path(first), first
    for _ in path.along(coarse, budget):
        yield None
        if np.abs(path.here.folds).max() > SHARPEST_FOLD:
            break
        reached = path.here if path.here.converged else reached
    if reached is first:
        return None
    there = yield from relax(_recut(reached, here.state.problem), budget, "to its own fan")
    return there if there.converged else None


def from_a_finer_fan(model: ConeModel, failed: Iterate, budget: Budget) -> Steps[Iterate, Iterate]:
    """For a fan that found no shape: fold a finer one from flat, and take its extra ridges out."""
    if too_narrow(model.obstacles, model.mu, model.fan.n):
        return replace(failed, infeasible=True)
    for factor in FINER:
        if factor * model.fan.n > FINEST or budget.left <= 0:
            break
        finer = replace(model, fan=cut(model.sheet, factor * model.fan.n))
        state = finer.first_state(None)
        assert state is not None
        path = Path((yield from relax(state, budget, TO_FINER)))
        yield from reporting(path.along(finer, budget), None)
        if path.here.converged and path.here.mu == model.mu:
            straightened = yield from _straightened(path.here, factor, budget)
            own = _recut(straightened, model.problem())
            if (found := (yield from relax(own, budget, "to its own fan"))).converged:
                return found
    return failed


def _straightened(fine: Iterate, every: int, budget: Budget) -> Steps[Iterate, Iterate]:
    """A homotopy that stiffens all ridges but `every` n-th, and so breaks no constraint."""
    weights = fine.state.problem.weights
    extra = np.arange(len(weights)) % every != 0
    for stiffness in STIFFNESSES:
        problem = fine.state.problem._replace(weights=weights * np.where(extra, stiffness, 1))
        state = fine.state._replace(problem=problem)
        trial = yield from equilibrium.solve(state, 120, budget, "straightening", fine)
        if trial.crossed or not trial.measurement.residuals.constraints < tolerances.INFEASIBLE:
            break
        fine = trial
        if np.abs(fine.state.pose.folds[extra]).max() < STRAIGHT:
            break
    return fine


def _recut(point: Iterate, problem: Problem) -> State:
    bare = problem._replace(mu=np.float64(point.mu), self_contact=None)
    pose = seeds.recut(point.state.pose, int(point.state.problem.n), bare)
    return State(bare, pose, no_forces(bare))
