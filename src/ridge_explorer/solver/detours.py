"""The exact method's way to its goal, parts of which other fans of the same sheet may take.

A fine fan in layered self-contact has many contacts, and their cost grows with the cube of their
number. A coarse fan can jam where the sheet that it stands for would go on. Either way the answer
is brought to rest, and judged, with the ridges that were asked for.
"""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from itertools import takewhile

import numpy as np

from ridge_explorer.cone.room import too_narrow
from ridge_explorer.solver import continuation, seeds, touching
from ridge_explorer.solver.continuation import Path
from ridge_explorer.solver.frame import Frame
from ridge_explorer.solver.problem import Problem, State, no_forces
from ridge_explorer.solver.relax import Work

COARSE = (96, 112, 192)  # the ridges of a shortcut, and of the next if that one ends early
SAVING = 1.6  # a fan with less than this many times those ridges gains nothing
SHARP = 1.3  # radians; a fan that must fold more is too coarse to stand for a finer one
WORTH_A_SHORTCUT = 0.15  # in μ; a sweep's steps are shorter, and keep to their own fan
FINER = (2, 4, 8)  # times the ridges
FINEST = 512
STIFFNESSES = (2, 4, 10, 30, 100, 300, 1e3, 1e4)
STRAIGHT = 2e-3  # radians; a ridge that folds by less can be taken out
DETOUR_STEPS = 5000

Cut = Callable[[int], Problem]  # the problem with so many ridges


def follow(
    path: Path, cut: Cut, start: State | Frame, goal: float, before: Frame | None
) -> Iterator[Frame]:
    """`path.follow`, with a coarser fan to take the way where a fine one lies in layers."""
    n = (start.state if isinstance(start, Frame) else start).problem.n
    for ridges in (*(coarse for coarse in COARSE if n >= SAVING * coarse), None):
        for here in path.follow(start, goal, before):
            yield here
            if ridges and _layered(here) and abs(goal - here.mu) > WORTH_A_SHORTCUT:
                break
        else:
            return
        there = yield from continuation.meanwhile(here, _shortcut(path, cut(ridges), here, goal))
        start, before = there if there.good else here, None


def from_finer_fans(path: Path, cut: Cut, failed: Frame) -> Iterator[Frame]:
    """Where a fan found no shape: fold a finer one from flat, and straighten its extra ridges."""
    n = int(failed.state.problem.n)
    if too_narrow(path.obstacles, failed.mu, n):
        yield replace(failed, jammed=True, steps=0)
        return
    end = failed
    for ridges in (factor * n for factor in FINER if factor * n <= FINEST):
        found = yield from continuation.meanwhile(failed, _by_way_of(path, cut, ridges, failed))
        if found.good:
            end = found
            break
    yield path.counted(end)


def _layered(frame: Frame) -> bool:
    return frame.good and frame.state.problem.slots > touching.SLOTS[0]


def _smooth(frame: Frame) -> bool:
    return bool(np.abs(frame.folds).max() < SHARP)


def _shortcut(path: Path, coarse: Problem, here: Frame, goal: float) -> Work:
    """Go as far as the coarse fan gets, and come to rest there with the ridges of `here`."""
    frames = path.follow(_recut(here, coarse), goal, None)
    reached = yield from _last_good(path, takewhile(_smooth, frames))
    if reached is None or reached.mu == here.mu:
        return here
    return (yield from path.come_to_rest(_recut(reached, here.state.problem)))


def _by_way_of(path: Path, cut: Cut, ridges: int, failed: Frame) -> Work:
    """The shape with more ridges, and then with only those of `failed`."""
    first = continuation.seed(cut(ridges), path.obstacles)
    fine = yield from _last_good(path, follow(path, cut, first, failed.mu, None))
    if fine is None or fine.mu != failed.mu:
        return failed
    own = cut(int(failed.state.problem.n))
    # Stiffening the extra ridges turns one fan into the other without breaking a constraint.
    problem = fine.state.problem
    extra = np.arange(problem.capacity) % (ridges // own.n) != 0
    for stiffness in STIFFNESSES:
        stiffer = problem._replace(
            weights=problem.weights * np.where(extra, stiffness, 1), touch=fine.state.problem.touch
        )
        state = fine.state._replace(problem=stiffer)
        trial = yield from path.settle(state, continuation.SLIDING_STEPS, fine)
        if trial.crossed or not trial.reading.residuals.constraints < continuation.JAMMED:
            break
        fine = trial
        if np.abs(fine.state.pose.folds[extra]).max() < STRAIGHT:
            break
    return (yield from path.come_to_rest(_recut(fine, own)))


def _last_good(path: Path, frames: Iterator[Frame]) -> Generator[None, None, Frame | None]:
    """How far `frames` get within a detour's steps, and before they jam."""
    last, limit = None, path.left - DETOUR_STEPS
    for frame in frames:
        yield
        path.unreported += frame.steps  # nobody sees these frames
        last = frame if frame.good else last
        if frame.jammed or path.left < limit:
            break
    return last


def _recut(frame: Frame, problem: Problem) -> State:
    bare = problem._replace(mu=np.float64(frame.mu), touch=None)
    return State(
        bare, seeds.recut(frame.state.pose, int(frame.state.problem.n), bare), no_forces(bare)
    )
