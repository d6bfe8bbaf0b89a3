"""What `design` returns."""

from dataclasses import dataclass

from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.film.definition import Film
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.specimen import EXAMPLE, Specimen
from ridge_explorer.studies.grip import FRICTION, Grip


@dataclass(frozen=True)
class Design:
    """The hedgehog that grabs a body, or why none does.

    For example, ``rx.design(rx.Lamina(), 0.7, n=24).alpha`` is the angle to print.

    Attributes:
        message: the answer in words, with its warnings.
        least_mu: the least μ with which the cone grabs the body, whatever the material. A film
            needs more. None if none was found.
        sheet: the hedgehog to print. This, `shape`, `grip` and `film` are None if none will do.
        shape: what `solve` gives for it from flat. `grip`, `export`, `save` and `explore` take
            the design's specimen and friction for it, unless they are given others.
        grip: that shape's grip.
        specimen: the real sheet that the design is for.
        friction: and the coefficient.
        film: the film to make. It is None for a design of the cone.
        thin_limit: for a design of the film, what the cone proposed.
    """

    message: str
    least_mu: float | None = None
    sheet: Hedgehog | None = None
    shape: Solution | FilmSolution | None = None
    grip: Grip | None = None
    specimen: Specimen = EXAMPLE
    friction: float = FRICTION
    film: Film | None = None
    thin_limit: "Design | None" = None

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the grip."""
        return self.grip.warnings if self.grip else ()

    @property
    def alpha(self) -> float | None:
        """The director's angle to the radius, in radians."""
        return self.sheet.alpha if self.sheet else None

    @property
    def mu(self) -> float | None:
        """The activation of the sheet."""
        return self.sheet.mu if self.sheet else None

    def __repr__(self) -> str:
        return f"<Design: {self.message}>"
