"""The numbers that a study of many sheets keeps of each, and solving many films for them."""

import itertools
import math
import warnings
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ridge_explorer import checks
from ridge_explorer.checks import InputError
from ridge_explorer.film.definition import Film
from ridge_explorer.film.mesh.delaunay import MOST_ELEMENTS
from ridge_explorer.film.request import plan_film
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.patterns.pattern import Sheet
from ridge_explorer.sheet.specimen import EXAMPLE, Specimen
from ridge_explorer.solving import tasks
from ridge_explorer.solving.continuation import Continuation, reporting
from ridge_explorer.solving.progress import STOPPED, Interrupted, Progress, Study, collect
from ridge_explorer.solving.shapes import Shape, surface_of
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.storage import FilePath
from ridge_explorer.studies.checkpoint import Checkpoint, fingerprint
from ridge_explorer.studies.grip import grip

T = TypeVar("T")
UNSOLVED, CONVERGED = "not solved", "converged"


class Outcome(NamedTuple):
    """The numbers of one sheet. Unless it has converged, the `status` says why there are none."""

    status: str = UNSOLVED
    grabbed: bool = False
    energy_j: float = math.nan
    height_mm: float = math.nan
    squeeze_n: float = math.nan
    squeeze_error_n: float = math.nan
    weight_n: float = math.nan
    device: str = ""
    curvature_per_mm: float = math.nan


Scene = tuple[Film, Obstacles]
Solves = Generator[tuple[int, Outcome] | None, None, None]  # an index with its outcome, or a pause


def outcome_of(shape: Shape, specimen: Specimen, friction: float) -> Outcome:
    """The numbers that a study keeps of a solution."""
    if not shape.converged:
        return Outcome(shape.status.value, device=shape.device)
    held = grip(shape, specimen=specimen, friction=friction)
    return Outcome(
        status=CONVERGED,
        grabbed=bool(held.grabbed),
        energy_j=float(held.energy_j),
        height_mm=float(np.ptp(surface_of(shape).points[:, 2]) * specimen.radius_mm),
        squeeze_n=float(held.squeeze_n),
        squeeze_error_n=float(held.squeeze_error_n),
        weight_n=float(held.weight_n),
        device=shape.device,
        curvature_per_mm=getattr(shape, "curvature_per_mm", math.nan),
    )


def refusal(error: InputError) -> Outcome:
    """The outcome of a sheet that can have no shape among its obstacles."""
    return Outcome(f"refused: {error}")


def columns(outcomes: Sequence[Outcome]) -> dict[str, NDArray[Any]]:
    """An array for each field."""
    return dict(zip(Outcome._fields, map(np.array, zip(*outcomes, strict=True)), strict=True))


def shortfall(outcomes: Sequence[Outcome]) -> str:
    """How many have no numbers and why, or "" if all have."""
    missing = [outcome.status for outcome in outcomes if outcome.status != CONVERGED]
    if not missing:
        return ""
    return f"{len(missing)} of {len(outcomes)} have no shape. The first: {missing[0].rstrip('.')}."


def gathered(
    solves: Solves,
    count: int,
    result: Callable[[list[Outcome], str], T],
    progress: Progress,
) -> T:
    """The `result` of so many outcomes and a message, however the `solves` end."""
    found, done = [Outcome()] * count, 0

    def study() -> Study[None]:
        nonlocal done
        for solved in solves:
            if solved:
                found[solved[0]], done = solved[1], done + 1
            yield done / count, None

    def so_far() -> T:
        return result(found, STOPPED if done < count else shortfall(found))

    try:
        collect(study(), progress)
    except Interrupted:
        raise Interrupted([so_far()]) from None
    finally:
        solves.close()  # so that the workers are not left with its tasks
    return so_far()


def specimen_of(sheet: Sheet | Film, given: Specimen | None) -> Specimen:
    """A film's own specimen, beside which another is refused. For a cone, `given` or an example."""
    if not isinstance(sheet, Film):
        return EXAMPLE if given is None else checks.instance("specimen", given, Specimen)
    if given not in (None, sheet.specimen):
        checks.refuse("specimen", given, "left out for a film, which has its own")
    return sheet.specimen


def check_no_workers(executor: object, checkpoint: object) -> None:
    """Refuse what only a study of films can use."""
    for name, value in {"executor": executor, "checkpoint": checkpoint}.items():
        if value is not None:
            checks.refuse(name, value, "left out for the cone, whose whole study takes seconds")


@dataclass(frozen=True)
class Films:
    """How the films of a study are solved: here or on workers, and with a file of what is done."""

    obstacles: Obstacles
    friction: float
    executor: Executor | None = None
    checkpoint: FilePath | None = None
    most_elements: int = MOST_ELEMENTS

    def outcomes(self, films: Sequence[Film]) -> Solves:
        """Each film from flat, so that none depends on another."""
        return self.along([[(film, self.obstacles)] for film in films])

    def along(self, paths: Sequence[Sequence[Scene]]) -> Solves:
        """The outcome of each film as it is known, with None as a pause.

        An index counts through all the paths. A film goes on from the one before it on its path,
        and a path ends where one has no shape. If workers fail after some films are done, that is
        a warning, so that those are not lost.
        """
        file = None if self.checkpoint is None else Checkpoint(self.checkpoint, Outcome)
        firsts = [0, *itertools.accumulate(map(len, paths))]
        starts: dict[int, FilmSolution | None] = dict.fromkeys(range(len(paths)))
        some_are_done = False

        def record(path: int, step: int, outcome: Outcome, shape: FilmSolution | None) -> Solves:
            starts[path], last = shape, firsts[path] + step
            if outcome.status != CONVERGED or step + 1 == len(paths[path]):
                del starts[path]
                last = firsts[path + 1] - 1
            yield from ((index, outcome) for index in range(firsts[path] + step, last + 1))

        for step in range(max(map(len, paths), default=0)):
            # A shape that has a history never stands in for one from flat.
            keys = {
                k: fingerprint(*paths[k][step], self.friction) + " on a path" * bool(step)
                for k in starts
                if file
            }
            left = []
            for k in list(starts):
                if file and keys[k] in file.done:
                    yield from record(k, step, file.done[keys[k]], None)
                else:
                    left.append(k)
            setting = self.friction, self.most_elements
            solves = [
                partial(_solved, *paths[k][step], *setting, starts[k], step + 1 < len(paths[k]))
                for k in left
            ]
            try:
                for finished in tasks.as_finished(solves, self.executor):
                    if finished is None:
                        yield None
                        continue
                    k, (outcome, shape) = left[finished[0]], finished[1]
                    if file:
                        file.add(keys[k], outcome)
                    some_are_done = True
                    yield from record(k, step, outcome, shape)
            except Exception as error:
                if not (some_are_done and self.executor):
                    raise
                told = f"Not all films were solved: {type(error).__name__}: {error}"
                warnings.warn(told, RuntimeWarning, stacklevel=5)
                return


def _solved(
    film: Film,
    obstacles: Obstacles,
    friction: float,
    most_elements: int,
    start: FilmSolution | None,
    goes_on: bool,
) -> Generator[None, None, tuple[Outcome, FilmSolution | None]]:
    """The outcome, and the shape too if its path `goes_on`."""
    try:
        model: Any = plan_film(film, obstacles, most_elements=most_elements)
        shape = yield from reporting(Continuation[Any](start).to(model), None)
    except InputError as error:
        return refusal(error), None
    return outcome_of(shape, film.specimen, friction), shape if goes_on else None
