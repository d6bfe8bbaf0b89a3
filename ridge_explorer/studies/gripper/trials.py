"""The film's check of a gripper, and of the errors that it can bear."""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace

from ridge_explorer.checks import InputError
from ridge_explorer.film.definition import Film
from ridge_explorer.film.mesh.layout import FINER
from ridge_explorer.film.request import plan_film
from ridge_explorer.film.solution import FilmSolution, iterate_of
from ridge_explorer.solving.continuation import Continuation, reporting
from ridge_explorer.solving.model import Scope
from ridge_explorer.solving.status import Status
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.studies.grip import grip
from ridge_explorer.studies.tolerance_study import with_errors

MOST_STEPS = 250  # a film that needs more is pressing on itself, and is no good gripper
MOST_ELEMENTS = 400
HALVINGS = 3  # of an error that is not borne


@dataclass(frozen=True)
class Trials:
    """Films are solved from flat, since an error can change the number of fingers."""

    obstacles: Obstacles
    friction: float

    def shape(self, film: Film, level: int | None = None) -> Generator[None, None, FilmSolution]:
        """As `solve` gives it, or on a mesh that is some levels finer than the first all along."""
        model = plan_film(film, self.obstacles, MOST_STEPS, most_elements=MOST_ELEMENTS)
        if level is not None:
            model = replace(model, scope=Scope.BRANCH, fineness=FINER**level)
        found: FilmSolution = yield from reporting(Continuation[FilmSolution]().to(model), None)
        # A trial on a given mesh is only weighed, and so needs no error of its own.
        in_balance = level is not None and iterate_of(found).converged
        return replace(found, status=Status.CONVERGED) if in_balance else found

    def least_weight_g(self, shape: FilmSolution, wanted_g: float) -> Generator[None, None, float]:
        """A glued film can close in several ways, of which the mesh chooses one. The worst counts.

        The search ends once one of them holds less than is wanted.
        """
        least = self.weight_g(shape)
        for level in (1, 2):
            if least >= wanted_g:
                least = min(least, self.weight_g((yield from self.shape(shape.film, level))))
        return least

    def weight_g(self, shape: FilmSolution) -> float:
        """What can hang in it, less the mesh's error where that is known."""
        held = grip(shape, friction=self.friction)
        if not held.grabbed or math.isnan(held.squeeze_error_n):
            return held.weight_g
        return held.weight_g * max(0.0, 1 - held.squeeze_error_n / held.squeeze_n)

    def borne(
        self, film: Film, name: str, error: float, weight_g: float
    ) -> Generator[None, None, float]:
        """The `error`, or the first of its halves, with which the film holds the weight, or 0."""
        for _ in range(HALVINGS + 1):
            try:
                shape = yield from self.shape(with_errors(film, film.specimen, {name: error})[0], 1)
                if self.weight_g(shape) > weight_g:
                    return error
            except InputError:  # the thicker film has no room under the object
                pass
            error /= 2
        return 0.0


def largest_errors(film: Film) -> dict[str, float]:
    """Those that are tried first."""
    return {"alpha_deg": 8.0, "lambda1": 0.04, "thickness_mm": film.specimen.thickness_mm / 5}
