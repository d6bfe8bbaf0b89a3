"""Following the sheet as μ changes, from the flat disk or from a shape that is given."""

import functools
import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace

import numpy as np

from ridge_explorer.cone.geometry import Pose
from ridge_explorer.cone.obstacles import Obstacles
from ridge_explorer.solver import adam, relax, seeds, touching
from ridge_explorer.solver.frame import Frame
from ridge_explorer.solver.problem import SOLID, Multipliers, Problem, State, no_forces
from ridge_explorer.solver.relax import Work

FIRST_BUCKLE = 1.001  # the linear theory is a good start up to here
STRIDE = 0.02  # in √(μ − 1)
NEWTON_STEPS = 40  # at one μ, before the stride is cut
SLIDING_STEPS = 120  # the same in self-contact, where ridges slip over ridges one by one
CUTS = 2
SNAP_STEPS = 300  # where no stride is short enough, the sheet is snapping through
CREEP_STEPS = 1000
RESCUE_STEPS = 600
JAMMED = 1e-5
ESCAPES = 6
MOST_FAILURES = 3


def seed(problem: Problem, obstacles: Obstacles) -> State:
    """The first shape on the way from the flat disk to `problem`."""
    first = problem._replace(mu=np.float64(min(problem.mu, FIRST_BUCKLE)))
    return State(first, seeds.buckle(first, obstacles), no_forces(first))


def stride(obstacles: Obstacles) -> float:
    """The longest step in √(μ − 1). A thin body needs short ones, or a finger could jump it."""
    return min(STRIDE, obstacles.body._thickness() / 8) if obstacles.body else STRIDE


def by_adam(
    state: State,
    goal: float,
    obstacles: Obstacles,
    pace: Callable[[], int],
    *,
    steps: int,
    stationary: float = adam.STATIONARY,
) -> Iterator[Frame]:
    """Adam's iterates on the way to `goal`."""
    numbers = goal, stride(obstacles) / 2, steps, relax.FARTHEST, stationary
    return relax.descend(state, adam.Course(*map(np.asarray, numbers)), pace)


class Path:
    """The exact method among some obstacles, for at most `steps` steps in all."""

    def __init__(self, obstacles: Obstacles, steps: int) -> None:
        self.obstacles, self.left = obstacles, steps
        self.unreported = 0  # the steps that no frame has counted yet

    def follow(self, start: State | Frame, goal: float, before: Frame | None) -> Iterator[Frame]:
        """Exact, stable shapes on the way to `goal`, and the last again while the next is slow.

        Unless the steps run out, the last frame is at `goal`, settled or not. `before` is the
        shape that came before `start` on the same path, if that is known.
        """
        if isinstance(start, Frame):
            here = start
        else:
            here = yield from meanwhile(start, self.come_to_rest(start))
        if here is not start or here.mu == goal:
            yield self.counted(here)
        shown, cuts, failures = here, 0, int(not here.good)
        while here.mu != goal and self.left > 0:
            longest = self._stride(here, before) / 3**cuts
            mu = goal if failures >= MOST_FAILURES else toward(here.mu, goal, longest)
            guess = touching.thinned(predict(before, here, mu))
            most = NEWTON_STEPS if guess.problem.touch is None else SLIDING_STEPS
            there = yield from meanwhile(shown, self.settle(guess, most, here))
            if there.creeping and mu != goal:  # near enough to go on from, but not to be shown
                before, here = None, there
            elif not there.good and (here.good or here.creeping) and cuts < CUTS and self.left > 0:
                cuts, before = cuts + 1, None
            else:
                quick = here.good and there.good and there.steps < 10
                if not there.good and self.left > 0:
                    there = yield from meanwhile(shown, self._rescue(here.state.at(mu), here))
                shown = yield from meanwhile(shown, self.leave_saddles(there))
                smooth = quick and shown.state is there.state
                before, here = here if smooth else None, shown
                cuts = max(0, cuts - smooth)
                failures += MOST_FAILURES if here.jammed else here.crossed
            yield self.counted(shown)

    def leave_saddles(self, frame: Frame) -> Work:
        """Go down unstable modes until there are none, and say whether the end is stable."""
        for escapes_left in range(ESCAPES, -1, -1):
            if not frame.good or frame.stable:
                return frame
            stable, mode = relax.stability(frame)
            if mode is None:
                return replace(frame, stable=stable)
            for turn in (relax.KICK, relax.KICK / 10, relax.KICK / 100) if escapes_left else ():
                yield
                kicked = relax.kicked(frame.state, mode, turn)
                trial = yield from self.settle(kicked, SNAP_STEPS, frame, downhill=True)
                if trial.good and trial.reading.energy < frame.reading.energy - 1e-12:
                    frame = trial
                    break
            else:
                break
        return replace(frame, stable=False)

    def come_to_rest(self, state: State) -> Work:
        """The exact, stable shape that `state` relaxes to at its own μ."""
        frame = yield from self.settle(state, NEWTON_STEPS, None)
        if not frame.good and self.left > 0:
            frame = yield from self._rescue(state, None)
        return (yield from self.leave_saddles(frame))

    def _rescue(self, state: State, clear: Frame | None) -> Work:
        """Where Newton's method is not close enough: let it run on, or else let Adam go first."""
        frame = yield from self.settle(state, SNAP_STEPS, clear, downhill=True)
        if frame.creeping and self.left > 0:
            frame = yield from self.settle(frame.state, CREEP_STEPS, frame, downhill=True)
        if not frame.good and self.left > 0:
            last, goal, most = None, float(state.problem.mu), min(RESCUE_STEPS, self.left)
            origin = clear.state if clear and clear.good else state
            for last in by_adam(
                origin, goal, self.obstacles, lambda: 32, steps=most, stationary=1e-4
            ):
                self._spend(last.steps)
                yield
                if last.state.problem.slots > touching.SLOTS[1]:  # its steps are slow now
                    break
            if last is not None:
                frame = yield from self.settle(last.state.at(goal), SNAP_STEPS, last)
        if not np.isfinite(sum(frame.reading.residuals)):
            frame = relax.measure(state)
        unmet = self.left > 0 and frame.reading.residuals.constraints > JAMMED
        return replace(frame, jammed=frame.jammed or unmet)

    def settle(
        self, state: State, most: int, clear: Frame | None, *, downhill: bool = False
    ) -> Work:
        """`relax.settling`, within the steps that are left."""
        frame = yield from relax.settling(state, min(most, self.left), clear, downhill=downhill)
        self._spend(frame.steps)
        return frame

    def _spend(self, steps: int) -> None:
        spent = min(steps, self.left)
        self.left, self.unreported = self.left - spent, self.unreported + spent

    def _stride(self, here: Frame, before: Frame | None) -> float:
        """Longer than `stride` while the solid is far off, or the path is easy to predict."""
        if here.state.problem.solid is None or not here.good:
            return stride(self.obstacles)
        clearance = max(0.0, float(here.reading.gaps[:, SOLID].min()))
        return min(STRIDE, (stride(self.obstacles) + clearance / 8) * (3 if before else 1))

    def counted(self, frame: Frame) -> Frame:
        """The frame, with the steps since the last that was counted."""
        steps, self.unreported = self.unreported, 0
        return replace(frame, steps=steps)


def meanwhile(shown: State | Frame, work: Work) -> Generator[Frame, None, Frame]:
    """Do `work`. At each of its pauses, give the caller the shape that it began from."""

    @functools.cache
    def again() -> Frame:
        if isinstance(shown, Frame):
            return replace(shown, steps=0)
        return replace(relax.measure(shown), settled=False)

    return relax.pausing(work, again)


def toward(mu: float, goal: float, longest: float) -> float:
    """The next of the equal steps in √(μ − 1), as amplitudes grow, that lead to `goal`."""
    here, there = math.sqrt(mu - 1), math.sqrt(goal - 1)
    steps = math.ceil(abs(there - here) * max(1, here) / longest)
    return goal if steps <= 1 else 1 + (here + (there - here) / steps) ** 2


def predict(before: Frame | None, here: Frame, mu: float) -> State:
    """The path's straight continuation to `mu`."""
    state = here.state.at(mu)
    a, b = (math.sqrt(x - 1) for x in (here.mu, mu))
    if before is None or before.mu == here.mu:
        return state
    reach = (b - a) / (a - math.sqrt(before.mu - 1))
    if not 0 < reach < 4:
        return state
    base, folds = (x + reach * (x - y) for x, y in zip(state.pose, before.state.pose, strict=True))
    (contact, closure), (earlier, closure_before) = state.multipliers, before.state.multipliers
    if contact.shape == earlier.shape:  # a contact that has just come or gone is not extrapolated
        onward = contact + reach * (contact - earlier)
        contact = np.where((contact * earlier > 0) & (contact * onward > 0), onward, contact)
    forces = Multipliers(contact, closure + reach * (closure - closure_before))
    return State(state.problem, Pose(base / math.sqrt(base @ base), folds), forces)
