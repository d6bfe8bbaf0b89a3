"""A sequence of solutions, each continuing the last."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ridge_explorer import checks
from ridge_explorer.cone.obstacles import Obstacles
from ridge_explorer.sheet.cutting import Sheet
from ridge_explorer.solver.frame import Frame
from ridge_explorer.solver.problem import State
from ridge_explorer.solver.solution import Solution
from ridge_explorer.solver.solve import PAPER, Task, iterates, plan, resume, ridges_for
from ridge_explorer.studies.progress import Progress, Study, collect

LONGEST = 100_000


def sweep(
    sheets: Iterable[Sheet],
    n: int | None = None,
    *,
    obstacles: Obstacles = PAPER,
    method: str = "exact",
    start: Solution | None = None,
    max_steps: int | None = None,
    progress: Progress = False,
) -> list[Solution]:
    """The shapes that a sheet passes through as it takes each of `sheets`, or of values of μ.

    The other arguments are those of `solve`, and all are checked before the first step.
    `progress` is True to print a bar, or a function of the share done that returns False to stop.

    >>> [round(shape.energy, 6) for shape in sweep([1.1, 1.2])]
    [0.602731, 1.112464]
    """
    ridges = ridges_for(n, start)
    items = checks.several("sheets", sheets, LONGEST)
    return collect(sweeping(Tasks(items, ridges, obstacles, method, max_steps), start), progress)


class Tasks:
    """The solves of a sweep. All are checked at once, but each fan is kept only for its turn."""

    def __init__(
        self,
        sheets: Sequence[Sheet],
        n: int,
        obstacles: Obstacles,
        method: str = "exact",
        max_steps: int | None = None,
    ) -> None:
        self.sheets, self._arguments = sheets, (n, obstacles, method, max_steps)
        for task in self:
            self.n = task.fan.n

    def __len__(self) -> int:
        return len(self.sheets)

    def __iter__(self) -> Iterator[Task]:
        return (plan(sheet, *self._arguments) for sheet in self.sheets)


def sweeping(tasks: Tasks | list[Task], start: Solution | None = None) -> Study[Solution]:
    """`sweep` as a study."""
    here: Frame | None = None
    before: Frame | None = None
    for index, task in enumerate(tasks):
        origin: State | Frame | None
        if here and start and here.good and task.method == "exact" and _alike(start, task):
            origin = replace(here, steps=0)
        else:
            origin, before = resume(task, start), None
        steps = 0
        for frame in iterates(task, origin, lambda: 10**9, before):
            steps += frame.steps
            # Two shapes on one smooth path predict the next.
            smooth = origin is not None and here and here.good and 0 < frame.steps < 10
            before, here = here if smooth else None, frame
            yield index / len(tasks), None
        assert here is not None
        start = task.solution(here, steps)
        yield (index + 1) / len(tasks), start


def _alike(shape: Solution, task: Task) -> bool:
    """True if only μ differs, and both are buckled."""
    buckled = min(shape.mu, task.fan.mu) > 1
    return buckled and shape.obstacles == task.obstacles and shape._fan.same_cut(task.fan)
