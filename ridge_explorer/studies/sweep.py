"""A sequence of solutions, each continuing the last."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, Unpack, overload

from ridge_explorer import checks
from ridge_explorer.cone.methods.model import ConeModel
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.film.definition import Film
from ridge_explorer.film.model import FilmModel
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.patterns.pattern import Sheet
from ridge_explorer.solving import devices
from ridge_explorer.solving.continuation import Continuation, reporting
from ridge_explorer.solving.model import Model
from ridge_explorer.solving.progress import Progress, Study, collect
from ridge_explorer.solving.shapes import Recall, Shape, solve_anew
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.studies.solve import Options, model_for

LONGEST = 100_000
KEPT = 256


@overload
def sweep(
    sheets: Iterable[Sheet], n: int | None = ..., *, method: str = ..., **options: Unpack[Options]
) -> list[Solution]: ...
@overload
def sweep(sheets: Iterable[Film], **options: Unpack[Options]) -> list[FilmSolution]: ...
def sweep(
    sheets: Iterable[Sheet] | Iterable[Film],
    n: int | None = None,
    *,
    obstacles: Obstacles | None = None,
    method: str = "exact",
    start: Solution | FilmSolution | None = None,
    max_steps: int | None = None,
    device: str | None = None,
    progress: Progress = False,
) -> list[Solution] | list[FilmSolution]:
    """The shapes that a sheet passes through as it takes each of `sheets`, or of values of μ.

    They are all for the cone, or all films. It is one path, on which a film keeps its loads,
    and is marked as `snapped` where it has jumped.
    `n`, `obstacles`, `method`, `start`, `max_steps` and `device` are as for `solve`, and all are
    checked before the first step. `progress` is True to print a bar, or a function of the share
    done that returns False to stop.

    >>> [round(shape.energy, 6) for shape in sweep([1.1, 1.2])]
    [0.602731, 1.112464]
    """
    items = checks.several("sheets", sheets, LONGEST)
    models = Models(items, n, obstacles, method, max_steps, start)
    with devices.using(device):
        return collect(sweeping(models, start), progress)


class Models:
    """The solves of a sweep. All are checked at once, but few are kept until their turn.

    Attributes:
        sheets: what is solved.
        n: the number of ridges, or 0 for films.
    """

    def __init__(
        self,
        sheets: Sequence[Sheet | Film],
        n: int | None,
        obstacles: Obstacles | None,
        method: str = "exact",
        max_steps: int | None = None,
        start: Solution | FilmSolution | None = None,
    ) -> None:
        if len({isinstance(sheet, Film) for sheet in sheets}) > 1:
            checks.refuse("sheets", sheets, "all films, or all for the cone")
        self.sheets, self._arguments = sheets, (n, obstacles, method, max_steps, start)
        self._first: list[ConeModel | FilmModel] = []
        for sheet in sheets:
            model = model_for(sheet, *self._arguments)
            self.n = model.fan.n if isinstance(model, ConeModel) else 0
            if len(self._first) < KEPT:
                self._first.append(model)

    def __len__(self) -> int:
        return len(self.sheets)

    def __iter__(self) -> Iterator[Model[Any, Any]]:
        yield from self._first
        yield from (model_for(sheet, *self._arguments) for sheet in self.sheets[KEPT:])


def sweeping(
    models: Models | Sequence[Model[Any, Any]],
    start: Shape | None = None,
    recall: Recall = solve_anew,
) -> Study[Any]:
    """`sweep` as a study. After a shape that is recalled, the next solve goes on from that one."""
    continuation = Continuation(start)
    for index, model in enumerate(models):
        if isinstance(model, FilmModel) and continuation.shape:
            model = replace(model, watching=True)
        steps = recall(index, continuation.to(model))
        shape = yield from reporting(steps, (index / len(models), None))
        if shape is not continuation.shape:
            continuation = Continuation(shape)
        yield (index + 1) / len(models), shape
