"""Multilevel steps: following part of the path in μ with fewer ridges, or with more.

A fine fan in layered self-contact has many contacts, and their cost grows with the cube of their
number. A coarse fan can lock where the sheet that it stands for would go on. Either way the answer
is brought to equilibrium, and judged, with the ridges that were asked for.
"""

import math
from dataclasses import replace

import numpy as np

from ridge_explorer import tolerances
from ridge_explorer.cone import contact_pairs
from ridge_explorer.cone.contact.feasibility import too_narrow
from ridge_explorer.cone.contact.walls import walls
from ridge_explorer.cone.geometry.fan import cut
from ridge_explorer.cone.iterate import Iterate
from ridge_explorer.cone.methods import equilibrium, seeds
from ridge_explorer.cone.methods.equilibrium import relax
from ridge_explorer.cone.methods.model import ConeModel
from ridge_explorer.cone.problem import Problem, State, no_forces
from ridge_explorer.solving.continuation import Path, reporting
from ridge_explorer.solving.model import Budget, Scope, Steps
from ridge_explorer.space.obstacles import Obstacles

COARSE = (96, 112, 192)  # the ridges that go ahead, and the next to try if those end early
LEAST_SAVING = 1.6  # a fan with less than this many times those ridges gains nothing
SHARPEST_FOLD = 1.3  # radians; a fan that must fold more is too coarse to stand for a finer one
LEAST_DISTANCE = 0.15  # in μ; a sweep's steps are shorter, and keep to their own fan
FINER = (2, 4, 8)  # times the ridges
FINEST = 512
STIFFNESSES = (2, 4, 10, 30, 100, 300, 1e3, 1e4)
STRAIGHT = 2e-3  # radians; a ridge that folds by less can be taken out
STRAIGHTENING_STEPS = 240  # at each stiffness
STUCK = 0.99  # if stiffer ridges keep this share of their folds, the obstacles hold them
HANDOVERS = 6  # the places on a finer fan's path at which the fan itself tries to take over
TO_COARSER, TO_FINER, TO_ITS_OWN = "to a coarser fan", "to a finer fan", "to its own fan"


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
    there = yield from relax(_recut(reached, here.state.problem), budget, TO_ITS_OWN)
    return there if there.converged else None


def from_a_finer_fan(model: ConeModel, failed: Iterate, budget: Budget) -> Steps[Iterate, Iterate]:
    """For a fan that found no shape: a finer one takes it from flat to beyond where it locked."""
    if too_narrow(model.obstacles, model.mu, model.fan.n):
        return replace(failed, infeasible=True)
    parted = _fingers_have_passed(model, failed)
    for factor in (1,) * parted + tuple(x for x in FINER if x * model.fan.n <= FINEST):
        if budget.left <= 0:
            break
        passed = yield from _from_flat(model, factor, budget, parted=parted)
        for fine in _handovers(passed, failed.mu):
            straightened = yield from _straightened(fine, factor, budget)
            own = _recut(straightened, model.problem())
            path = Path((yield from relax(own, budget, TO_ITS_OWN)))
            if path.here.converged:
                yield from reporting(path.along(model.within(Scope.PATH), budget), None)
            if path.here.converged and path.here.mu == model.mu:
                return path.here
            if budget.left <= 0:
                break
    return failed


def _fingers_have_passed(model: ConeModel, point: Iterate) -> bool:
    """True if the fingertips have slid past each other on the virtual lamina, round a solid.

    It then holds both flat, and they lock when they reach the table, however fine the fan.
    """
    if not model.obstacles.virtual_lamina or point.state.problem.solid is None:
        return False
    front, back = point.ridges[[model.fan.n // 4, 3 * model.fan.n // 4], 1]
    return bool(front < back)


def _from_flat(
    model: ConeModel, factor: int, budget: Budget, *, parted: bool
) -> Steps[Iterate, list[Iterate]]:
    """The equilibria of a fan with `factor` times the ridges, its fingers `parted` by a lamina."""
    finer = replace(model, fan=cut(model.sheet, factor * model.fan.n))
    state = finer.first_state(None)
    assert state is not None
    if parted:
        lamina = Obstacles(table=model.obstacles.table)
        planes = walls(lamina, finer.fan.n, state.problem.capacity)
        state = state._replace(problem=state.problem._replace(walls=planes))
        finer = finer.within(Scope.PATH)  # a coarser fan would not know of the lamina
    passed = []
    for point in Path((yield from relax(state, budget, TO_FINER))).along(finer, budget):
        passed += [point] if point else []
        yield None
    return passed


def _handovers(passed: list[Iterate], lock: float) -> list[Iterate]:
    """Some of a path's equilibria, from the last back to the `lock`.

    A fine fan may end with loops that are too small for wider sectors. Earlier on it has fewer.
    """
    beyond = [point for point in passed if point.mu >= lock]
    return beyond[:: -math.ceil(len(beyond) / HANDOVERS)] if beyond else []


def _straightened(fine: Iterate, every: int, budget: Budget) -> Steps[Iterate, Iterate]:
    """A homotopy that stiffens all ridges but `every` n-th, and so breaks no constraint."""
    weights = fine.state.problem.weights
    extra, before = np.arange(len(weights)) % every != 0, np.inf
    for stiffness in STIFFNESSES:
        bent = float(np.linalg.norm(fine.state.pose.folds[extra]))
        if bent < STRAIGHT or bent > STUCK * before:
            break
        problem = fine.state.problem._replace(weights=weights * np.where(extra, stiffness, 1))
        state = fine.state._replace(problem=problem)
        trial = yield from equilibrium.solve(
            state, STRAIGHTENING_STEPS, budget, "straightening", fine
        )
        trial = yield from equilibrium.stabilise(trial, budget)
        if trial.crossed or not trial.measurement.residuals.constraints < tolerances.INFEASIBLE:
            break
        fine, before = trial, bent
    return fine


def _recut(point: Iterate, problem: Problem) -> State:
    bare = problem._replace(mu=np.float64(point.mu), self_contact=None)
    pose = seeds.recut(point.state.pose, int(point.state.problem.n), bare)
    return State(bare, pose, no_forces(bare))
