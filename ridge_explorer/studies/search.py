"""Looking for other local minima, from many random starts."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import Any, TypedDict, Unpack, overload

from ridge_explorer import checks
from ridge_explorer.cone.methods import multistart as of_cones
from ridge_explorer.cone.methods.model import ConeModel
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.film.definition import Film
from ridge_explorer.film.model import FilmModel
from ridge_explorer.film.searches import multistart as of_films
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.patterns.pattern import Sheet
from ridge_explorer.solving import devices
from ridge_explorer.solving.continuation import Continuation, reporting
from ridge_explorer.solving.progress import Interrupted, Progress, Study, collect
from ridge_explorer.solving.shapes import Recall, S, solve_anew
from ridge_explorer.solving.status import Stability
from ridge_explorer.solving.tasks import check_executor
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.studies.outcomes import check_no_workers
from ridge_explorer.studies.solve import model_for

CONE_STARTS, FILM_STARTS = 256, 8


class Options(TypedDict, total=False):
    """The keywords that `search` takes for either model."""

    obstacles: Obstacles | None
    starts: int | None
    seed: int
    device: str | None
    progress: Progress


@overload
def search(sheet: Sheet, n: int | None = ..., **options: Unpack[Options]) -> list[Solution]: ...
@overload
def search(
    sheet: Film, *, executor: Executor | None = ..., **options: Unpack[Options]
) -> list[FilmSolution]: ...
def search(
    sheet: Sheet | Film,
    n: int | None = None,
    *,
    obstacles: Obstacles | None = None,
    starts: int | None = None,
    seed: int = 0,
    device: str | None = None,
    executor: Executor | None = None,
    progress: Progress = False,
) -> list[Solution] | list[FilmSolution]:
    """The distinct local minima that random starts lead to, lowest first.

    Mirror images and rotations count as one. The shape that `solve` gives is among them if it is
    known to be a minimum. No search can prove that there is none lower.

    For example, ``rx.search(1.8, 24, starts=16)[0]`` is the lowest shape found.

    Args:
        sheet: as for `solve`, and so are `n`, `obstacles` and `device`.
        starts: 256 by default for the cone. A film has 8, each of which is a whole solve with a
            random push as it buckles.
        seed: the same seed gives the same starts.
        executor: for a film, the workers that are to take the starts.
        progress: True to print a bar, or a function of the share done that returns False to stop.
    """
    study = searching(model_for(sheet, n, obstacles), starts, seed, executor)
    try:
        with devices.using(device):
            return lowest_first(collect(study, progress))
    except Interrupted as stop:
        raise Interrupted(lowest_first(stop.done)) from None


def lowest_first(shapes: list[S]) -> list[S]:
    """The shapes in order of energy."""
    return sorted(shapes, key=lambda shape: shape.energy)


def searching(
    model: ConeModel | FilmModel,
    starts: int | None,
    seed: int,
    executor: Executor | None = None,
    recall: Recall = solve_anew,
) -> Study[Any]:
    """`search` as a study. Each minimum comes as it is found."""
    others: Callable[..., Study[Any]]
    if isinstance(model, FilmModel):
        usual = FILM_STARTS
        others = partial(of_films.other_minima, executor=check_executor(executor), recall=recall)
    else:
        check_no_workers(executor, None)
        usual, others = CONE_STARTS, of_cones.other_minima
    count = checks.whole("starts", usual if starts is None else starts, 1, 65536)
    seed = checks.whole("seed", seed, 0, 2**32 - 1)

    def study(model: Any) -> Study[Any]:
        first = yield from reporting(recall(0, Continuation[Any]().to(model)), (0.0, None))
        yield 0.0, first if first.stability is Stability.MINIMUM else None
        if model.mu != 1:
            yield from others(model, first, count, seed)

    return study(model)
