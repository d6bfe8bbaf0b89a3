"""Where a body is grabbed, and how hard, over all hedgehogs."""

import contextlib
import math
from collections.abc import Generator, Iterable
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from ridge_explorer import checks
from ridge_explorer.film.definition import Film
from ridge_explorer.film.request import plan_film
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving import devices, tasks
from ridge_explorer.solving.progress import Interrupted, Progress, Study, collect
from ridge_explorer.space.bodies.body import Body, suits_cone
from ridge_explorer.space.obstacles import Obstacles, check_friction
from ridge_explorer.storage import FilePath
from ridge_explorer.studies import outcomes, twin
from ridge_explorer.studies.design_map import of_cone, of_film
from ridge_explorer.studies.design_map.cells import Cells
from ridge_explorer.studies.design_map.result import DesignMap
from ridge_explorer.studies.grip import FRICTION
from ridge_explorer.studies.trial import CONE_SHARE, Trial, around, film_asked_for

__all__ = ["DesignMap", "design_map", "mapping"]
ALPHAS = tuple(np.linspace(0, math.pi / 2, 46).tolist())
STRETCHES = tuple(np.geomspace(0.5, 2, 61).tolist())


def design_map(
    body: Body | Obstacles,
    alpha: Iterable[float] = ALPHAS,
    lambda1: Iterable[float] = STRETCHES,
    *,
    nu: float | None = None,
    n: int = 96,
    s0: float | None = None,
    specimen: Specimen | None = None,
    friction: float = FRICTION,
    film: Film | None = None,
    model: str | None = None,
    interpolate: bool = True,
    device: str | None = None,
    executor: Executor | None = None,
    checkpoint: FilePath | None = None,
    progress: Progress = False,
) -> DesignMap:
    """The grip on a body for each pair of `alpha` and `lambda1`.

    A hedgehog's shape depends on μ and on its change of area alone. So one path in μ serves the
    whole map if ν = 1, and a few paths do otherwise.

    For example, ``rx.design_map(rx.Lamina(), [0, 0.3], [0.7, 0.8], n=24).squeeze_n`` has four
    forces.

    Args:
        body: what to grab, or `Obstacles` that hold it.
        alpha: the director's angles to the radius, in radians.
        lambda1: the stretches along the director.
        nu, s0, friction, progress: as for `design`, and so are `n` and `specimen`.
        film: in place of `specimen`. Each cell is this film with the cell's hedgehog.
        model: "film", or "cone" for the thin limit. The default is the film if there is a
            `specimen` or a `film`.
        interpolate: False to solve the film of every cell from flat. That is done anyway for up
            to six cells, and for a film that is not a ring or a disk on pins.
        executor: as in `tolerance_study`, and so are `checkpoint` and `device`.
    """
    obstacles = around(body)
    blank, specimen, usual_nu = film_asked_for(obstacles, model, specimen, film)
    cells = Cells(alpha, lambda1, s0, usual_nu if nu is None else nu)
    if blank is None:
        outcomes.check_no_workers(executor, checkpoint)
    films = outcomes.Films(
        obstacles, check_friction(friction), tasks.check_executor(executor), checkpoint
    )
    study = mapping(cells, specimen, blank, films, n, checks.flag("interpolate", interpolate))
    latest: list[DesignMap] = []

    def shares() -> Study[None]:
        for share, found in study:
            latest[:] = [found] if found else latest
            yield share, None

    try:
        with devices.using(device), contextlib.closing(study):
            collect(shares(), progress)
    except Interrupted:
        raise Interrupted(latest) from None
    return latest[0]


def mapping(
    cells: Cells,
    specimen: Specimen,
    film: Film | None,
    films: outcomes.Films,
    n: int,
    interpolate: bool = True,
) -> Generator[tuple[float, DesignMap | None], None, None]:
    """`design_map` as a study: of the cone if there is no `film`, and else of the cone first.

    Each result holds all that is known so far.
    """
    obstacles = films.obstacles
    if film is None:
        yield from of_cone.mapping(Trial.checked(obstacles, n, specimen, films.friction), cells)
        return
    plan_film(film, obstacles, most_elements=films.most_elements)
    maps = of_film.mapping(film, films, cells, interpolate=interpolate)
    _, empty = next(maps)
    assert empty
    cone = None
    if twin.is_round(film) and suits_cone(obstacles.body):
        trial = Trial.checked(obstacles, n, specimen, films.friction)
        for share, found in of_cone.mapping(trial, cells):
            cone = found or cone
            yield CONE_SHARE * share, found and replace(empty, thin_limit=cone)
    first = CONE_SHARE if cone else 0.0
    yield first, replace(empty, thin_limit=cone)
    for share, found in maps:
        yield first + (1 - first) * share, found and replace(found, thin_limit=cone)
