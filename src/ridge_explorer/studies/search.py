"""Looking for other local minima, from many random starts at once."""

from collections.abc import Iterator
from itertools import repeat

import jax
import numpy as np
from numpy.typing import NDArray

from ridge_explorer import checks
from ridge_explorer.cone.obstacles import Obstacles
from ridge_explorer.sheet.cutting import Sheet
from ridge_explorer.solver import batch, continuation, relax
from ridge_explorer.solver.frame import Frame
from ridge_explorer.solver.problem import State, padded
from ridge_explorer.solver.solution import Solution
from ridge_explorer.solver.solve import PAPER, Task, iterates, plan
from ridge_explorer.studies.progress import Interrupted, Progress, Study, collect

ROUNDS = 8  # each starts from the lowest shapes of those before
WAVES = 10


def search(
    sheet: Sheet,
    n: int = 96,
    *,
    obstacles: Obstacles = PAPER,
    starts: int = 256,
    seed: int = 0,
    progress: Progress = False,
) -> list[Solution]:
    """The distinct local minima that `starts` random starts lead to, lowest first.

    Mirror images and rotations count as one. The shape that `solve` gives is among them if it
    is known to be a minimum. No search can prove that there is none lower.
    """
    study = searching(plan(sheet, n, obstacles), starts, seed)
    try:
        return lowest_first(collect(study, progress))
    except Interrupted as stop:
        raise Interrupted(lowest_first(stop.done)) from None


def lowest_first(shapes: list[Solution]) -> list[Solution]:
    """The shapes in order of energy."""
    return sorted(shapes, key=lambda shape: shape.energy)


def searching(task: Task, starts: int, seed: int) -> Study[Solution]:
    """`search` as a study. Each minimum comes as it is found."""
    count, key = checks.whole("starts", starts, 1, 65536), checks.whole("seed", seed, 0, 2**32 - 1)
    return _searching(task, count, key)


def _searching(task: Task, starts: int, seed: int) -> Study[Solution]:
    steps = 0
    for first in iterates(task, None, lambda: task.max_steps):
        steps += first.steps
        yield 0.0, None
    found, seen = [first] * first.good, [first]
    yield 0.0, task.solution(first, steps) if first.good and first.stable else None
    if task.fan.mu == 1:
        return
    random, done = np.random.default_rng(seed), 0
    for size in filter(None, map(len, np.array_split(range(starts), ROUNDS))):
        parents = sorted(found, key=lambda frame: float(frame.reading.energy))[:3] or [first]
        states = [kick(parents[max(0, i % 6 - 3) % len(parents)], random) for i in range(size)]
        for frame in _relaxed(states, parents[0]):
            done += 1
            new = None
            if frame.good and not any(_same(frame, other) for other in seen):
                path = continuation.Path(task.obstacles, task.max_steps)
                pause = repeat((done / starts, None)).__next__
                end = yield from relax.pausing(path.leave_saddles(frame), pause)
                if end.stable and not any(_same(end, other) for other in found):
                    found.append(end)
                    new = task.solution(end, frame.steps + task.max_steps - path.left)
                seen += [frame, end]
            yield done / starts, new


def kick(parent: Frame, random: np.random.Generator) -> State:
    """The parent with its folds changed at random, in one of three ways."""
    change = (_bent, _bent, _slid, _slid, _copied)[random.integers(5)]
    problem, pose, multipliers = parent.state
    folds = padded(change(parent.folds, random), problem.capacity)
    return State(problem, pose._replace(folds=folds), multipliers)


def _bent(folds: NDArray[np.float64], random: np.random.Generator) -> NDArray[np.float64]:
    """A smooth change, from slight to complete. It finds shapes of another kind."""
    n, waves = len(folds), np.arange(1, WAVES + 1)[:, None]
    phases = 2 * np.pi * (waves * np.arange(n) / n + random.random((WAVES, 1)))
    change = (random.normal(size=(WAVES, 1)) * np.sqrt(waves) * np.cos(phases)).sum(0)
    size = 10 ** random.uniform(-1, 0.1) * np.linalg.norm(folds) / np.linalg.norm(change)
    return np.asarray(folds + size * change)


def _slid(folds: NDArray[np.float64], random: np.random.Generator) -> NDArray[np.float64]:
    """The same bends, moved along each half of the rim.

    A contact that passes to the next ridge makes a minimum of its own, with a narrow basin.
    """
    n = len(folds)
    ridge, farthest = np.arange(n), 1.5 * max(1, n / 16) ** random.random()
    shifts = random.uniform(-farthest, farthest, 2)[2 * ridge // n]
    taper = np.minimum(1, 2 * np.abs(np.sin(2 * np.pi * ridge / n)))
    return np.asarray(np.interp(ridge + shifts * taper, ridge, folds, period=n))


def _copied(folds: NDArray[np.float64], random: np.random.Generator) -> NDArray[np.float64]:
    """One half replaced by an image of either, since the two fingers barely feel each other."""
    n = len(folds)
    ridge = np.arange(n)
    image = (-ridge, ridge - n // 2, n // 2 - ridge)[random.integers(3)]
    return np.where(2 * ridge // n == random.integers(2), folds, folds[image])


def _relaxed(states: list[State], parent: Frame) -> Iterator[Frame]:
    """Where each start comes to rest.

    The batch knows no self-contact. If even the lowest shape needs it, the starts are relaxed
    one at a time, each pulled out of its parent so that it cannot pass through itself.
    """
    if all(state.problem.touch is None for state in states):
        yield from batch.settle(states)
        return
    for state in states:
        nearby = jax.tree.map(lambda a, b: a + 0.3 * (b - a), parent.state.pose, state.pose)
        start = parent.state._replace(pose=nearby._replace(base=parent.state.pose.base))
        yield relax.settle(start, batch.STEPS, parent, downhill=True)


def _same(a: Frame, b: Frame) -> bool:
    """Rotating or mirroring the sheet changes neither the energy nor the folds' spectrum."""
    if abs(a.reading.energy - b.reading.energy) > 1e-8 * (1 + a.reading.energy):
        return False
    return bool(np.abs(_spectrum(a) - _spectrum(b)).max() < 1e-3 * (1e-6 + _spectrum(a).max()))


def _spectrum(frame: Frame) -> NDArray[np.float64]:
    return np.abs(np.fft.rfft(frame.folds)[: 2 * WAVES])
