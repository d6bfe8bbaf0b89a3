"""A sequence of solutions, each continuing the last."""

from collections.abc import Iterable, Iterator, Sequence

from ridge_explorer import checks
from ridge_explorer.cone.model import ConeModel
from ridge_explorer.cone.solution import Solution
from ridge_explorer.sheet.patterns import Sheet
from ridge_explorer.solving.continuation import Continuation, reporting
from ridge_explorer.solving.progress import Progress, Study, collect
from ridge_explorer.space.obstacles import PAPER, Obstacles
from ridge_explorer.studies.solve import plan, ridges_for

LONGEST = 100_000
KEPT = 256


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
    return collect(sweeping(Models(items, ridges, obstacles, method, max_steps), start), progress)


class Models:
    """The solves of a sweep. All are checked at once, but few fans are kept until their turn."""

    def __init__(
        self,
        sheets: Sequence[Sheet],
        n: int,
        obstacles: Obstacles,
        method: str = "exact",
        max_steps: int | None = None,
    ) -> None:
        self.sheets, self._arguments = sheets, (n, obstacles, method, max_steps)
        self._first: list[ConeModel] = []
        for sheet in sheets:
            model = plan(sheet, *self._arguments)
            self.n = model.fan.n
            if len(self._first) < KEPT:
                self._first.append(model)

    def __len__(self) -> int:
        return len(self.sheets)

    def __iter__(self) -> Iterator[ConeModel]:
        yield from self._first
        yield from (plan(sheet, *self._arguments) for sheet in self.sheets[KEPT:])


def sweeping(models: Models | list[ConeModel], start: Solution | None = None) -> Study[Solution]:
    """`sweep` as a study."""
    continuation = Continuation(start)
    for index, model in enumerate(models):
        shape = yield from reporting(continuation.to(model), (index / len(models), None))
        yield (index + 1) / len(models), shape
