"""The numbers that a study of many sheets keeps of each, and solving many films for them."""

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
from ridge_explorer.studies.solve import model_for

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


def _shortfall(outcomes: Sequence[Outcome]) -> str:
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
        return result(found, STOPPED if done < count else _shortfall(found))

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
    """How the films of a study are solved: each from flat, so that none depends on another."""

    obstacles: Obstacles
    friction: float
    executor: Executor | None
    checkpoint: FilePath | None

    def outcomes(self, films: Sequence[Film]) -> Solves:
        """The index and the outcome of each as it is known, with None as a pause.

        If workers fail after some films are done, that is a warning, so that those are not lost.
        """
        file = None if self.checkpoint is None else Checkpoint(self.checkpoint, Outcome)
        keys = [fingerprint(film, self.obstacles, self.friction) for film in films if file]
        known = {k: file.done[key] for k, key in enumerate(keys) if file and key in file.done}
        yield from known.items()
        left = [index for index in range(len(films)) if index not in known]
        solves = [partial(_solved, films[index], self.obstacles, self.friction) for index in left]
        some_are_done = False
        try:
            for finished in tasks.as_finished(solves, self.executor):
                if finished and file:
                    file.add(keys[left[finished[0]]], finished[1])
                some_are_done |= bool(finished)
                yield finished and (left[finished[0]], finished[1])
        except Exception as error:
            if not (some_are_done and self.executor):
                raise
            told = f"Not all films were solved: {type(error).__name__}: {error}"
            warnings.warn(told, RuntimeWarning, stacklevel=5)


def _solved(film: Film, obstacles: Obstacles, friction: float) -> Generator[None, None, Outcome]:
    try:
        model: Any = model_for(film, None, obstacles)
        shape = yield from reporting(Continuation[Any]().to(model), None)
    except InputError as error:
        return refusal(error)
    return outcome_of(shape, film.specimen, friction)
