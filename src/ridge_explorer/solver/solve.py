"""`solve`: from a sheet to its folded shape, by any of the three methods."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ridge_explorer import checks, wording
from ridge_explorer.cone.obstacles import Obstacles, check_fit
from ridge_explorer.sheet.cutting import Sheet, cut
from ridge_explorer.sheet.fan import Fan
from ridge_explorer.solver import adam, continuation, detours, paper, relax, seeds
from ridge_explorer.solver.frame import Frame
from ridge_explorer.solver.problem import Problem, State, no_forces, pose_problem
from ridge_explorer.solver.solution import Solution, solution

STEP_BOUNDS = {"exact": 50_000, "adam": 20_000, "paper": paper.STEPS}
NEAR = 0.25  # a start that breaks the constraints by more than this is no start
PAPER = Obstacles()


@dataclass(frozen=True)
class Task:
    """The checked arguments of a solve."""

    sheet: Sheet
    fan: Fan
    obstacles: Obstacles
    method: str
    max_steps: int
    past_jams: bool = True  # by way of finer fans; else a path that jams ends there

    def problem(self, n: int | None = None) -> Problem:
        """The task as the compiled steps take it, or the same with `n` ridges."""
        fan = self.fan if n in (None, self.fan.n) else cut(self.sheet, n)
        return pose_problem(fan, self.obstacles, self.fan.n)

    def solution(self, frame: Frame, iterations: int) -> Solution:
        """The solution that `frame` is. One that is still on its way is at its own μ."""
        fan = self.fan if frame.mu == self.fan.mu else self.fan.at(frame.mu)
        return solution(frame, self.sheet, fan, self.obstacles, self.method, iterations)


def solve(
    sheet: Sheet,
    n: int | None = None,
    *,
    obstacles: Obstacles = PAPER,
    method: str = "exact",
    start: Solution | None = None,
    max_steps: int | None = None,
) -> Solution:
    """The shape that a sheet takes when it is activated from flat.

    Args:
        sheet: a `Hedgehog`, a `DirectorField`, or just μ.
        n: the number of ridges. The default is that of `start`, or else 96.
        obstacles: what the sheet folds among. The default is the paper's problem.
        method: "exact" meets the optimality conditions to 1e-10. "adam" is projected Adam alone,
            to 1e-6 with the constraints to 1e-8. "paper" is the paper's penalty method.
        start: a shape to go on from, of any N. If it is far from fitting these obstacles, or
            leads nowhere, the sheet starts from flat.
        max_steps: the bound on the steps; for "paper", the steps at each μ.

    Raises:
        ValueError: for a bad argument, or a problem that plainly has no shape.

    >>> shape = solve(1.8)
    >>> shape.converged, round(shape.energy, 8)
    (True, 3.8362303)
    """
    task = plan(sheet, ridges_for(n, start), obstacles, method, max_steps)
    return task.solution(*run(task, resume(task, start)))


def ridges_for(n: int | None, start: Solution | None) -> int:
    """The number of ridges that is meant. A `start` that is no solution is refused."""
    checks.instance("start", start, Solution | None, "a Solution or None")
    return n if n is not None else start.n if start else 96


def plan(
    sheet: Sheet, n: int, obstacles: Obstacles, method: str = "exact", max_steps: int | None = None
) -> Task:
    """Check the arguments of a solve."""
    checks.one_of("method", method, STEP_BOUNDS)
    bound = STEP_BOUNDS[method] if max_steps is None else max_steps
    steps = checks.whole("max_steps", bound, 1, 10**7)
    fan = cut(sheet, n)
    check_fit(obstacles, fan.mu, fan.n)
    if method == "paper" and obstacles._faces is None:
        kind = obstacles.body._kind if obstacles.body else "none"
        allowed = f"a Lamina or a Wedge for {wording.choice('method', method)}"
        checks.refuse("body", kind, allowed)
    known = sheet if hasattr(sheet, "mu") else fan.mu
    return Task(known, fan, obstacles, method, steps)


def resume(task: Task, start: Solution | None) -> State | None:
    """The state in which `start` begins the task, or None if the sheet must start from flat."""
    if start is None or min(start.mu, task.fan.mu) <= 1:
        return None
    old, problem = start._state(), task.problem()._replace(mu=np.float64(start.mu))
    if start.n == task.fan.n and start.obstacles == task.obstacles:
        return old._replace(problem=problem._replace(touch=old.problem.touch))
    state = State(problem, seeds.recut(old.pose, start.n, problem), no_forces(problem))
    if _jumped(start.obstacles, task.obstacles):
        return None
    return state if relax.glance(state).reading.residuals.constraints < NEAR else None


def _jumped(old: Obstacles, new: Obstacles) -> bool:
    """True if a solid has moved so far that it may be on the sheet's other side."""
    if new.body is None or new._solid is None:
        return False
    if old.body is None or old.body._kind != new.body._kind:
        return True
    was, now = old.body._arguments(), new.body._arguments()
    return bool(max(abs(now[name] - was[name]) for name in now) > new.body._thickness() / 2)


def run(task: Task, start: State | Frame | None, before: Frame | None = None) -> tuple[Frame, int]:
    """The last frame of a task, and the steps that led to it."""
    frame, steps = None, 0
    for frame in iterates(task, start, lambda: 10**9, before):
        steps += frame.steps
    assert frame is not None
    return frame, steps


def iterates(
    task: Task, start: State | Frame | None, pace: Callable[[], int], before: Frame | None = None
) -> Iterator[Frame]:
    """The frames of a solve. The last is at the task's μ, with its verdicts."""
    if task.method == "exact":
        frames = _exactly(task, start, before)
    elif task.method == "paper" and task.fan.mu != 1:
        frames = _as_in_the_paper(task, start, pace)
    else:
        frames = _by_adam_alone(task, start, pace)
    for frame in frames:
        yield frame
    if frame.mu != task.fan.mu:
        yield replace(relax.glance(frame.state.at(task.fan.mu)), settled=False)


def _starts(task: Task, start: State | Frame | None) -> Iterator[State | Frame]:
    """The start that was given, and then, should that lead nowhere, the flat disk."""
    if start:
        yield start
    yield continuation.seed(task.problem(), task.obstacles)


def _exactly(task: Task, start: State | Frame | None, before: Frame | None) -> Iterator[Frame]:
    path = continuation.Path(task.obstacles, task.max_steps)
    for first in _starts(task, start):
        for frame in detours.follow(path, task.problem, first, task.fan.mu, before):
            yield frame
        if frame.good or path.left <= 0:
            return
        before = None
    if task.past_jams:
        yield from detours.from_finer_fans(path, task.problem, frame)


def _as_in_the_paper(
    task: Task, start: State | Frame | None, pace: Callable[[], int]
) -> Iterator[Frame]:
    origin = relax.glance(start) if isinstance(start, State) else start
    for frame in paper.follow(task.problem(), task.obstacles, origin, pace, task.max_steps):
        yield frame
    yield _judged(frame)


def _by_adam_alone(
    task: Task, start: State | Frame | None, pace: Callable[[], int]
) -> Iterator[Frame]:
    left = task.max_steps
    for first in _starts(task, start):
        state = first.state if isinstance(first, Frame) else first
        for frame in _by_adam(task, state, pace, left):
            left -= frame.steps
            yield frame
        if frame.good or left <= 0:
            return


def _by_adam(task: Task, state: State, pace: Callable[[], int], left: int) -> Iterator[Frame]:
    """Adam to the task's μ, and then down from any saddle that it comes to rest on."""
    rest = None
    for _ in range(continuation.ESCAPES):
        frame = relax.glance(state)
        for frame in continuation.by_adam(state, task.fan.mu, task.obstacles, pace, steps=left):
            left -= frame.steps
            yield frame
        if rest and not (frame.good and frame.reading.energy < rest.reading.energy - adam.FEASIBLE):
            break
        rest = _judged(frame)
        if rest.stable is not False or left <= 0 or not (mode := relax.stability(rest)[1]):
            break
        state = relax.kicked(rest.state, mode)
    assert rest is not None
    yield rest


def _judged(frame: Frame) -> Frame:
    """The last frame of a first-order method again, with the verdict on its stability."""
    frame = replace(frame, steps=0, trace=frame.trace[:0])
    if not frame.good:
        return frame
    return replace(frame, stable=relax.stability(relax.measure(frame.state))[0])
