"""The film's check of a gripper, and of the errors that it can bear."""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace

from ridge_explorer.checks import InputError
from ridge_explorer.film.definition import Film
from ridge_explorer.film.mesh.layout import FINER
from ridge_explorer.film.path.drawing_out import DrawingOut, tension_g
from ridge_explorer.film.request import plan_film
from ridge_explorer.film.solution import FilmSolution, iterate_of
from ridge_explorer.solving.continuation import Continuation, Path, reporting
from ridge_explorer.solving.model import Budget, Scope
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.studies.tolerance_study import with_errors

MOST_STEPS = 500  # a film that needs more is pressing on itself, and is no good gripper
MOST_ELEMENTS = 400
HALVINGS = 3  # of an error that is not borne
PAST_PEAK = 0.9  # of the greatest tension; once it is less, the object is on its way out


@dataclass(frozen=True)
class Trials:
    """A film closes from flat on an object that is held still, and that is then let go."""

    obstacles: Obstacles

    def shape(self, film: Film, level: int | None = None) -> Generator[None, None, FilmSolution]:
        """As `solve` gives it, or on a mesh that is some levels finer than the first all along."""
        model = plan_film(film, self.obstacles, MOST_STEPS, most_elements=MOST_ELEMENTS)
        if level is not None:
            model = replace(model, scope=Scope.BRANCH, fineness=FINER**level)
        found: FilmSolution = yield from reporting(Continuation[FilmSolution]().to(model), None)
        return found

    def weight_g(
        self, shape: FilmSolution, enough_g: float = math.inf
    ) -> Generator[None, None, float]:
        """What can hang in it, as the first peak of a thread's pull, which stops at `enough_g`."""
        most, closed = 0.0, iterate_of(shape)
        if not (closed.converged and closed.squeeze):
            return most
        for point in Path(closed).along(DrawingOut(), Budget(MOST_STEPS)):
            if point and point.converged:
                most = max(most, tension := tension_g(point))
                if most > enough_g or 0 < tension < PAST_PEAK * most or not point.squeeze:
                    break
            yield
        return most

    def borne(
        self, film: Film, name: str, error: float, weight_g: float
    ) -> Generator[None, None, float]:
        """The `error`, or the first of its halves, with which the film holds the weight, or 0."""
        for _ in range(HALVINGS + 1):
            try:
                shape = yield from self.shape(with_errors(film, film.specimen, {name: error})[0], 1)
                if (yield from self.weight_g(shape, weight_g)) > weight_g:
                    return error
            except InputError:  # the thicker film has no room under the object
                pass
            error /= 2
        return 0.0


def largest_errors(film: Film) -> dict[str, float]:
    """Those that are tried first."""
    return {"alpha_deg": 8.0, "lambda1": 0.04, "thickness_mm": film.specimen.thickness_mm / 5}
