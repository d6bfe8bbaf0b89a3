"""One live solve, as the pictures to show: Adam's iterates, and then the exact finish."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ridge_explorer.app.settings import Settings
from ridge_explorer.app.worker import a_slice_of
from ridge_explorer.cone.geometry import unit
from ridge_explorer.cone.obstacles import Obstacles
from ridge_explorer.sheet.cutting import cut
from ridge_explorer.solver import continuation
from ridge_explorer.solver.frame import Frame
from ridge_explorer.solver.problem import State
from ridge_explorer.solver.solution import Solution
from ridge_explorer.solver.solve import Task, iterates, plan, resume
from ridge_explorer.studies.contacts import Contacts, contacts

ADAM_STEPS = 600  # after these, Newton's method takes over from wherever Adam is
ADAM_SETTLED = 1e-4
PAPER_STEPS_PER_SPEED = 500
SAME_ENERGY = 1e-7
SWINGING = "softest mode"


class Picture(NamedTuple):
    """A shape to show, and how far its solve has come."""

    shape: Solution
    contacts: Contacts
    phase: str | None  # the method that is at work, or None once it has ended
    trace: NDArray[np.float64]  # (steps, 3): iteration, energy and error since the last picture
    from_flat: float | None = None  # the energy that `solve` gives, if it gives another shape


def picture(shape: Solution, phase: str | None = None) -> Picture:
    """The picture of a shape, with one point for the plots."""
    point = [[shape.iterations, shape.energy, shape.residuals.constraints]]
    return Picture(shape, contacts(shape), phase, np.array(point))


def task_of(settings: Settings) -> Task:
    """The solve that the settings ask for. Raises ValueError, saying why, if there is none."""
    obstacles, method = settings.obstacles, settings.method
    if obstacles.body is not None and cut(settings.sheet, settings.n).mu < 1:
        obstacles = Obstacles(None, obstacles.table)
        method = "adam" if method == "paper" else method  # the paper's needs its lamina
    return plan(settings.sheet, settings.n, obstacles, method)


def pictures(
    task: Task, start: Solution | None, speed: Callable[[], int], *, remember: bool
) -> Iterator[Picture | None]:
    """The solve from `start`, with None wherever it can be dropped but has nothing new to show.

    If the sheet is to `remember` its path it may end on another branch than `solve` would.
    """
    state, done = resume(task, start), 0
    if task.method == "exact":
        origin = state or continuation.seed(task.problem(), task.obstacles)
        phase, frames = (
            "Adam",
            continuation.by_adam(
                origin,
                task.fan.mu,
                task.obstacles,
                speed,
                steps=ADAM_STEPS,
                stationary=ADAM_SETTLED,
            ),
        )
    elif task.method == "adam":
        phase, frames = "Adam", iterates(task, state, speed)
    else:
        phase = "the paper's method"
        frames = iterates(task, state, lambda: PAPER_STEPS_PER_SPEED * speed())
    last = None
    for last in frames:
        done += last.steps
        shown = picture(task.solution(last, done), phase)
        yield shown._replace(trace=last.history(done))
    if task.method != "exact":
        yield picture(shown.shape)
        return

    shape = yield from _finished(task, last.state if last and not last.crossed else None, done)
    if remember and shape.converged:
        yield from compared(shape)
    else:
        fresh = yield from _finished(task, None, done)
        yield picture(shape if _alike(shape, fresh) else fresh)


def compared(shape: Solution) -> Iterator[Picture | None]:
    """A shape at rest, and then the same with a word on it if `solve` gives another."""
    yield (shown := picture(shape))
    if shape.converged:
        fresh = yield from _finished(plan(shape.sheet, shape.n, shape.obstacles), None, 0)
        if fresh.converged and not _alike(shape, fresh):
            yield shown._replace(from_flat=fresh.energy, trace=shown.trace[:0])


def swings(shape: Solution) -> list[Picture]:
    """Two swings of the shape along its softest mode, to first order in the mode."""
    velocity, at_rest = shape.softest_mode().ridges, picture(shape, SWINGING)
    farthest = 0.2 * velocity / np.linalg.norm(velocity, axis=1).max()
    return [
        at_rest._replace(shape=replace(shape, ridges=unit(shape.ridges + amount * farthest)))
        for amount in np.sin(np.linspace(0, 4 * np.pi, 80))
    ]


def _finished(task: Task, start: State | None, done: int) -> Generator[None, None, Solution]:
    frames = iterates(task, start, lambda: ADAM_STEPS)
    last: Frame
    while some := a_slice_of(frames):
        done, last = done + sum(frame.steps for frame in some), some[-1]
        yield None
    return task.solution(last, done)


def _alike(a: Solution, b: Solution) -> bool:
    return a.converged == b.converged and abs(a.energy - b.energy) <= SAME_ENERGY * (1 + b.energy)
