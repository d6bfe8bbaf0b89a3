"""`lift`: the force of a film against a plate, and the work that it can do."""

import math
from dataclasses import dataclass, field

import numpy as np

from ridge_explorer import checks, wording
from ridge_explorer.arrays import Reals
from ridge_explorer.film.definition import Film, force_unit_n
from ridge_explorer.film.iterate import Iterate
from ridge_explorer.film.mesh.delaunay import MOST_ELEMENTS
from ridge_explorer.film.model import plan_film
from ridge_explorer.film.solution import FilmSolution, iterate_of, of_iterate
from ridge_explorer.sheet.specimen import GRAVITY, weight_n
from ridge_explorer.solving.continuation import Continuation, reporting
from ridge_explorer.solving.model import Budget
from ridge_explorer.solving.progress import STOPPED, Progress, Study, collect
from ridge_explorer.space.bodies.plate import Plate, height_of
from ridge_explorer.space.obstacles import Obstacles

MOST_STEPS = 3000
BUCKLED = 0.9  # of the greatest force; a smaller dip is a contact that has moved
LOWEST = 0.25  # of the free stroke; a film that is pressed further is being flattened


@dataclass(frozen=True, eq=False)
class Lift:
    """An activated film that a level plate presses down on the table.

    Attributes:
        film: what was pressed.
        shapes: the equilibria, from the first touch down. Each one's plate weighs its force.
        ending: why the pressing ended, if it was not that the film buckled.
    """

    film: Film
    shapes: tuple[FilmSolution, ...] = field(default=(), repr=False)
    ending: str = STOPPED

    @property
    def stroke_mm(self) -> Reals:
        """How far the plate is above its place on the flat film."""
        heights = np.array([height_of(shape.obstacles.body) for shape in self.shapes])
        own = self.film.specimen
        return np.asarray(heights * own.radius_mm - own.thickness_mm)

    @property
    def force_n(self) -> Reals:
        """On the plate, at each stroke."""
        return np.array([iterate_of(x).squeeze * force_unit_n(self.film) for x in self.shapes])

    @property
    def buckling_n(self) -> float:
        """The peak of the force, past which a weight makes the film snap. NaN if none was seen."""
        return math.nan if self.ending else float(self.force_n.max())

    @property
    def work_j_kg(self) -> float:
        """The most weight × stroke before the peak, over the film's mass."""
        work = 1e-3 * self.force_n * self.stroke_mm
        most = work[: self.force_n.argmax() + 1].max() if self.shapes else math.nan
        return float(most * GRAVITY / self._weight_n)

    @property
    def load_over_weight(self) -> float:
        """The greatest force that was seen, over the film's own weight."""
        return float(self.force_n.max(initial=0) / self._weight_n)

    @property
    def message(self) -> str:
        """The result in words."""
        if len(self.shapes) < 2:
            return self.ending
        peak = self.force_n.argmax()
        bears = "bears at least" if self.ending else "buckles under"
        return (
            f"The film {bears} {wording.quantity(self.force_n[peak], 'N')}, or "
            f"{self.load_over_weight:.3g} times its own weight, at a stroke of "
            f"{self.stroke_mm[peak]:.3g} mm out of {self.stroke_mm[0]:.3g} mm. That is up to "
            f"{self.work_j_kg:.3g} J/kg. {self.ending}"
        ).strip()

    @property
    def _weight_n(self) -> float:
        return weight_n(self.film.specimen, self.film.pattern, self.film.area_mm2) or math.nan

    def __repr__(self) -> str:
        return f"<Lift: {self.message}>"


def lift(film: Film, *, progress: Progress = False) -> Lift:
    """Activate a film, and press a level plate down on it until it buckles.

    Args:
        film: with no mount, it lies on the table in the way that brings its centre lowest.
        progress: True to show a bar, or a function of the share done that returns False to stop.
    """
    return [Lift(film), *collect(lifting(film), progress)][-1]


def lifting(film: Film, most_elements: int = MOST_ELEMENTS) -> Study[Lift]:
    """`lift` as a study. Each result holds all that is known so far."""
    model = plan_film(
        checks.instance("film", film, Film),
        Obstacles(Plate(0)),
        MOST_STEPS,
        most_elements=most_elements,
    )

    def study() -> Study[Lift]:
        top = yield from reporting(Continuation[FilmSolution]().to(model), (0.0, None))
        if not top.converged:
            yield 1.0, Lift(film, (), top.status.message)
            return
        shapes, free, budget = [top], height_of(top.obstacles.body), model.budget()

        def goes_on(point: Iterate) -> bool:
            shapes.append(of_iterate(point.weighed(), Budget(0)))
            return not buckled() and height_of(point.obstacles.body) > LOWEST * free

        def buckled() -> bool:
            forces = [iterate_of(shape).squeeze for shape in shapes]
            return forces[-1] < BUCKLED * max(forces)

        count = 0
        for _ in model.pressing(iterate_of(top), budget, goes_on):
            share = 0.3 + 0.7 * (1 - height_of(shapes[-1].obstacles.body) / free) / (1 - LOWEST)
            yield min(share, 1), Lift(film, tuple(shapes)) if len(shapes) > count else None
            count = len(shapes)
        low = height_of(shapes[-1].obstacles.body) <= LOWEST * free
        why = "The force had no peak." if low else "The solver found no shape below that."
        yield 1.0, Lift(film, tuple(shapes), "" if buckled() else why)

    return study()
