"""Other local minima, from many random perturbations of the lowest that are known."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.cone.geometry.fan import cut
from ridge_explorer.cone.iterate import Iterate
from ridge_explorer.cone.methods import batch, equilibrium
from ridge_explorer.cone.methods.model import ConeModel
from ridge_explorer.cone.problem import State, padded
from ridge_explorer.cone.results.solution import Solution, state_of
from ridge_explorer.solving.continuation import Continuation, completed, reporting
from ridge_explorer.solving.model import Budget
from ridge_explorer.solving.progress import Study

ROUNDS = 8  # each starts from the lowest shapes of those before
WAVES = 10
COARSE, FINE = 96, 256  # ridges; with more than FINE, half of the starts go to a COARSE fan
Change = Callable[[Reals, np.random.Generator], Reals]


def other_minima(model: ConeModel, first: Solution, starts: int, seed: int) -> Study[Solution]:
    """The minima that differ from `first` and from each other, each as it is found.

    A contact moves one ridge at a time, so a great change is slow to relax on a fine fan. Shapes of
    another kind are then sought on a coarse one, and only their neighbours on the fine one.
    """
    origin, _ = equilibrium.newton_call(state_of(first), 0)
    found, seen = [origin] if first.converged else [], [origin]
    random, done = np.random.default_rng(seed), 0

    def judged(point: Iterate) -> Study[Solution]:
        new = None
        if point.converged and not any(_same(point, other) for other in seen):
            budget = model.budget()
            budget.spend("from a random start", model.mu, 0)
            descent = equilibrium.leave_saddles(point, budget)
            end = yield from reporting(descent, (done / starts, None))
            if end.stable and not any(_same(end, other) for other in found):
                found.append(end)
                new = model.shape(end, budget)
            seen.extend([point, end])
        yield done / starts, new

    changes = ANY
    if model.fan.n > FINE:
        coarse = replace(model, fan=cut(model.sheet, COARSE))
        usual = yield from reporting(Continuation[Solution]().to(coarse), (0.0, None))
        for share, shape in other_minima(coarse, usual, starts // 2, seed):
            done = int(share * (starts // 2))
            yield done / starts, None
            if shape and (state := model.first_state(shape)):
                steps = equilibrium.DESCENT_STEPS
                finer = equilibrium.solve(state, steps, model.budget(), "")
                yield from judged((yield from reporting(finer, (done / starts, None))))
        changes = SLIGHT
    for size in filter(None, map(len, np.array_split(range(starts - done), ROUNDS))):
        parents = sorted(found, key=lambda point: point.energy)[:3] or [origin]
        # Two starts in three come from the lowest shape.
        chosen = [parents[max(0, k % 6 - 3) % len(parents)] for k in range(size)]
        for point in _relaxed([perturbed(x, changes, random) for x in chosen], parents[0]):
            done += 1
            yield from judged(point)


def perturbed(parent: Iterate, changes: list[Change], random: np.random.Generator) -> State:
    """The parent with its folds changed at random, in one of these ways."""
    change = changes[random.integers(len(changes))]
    problem, pose, multipliers = parent.state
    folds = padded(change(parent.folds, random), problem.capacity)
    return State(problem, pose._replace(folds=folds), multipliers)


def _bent(folds: Reals, random: np.random.Generator) -> Reals:
    """A smooth change, from slight to complete. It finds shapes of another kind."""
    n, waves = len(folds), np.arange(1, WAVES + 1)[:, None]
    phases = 2 * np.pi * (waves * np.arange(n) / n + random.random((WAVES, 1)))
    change = (random.normal(size=(WAVES, 1)) * np.sqrt(waves) * np.cos(phases)).sum(0)
    size = 10 ** random.uniform(-1, 0.1) * np.linalg.norm(folds) / np.linalg.norm(change)
    return np.asarray(folds + size * change)


def _slid(folds: Reals, random: np.random.Generator, most: float = np.inf) -> Reals:
    """The same bends, moved along each half of the rim by `most` ridges or fewer.

    A contact that passes to the next ridge makes a minimum of its own, with a narrow basin.
    """
    n = len(folds)
    ridge, farthest = np.arange(n), min(most, 1.5 * max(1, n / 16) ** random.random())
    shifts = random.uniform(-farthest, farthest, 2)[2 * ridge // n]
    taper = np.minimum(1, 2 * np.abs(np.sin(2 * np.pi * ridge / n)))
    return np.asarray(np.interp(ridge + shifts * taper, ridge, folds, period=n))


def _copied(folds: Reals, random: np.random.Generator) -> Reals:
    """One half replaced by an image of either, since the two fingers barely feel each other."""
    n = len(folds)
    ridge = np.arange(n)
    image = (-ridge, ridge - n // 2, n // 2 - ridge)[random.integers(3)]
    return np.where(2 * ridge // n == random.integers(2), folds, folds[image])


ANY: list[Change] = [_bent, _bent, _slid, _slid, _copied]
SLIGHT: list[Change] = [partial(_slid, most=2.0), partial(_slid, most=2.0), _copied]


def _relaxed(states: list[State], parent: Iterate) -> Iterator[Iterate]:
    """Where each start comes to rest.

    The batch knows no self-contact. If even the lowest shape needs it, the starts are relaxed
    one at a time, each pulled toward its parent so that it cannot pass through itself.
    """
    if not any(state.problem.slots for state in states):
        yield from (point for point, _ in batch.by_newton(states))
        return
    for state in states:
        folds = parent.state.pose.folds + 0.3 * (state.pose.folds - parent.state.pose.folds)
        start = parent.state._replace(pose=parent.state.pose._replace(folds=folds))
        budget = Budget(steps := batch.NEWTON_STEPS)
        yield completed(equilibrium.solve(start, steps, budget, "", parent, may_climb=False))


def _same(a: Iterate, b: Iterate) -> bool:
    """Rotating or mirroring the sheet changes neither the energy nor the folds' spectrum."""
    if abs(a.energy - b.energy) > 1e-8 * (1 + a.energy):
        return False
    return bool(np.abs(_spectrum(a) - _spectrum(b)).max() < 1e-3 * (1e-6 + _spectrum(a).max()))


def _spectrum(point: Iterate) -> Reals:
    return np.abs(np.fft.rfft(point.folds)[: 2 * WAVES])
