"""What happens to a sheet as it is activated and relaxed again, and where."""

from ridge_explorer import checks
from ridge_explorer.film.definition import Film, has_layers
from ridge_explorer.film.model import FilmModel
from ridge_explorer.sheet.patterns.pattern import Sheet
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.progress import Progress, Study, collect
from ridge_explorer.space.obstacles import Obstacles, check_friction
from ridge_explorer.studies import branches
from ridge_explorer.studies.events import of_cone, of_film
from ridge_explorer.studies.events.records import (
    Events,
)
from ridge_explorer.studies.grip import FRICTION
from ridge_explorer.studies.solve import model_for

MOST_RIDGES = 2048


def events(
    sheet: Sheet | Film = 2.05,
    n: int | None = None,
    *,
    obstacles: Obstacles | None = None,
    specimen: Specimen | None = None,
    friction: float = FRICTION,
    progress: Progress = False,
) -> Events:
    """Activate a sheet from flat and relax it again, and locate what happens on the way.

    The places are within 1e-6 in μ for the cone, and 0.2% of log μ for a film.

    For example, ``rx.events(1.6, 24)`` finds where the fingers touch the lamina and let go.

    Args:
        sheet: the sheet at the top of the path, or just its μ. Along the path its λ₁ changes, or
            the stimulus of its layers.
        n: the cone's number of ridges. The default is 96.
        obstacles: what it folds among, with the default of `solve`.
        specimen: the real sheet, for `grip`. A film has its own.
        friction: for `grip`.
        progress: True to print a bar, or a function of the share done that returns False to stop.
    """
    study = tracing(sheet, n, obstacles, specimen, friction)
    return [Events(), *collect(study, progress)][-1]


def tracing(
    sheet: Sheet | Film,
    n: int | None,
    obstacles: Obstacles | None,
    specimen: Specimen | None,
    friction: float,
) -> Study[Events]:
    """`events` as a study. Each result holds all that is known so far."""
    checks.instance("specimen", specimen, Specimen | None, "a Specimen or None")
    friction = check_friction(friction)
    top = model_for(sheet, n and checks.whole("n", n, 4, MOST_RIDGES), obstacles)
    if isinstance(top, FilmModel):
        if top.mu == 1 and has_layers(top.film):
            checks.refuse("stimulus", top.film.stimulus, "one that stretches it, as in film.at(90)")
        if top.mu == 1:
            checks.refuse("lambda1", 1.0, "other than 1, where the path starts")
        return of_film.trace(top, specimen, friction)
    if not top.mu >= branches.LEAST_TOP:
        checks.refuse(
            "mu", top.mu, f"at least {branches.LEAST_TOP}, since the path rises from flat"
        )
    return of_cone.trace(top, specimen, friction)
