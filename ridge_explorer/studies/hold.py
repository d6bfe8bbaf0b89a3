"""`hold`: a film closes on an object that lies on its palm, and is turned over."""

import itertools
import math
from dataclasses import dataclass, field, replace

from ridge_explorer import checks, wording
from ridge_explorer.film.definition import Film, check_activated, check_unrigged
from ridge_explorer.film.mesh.delaunay import MOST_ELEMENTS
from ridge_explorer.film.searches.sliding_body import RestingModel, Slide, plan_resting
from ridge_explorer.film.solution import FilmSolution, iterate_of, of_iterate
from ridge_explorer.solving.continuation import Continuation, Path, shares_done
from ridge_explorer.solving.model import Budget
from ridge_explorer.solving.progress import STOPPED, Progress, Study, collect
from ridge_explorer.space.bodies.body import Body
from ridge_explorer.space.bodies.plate import NEWTONS_PER_GRAM
from ridge_explorer.studies.grip import FRICTION, check_friction, grip

CLOSING = 0.6  # of the work


@dataclass(frozen=True, eq=False)
class Hold:
    """An object that a film has closed on, and that is then drawn out of the fingers.

    Attributes:
        weight_g: the object's.
        friction: the coefficient between it and the film.
        shapes: the film as it has closed, palm up, and then as the object is drawn out.
        rise_mm: how far the object is from the palm in each.
        holds_g: the weight that could hang there.
        ending: why the object was not drawn right out, or "".
    """

    weight_g: float
    friction: float
    shapes: tuple[FilmSolution, ...] = field(default=(), repr=False)
    rise_mm: tuple[float, ...] = ()
    holds_g: tuple[float, ...] = ()
    ending: str = STOPPED

    @property
    def most_g(self) -> float:
        """The greatest weight that can hang anywhere on the way out."""
        return max(self.holds_g, default=math.nan)

    @property
    def lifted(self) -> bool:
        """True if the object stays in the fingers when the palm is above it."""
        return self.most_g > self.weight_g

    @property
    def shape(self) -> FilmSolution | None:
        """The film where the object comes to hang, or as it has closed if the object falls out."""
        return self.shapes[self._hanging] if self.shapes else None

    @property
    def message(self) -> str:
        """The result in words."""
        if not self.shapes:
            return self.ending
        first, hanging = (wording.number(self.rise_mm[k], 3) for k in (0, self._hanging))
        closing = "The object stays on the palm as the film closes."
        if self.rise_mm[0] > 1e-6:
            closing = f"The film pushes the object {first} mm up from the palm as it closes."
        most = f"up to {self.most_g:.3g} g" if self.most_g else "nothing"
        bears = f"At a friction of {self.friction:g} the fingers hold {most}"
        if self.lifted:
            verdict = f"so {self.weight_g:g} g is lifted, and hangs {hanging} mm from the palm."
        else:
            verdict = f"so {self.weight_g:g} g {'may fall' if self.ending else 'falls'} out."
        return f"{closing} {bears}, {verdict} {self.ending}".strip()

    @property
    def _hanging(self) -> int:
        return next((k for k, x in enumerate(self.holds_g) if x > self.weight_g), 0)

    def __repr__(self) -> str:
        return f"<Hold: {self.message}>"


def hold(
    film: Film,
    body: Body,
    weight_g: float,
    *,
    friction: float = FRICTION,
    progress: Progress = False,
) -> Hold:
    """Lay an object on a flat film, activate the film, and see whether it can lift the object.

    The object slides along z, and is kept from rolling. There is a table, and no virtual lamina.

    Args:
        film: on pins, unless it has another mount.
        body: a `Ball`, a `Rod` or a `MeshBody`. It is set down from wherever it is.
        weight_g: its mass.
        friction: the coefficient between it and the film.
        progress: True to show a bar, or a function of the share done that returns False to stop.

    Example::

        film = rx.Film(rx.Hedgehog(0, 0.75), rx.Specimen(10, 0.3))
        bead = rx.Ball.from_mm(film.specimen, radius=2, height=5)
        print(rx.hold(film, bead, weight_g=0.1, friction=0.6).message)
    """
    study = holding(film, body, weight_g, friction)
    return [Hold(weight_g, friction), *collect(study, progress)][-1]


def holding(
    film: Film, body: Body, weight_g: float, friction: float, most_elements: int = MOST_ELEMENTS
) -> Study[Hold]:
    """`hold` as a study. Each result holds all that is known so far."""
    found = Hold(checks.real("weight_g", weight_g, 0, 1e9, unit=" g"), check_friction(friction))
    weight_n = found.weight_g * NEWTONS_PER_GRAM
    check_activated(checks.instance("film", film, Film))
    check_unrigged(film, "hold")
    return _holding(plan_resting(film, body, weight_n, found.friction, most_elements), found)


def _holding(model: RestingModel, found: Hold) -> Study[Hold]:
    closing = Continuation[FilmSolution]()
    yield from ((CLOSING * x, None) for x in shares_done(closing.to(model), model.mu))
    assert closing.shape
    if not closing.shape.converged:
        why = f"The closed film has not converged. {closing.shape.status.message}"
        yield 1.0, replace(found, ending=why)
        return
    path, budget = Path(closed := iterate_of(closing.shape)), model.budget()
    # The mesh stays the one that was chosen for the closed film, whose energy's error it keeps.
    for point in itertools.chain([closed], path.along(Slide(model), budget)):
        share = 1 - (1 - CLOSING) * 0.92 ** len(found.shapes)
        if not (point and point.converged):
            yield share, None
            continue
        shape = of_iterate(point.with_errors(closing.shape.energy_error), Budget(0))
        shape = shape if found.shapes else closing.shape
        found = replace(
            found,
            shapes=(*found.shapes, shape),
            rise_mm=(*found.rise_mm, model.rise(point) * model.film.specimen.radius_mm),
            holds_g=(*found.holds_g, grip(shape, friction=found.friction).weight_g),
        )
        yield share, found
    is_out = path.here.converged and budget.left > 0
    why = f"The solver went no further out ({budget.failure.value})."
    yield 1.0, replace(found, ending="" if is_out else why)
