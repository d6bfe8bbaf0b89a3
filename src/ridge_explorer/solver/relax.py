"""Bringing one state to rest, by Newton's method or by Adam, without passing through itself."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ridge_explorer.cone import rotation
from ridge_explorer.cone.crossing import crosses_itself
from ridge_explorer.cone.geometry import Pose
from ridge_explorer.cone.self_contact import REACH
from ridge_explorer.solver import adam, modes, newton, touching
from ridge_explorer.solver.constraints import balance, linearise
from ridge_explorer.solver.device import Kernel
from ridge_explorer.solver.frame import Frame, inspected
from ridge_explorer.solver.problem import Reading, State, no_forces

T = TypeVar("T")

FARTHEST = 0.4 * REACH  # two parts that both move this far cannot meet unless they were paired
PAIRED_STEPS = 12  # Newton steps, before the pairs of self-contact are chosen again
OVERSTRESSED = 1e3  # no sheet that has room bears a contact force like this
FRESH_STARTS = 3  # of such forces, before the attempt is given up
UNSTABLE = -1e-5  # a mode with less curvature than this leads downhill
KICK = 0.05  # radians: how far a saddle is left along its unstable mode


Work = Generator[None, None, Frame]  # it pauses between compiled calls, and returns its frame


def newton_steps(state: State, most: int, *, downhill: bool = False) -> Frame:
    """One compiled call of Newton's method."""
    end = newton.finish(state, np.int64(most), np.float64(FARTHEST), np.bool_(downhill))
    return finished(state, end)


def finished(start: State, end: newton.Finish) -> Frame:
    """The frame at which Newton's method stopped."""
    return inspected(
        State(start.problem, end.pose, end.multipliers),
        end.reading,
        max(end.reading.residuals) <= newton.TOLERANCE,
        stable=True if end.convex else None,
        steps=int(end.steps),
    )


def measure(state: State) -> Frame:
    """The state as it is."""
    return newton_steps(state, 0)


def glance(state: State) -> Frame:
    """The state as it is, by a program that is quick to compile. It says nothing of stability."""
    return inspected(state, _read(state), False)


@Kernel
def _read(state: State) -> Reading:
    problem, pose, multipliers = state
    reading: Reading = balance(problem, linearise(problem, pose), pose.folds, multipliers)[0]
    return reading


def settle(state: State, most: int, clear: Frame | None = None, *, downhill: bool = False) -> Frame:
    """`settling`, with no pause."""
    work = settling(state, most, clear, downhill=downhill)
    try:
        while True:
            next(work)
    except StopIteration as end:
        frame: Frame = end.value
        return frame


def pausing(work: Work, sign_of_life: Callable[[], T]) -> Generator[T, None, Frame]:
    """Do `work`, and yield a sign of life at each of its pauses."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            frame: Frame = end.value
            return frame
        yield sign_of_life()


def settling(state: State, most: int, clear: Frame | None, *, downhill: bool = False) -> Work:
    """Newton's method for at most `most` steps.

    `clear` is a shape close to `state` that does not cross itself. It tells which side of each
    other two parts belong on, if they meet.
    """
    ridges = clear.ridges if clear else None
    used, fresh_starts, repair, creeping = 0, 0, False, False
    while True:
        if used >= PAIRED_STEPS:
            yield
        # Contacts that oppose each other can bear any forces, and great ones spoil the Hessian.
        if state.problem.touch is not None and state.multipliers.contact.max() > OVERSTRESSED:
            state = state._replace(multipliers=no_forces(state.problem))
            fresh_starts += 1
        brief = state.problem.touch is not None and not creeping
        allowed = min(most - used, PAIRED_STEPS) if brief else most - used
        frame = newton_steps(state, allowed, downhill=downhill or used >= PAIRED_STEPS)
        used += max(1, frame.steps)
        creeping = frame.creeping  # then the pairs stay right, and the steps can run on
        if frame.crossed and state.problem.touch is None and used < most:
            ridges = glance(state).ridges if ridges is None else ridges
            state = touching.paired(state, ridges)
            continue
        state, ridges, settled = frame.state, frame.ridges, frame.settled
        if frame.jammed or not np.isfinite(ridges).all():
            return replace(frame, steps=used)
        if state.problem.touch is not None:
            error, imbalance, _ = frame.reading.residuals
            repair |= settled and frame.crossed
            state = touching.paired(state, ridges, grow=bool(error > imbalance), repair=repair)
            settled = settled and touching.agree(frame.state, state, ridges)
            if settled and touching.released(state, ridges):
                return replace(measure(touching.unpaired(state)), steps=used)
        if settled or used >= most or fresh_starts > FRESH_STARTS:
            return replace(frame, settled=settled, steps=used)


def stability(frame: Frame) -> tuple[bool | None, modes.Mode | None]:
    """Whether a frame at rest is a minimum, and a way downhill if it is not.

    A search for the softest mode that hit its cap and found no way down gives None.
    """
    if frame.stable:
        return True, None
    mode = modes.softest(frame.state, roughness=1e-2)
    if mode.curvature < UNSTABLE:
        return False, mode
    return True if mode.converged else None, None


def kicked(state: State, mode: modes.Mode, turn: float = KICK) -> State:
    """The state, moved along `mode` until some sector has turned by `turn`."""
    length = turn / np.abs(mode.step.rotations).max()
    base = rotation.turned_on_host(np.asarray(state.pose.base), length * np.asarray(mode.step.base))
    return state._replace(pose=Pose(base, state.pose.folds + length * mode.step.folds))


def _meets_itself(frame: Frame) -> bool:
    """Fingertips that sink into a wall from its two sides overlap, but the wall will part them."""
    parted = frame.state.problem.walls.compartments[: len(frame.folds)]
    finite = bool(np.isfinite(frame.ridges).all())
    return frame.crossed and (not finite or crosses_itself(frame.ridges, frame.folds, parted))


def descend(
    state: State,
    course: adam.Course,
    pace: Callable[[], int],
) -> Iterator[Frame]:
    """Adam for at most the steps of `course`, with a frame after each `pace()` of them."""
    memory, left, ridges = adam.fresh(state), int(course.steps), None
    while True:
        steps = np.int64(min(pace(), left, adam.MOST_STEPS))
        end = adam.descend(state, memory, course._replace(steps=steps))
        following = State(state.problem, end.pose, end.multipliers).at(float(end.mu))
        trace = np.asarray(end.history[1 : end.steps + 1])
        frame = inspected(following, end.reading, end.settled, steps=len(trace), trace=trace)
        left -= max(1, frame.steps)
        if state.problem.touch is None and left > 0 and _meets_itself(frame):
            ridges = glance(state).ridges if ridges is None else ridges
            state = touching.paired(state, ridges)
            memory = memory._replace(restoring=adam.fresh(state).restoring)
            continue
        state, memory, ridges = following, end.memory, frame.ridges
        if not np.isfinite(sum(frame.reading.residuals)):
            return
        if state.problem.touch is not None:
            state = touching.paired(state, ridges)
            frame = replace(
                frame, settled=frame.settled and touching.agree(following, state, ridges)
            )
        yield frame
        if frame.settled or frame.jammed or left <= 0:
            return
