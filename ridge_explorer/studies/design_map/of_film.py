"""The map of real films: a few paths of their radial twins, or else each cell from flat."""

import contextlib
import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.film.definition import Film
from ridge_explorer.solving.progress import STOPPED, Study
from ridge_explorer.studies import twin
from ridge_explorer.studies.design_map.cells import Cells, Level
from ridge_explorer.studies.design_map.result import DesignMap
from ridge_explorer.studies.outcomes import CONVERGED, Films, Outcome, Scene, shortfall

FEW_FILMS = 6  # up to this many cells, solving each costs no more than a path
STATIONS = (1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.9, 2.0, 2.15, 2.3)  # in μ
LEAST_STRIDE = 0.03
Plan = tuple[list[list[Scene]], Callable[[list[Outcome]], Reals]]  # paths, and their map's columns


def mapping(film: Film, films: Films, cells: Cells, *, interpolate: bool) -> Study[DesignMap]:
    """The map of a `film` as a study. Each result holds all that is known so far."""
    levels = cells.levels(twin.HIGHEST_FILM_MU)
    has_twins = twin.is_round(film) and all(twin.fits(film.specimen, x.area) for x in levels)
    limit = ""
    if interpolate and has_twins and len(cells.sheets) > FEW_FILMS:
        paths, columns = _of_twins(film, films, cells, levels)
        if cells.mu.max() > twin.HIGHEST_FILM_MU:
            limit = f"The film's map ends at μ = {twin.HIGHEST_FILM_MU:g}."
    else:
        paths, columns = _of_each_cell(film, films, cells)
    found, done = [Outcome()] * sum(map(len, paths)), 0

    def so_far() -> DesignMap:
        why = STOPPED if done < len(found) else f"{shortfall(found)} {limit}".strip()
        return cells.as_map(columns(found), why, of_films=True)

    yield 0.0 if found else 1.0, so_far()
    with contextlib.closing(films.along(paths)) as solves:
        for solved in solves:
            if solved:
                found[solved[0]], done = solved[1], done + 1
            yield done / len(found), so_far() if solved else None


def _of_each_cell(film: Film, films: Films, cells: Cells) -> Plan:
    paths = [[(replace(film, pattern=sheet), films.obstacles)] for sheet in cells.sheets]
    return paths, lambda found: np.transpose(list(map(_row, found))).reshape(4, *cells.mu.shape)


def _of_twins(film: Film, films: Films, cells: Cells, levels: list[Level]) -> Plan:
    stations = [[*(x for x in STATIONS if x < own.top - LEAST_STRIDE), own.top] for own in levels]
    paths = [
        [twin.twin_of(film, films.obstacles, level.area, mu) for mu in path]
        for level, path in zip(levels, stations, strict=True)
    ]

    def columns(found: list[Outcome]) -> Reals:
        left = iter(found)
        values = [cells.along(_rows(x, list(itertools.islice(left, len(x))))) for x in stations]
        return cells.interpolated(levels, values)

    return paths, columns


def _row(outcome: Outcome) -> tuple[float, ...]:
    return outcome.grabbed, outcome.squeeze_n, outcome.weight_n, outcome.squeeze_error_n


def _rows(stations: Sequence[float], found: Sequence[Outcome]) -> list[list[float]]:
    """A path as far as it is solved, from flat. Each error includes that of interpolation.

    That is how far a station lies off the line between its neighbours. It is the error at a kink
    midway between two stations, as where the film first touches, and four times a parabola's.
    """
    solved = itertools.takewhile(lambda x: x.status == CONVERGED, found)
    rows = np.array([(1, 0, 0, 0, 0), *((mu, *_row(x)) for mu, x in zip(stations, solved))], float)  # noqa: B905
    if len(rows) > 2:
        mu, squeeze = rows[:, 0], rows[:, 2]
        share = (mu[1:-1] - mu[:-2]) / (mu[2:] - mu[:-2])
        off = np.abs(squeeze[1:-1] - squeeze[:-2] - share * (squeeze[2:] - squeeze[:-2]))
        rows[1:, 4] += np.append(off, off[-1])
    return list(rows.tolist())
