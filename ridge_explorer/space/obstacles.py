"""What the sheet rests on and closes on."""

from dataclasses import dataclass

from ridge_explorer import checks
from ridge_explorer.space.bodies.body import Body, any_kind, can_rest, is_grabbed
from ridge_explorer.space.bodies.wedge import Lamina

HEAVIEST = 1e9  # g
MOST_FRICTION = 100.0


@dataclass(frozen=True, init=False)
class Obstacles:
    """The surroundings of the disk. `Obstacles()` is the paper's problem.

    Args:
        body: what the disk grabs, or None. A body pins the sheet to the x axis: on the cone,
            ridges 0 and N/2 lie along ±e₁.
        table: whether the sheet must stay in z ≥ 0.
        virtual_lamina: whether the plane x = 0 parts the two halves of each finger. It is the
            paper's stand-in for self-contact. By default it is there with any body but a plate.
            With it or without it, the sheet cannot pass through itself. A film has none if it
            makes no cone: if its layers curl, its pattern is not flat, or a glued rim or a list of
            supports holds it. Nor has one under a free object.
        friction: Coulomb's coefficient on the table, on the body and between faces. For a film.
        weight_g: the mass of a ball, a rod or a mesh that is free to fall, roll and slip, and is
            set down on the flat film. If negative, it pulls up, as from a hand that is turned
            over. With None the body is held still.

    >>> Obstacles().virtual_lamina, Obstacles(None, table=False).virtual_lamina
    (True, False)
    """

    body: Body | None
    table: bool
    virtual_lamina: bool
    friction: float
    weight_g: float | None

    def __init__(
        self,
        body: Body | None = Lamina(),  # noqa: B008 (immutable)
        table: bool = True,
        virtual_lamina: bool | None = None,
        *,
        friction: float = 0.0,
        weight_g: float | None = None,
    ) -> None:
        checks.instance("body", body, Body | None, f"{any_kind()} or None")
        if weight_g is not None:
            weight_g = checks.real("weight_g", weight_g, -HEAVIEST, HEAVIEST, unit=" g")
            if not (body and can_rest(body)):
                checks.refuse("body", body, "a Ball, a Rod or a MeshBody, to be free with a weight")
            if virtual_lamina:
                checks.refuse("virtual_lamina", virtual_lamina, "off under a free object")
        if virtual_lamina is None:
            virtual_lamina = is_grabbed(body) and weight_g is None
        checks.store(
            self,
            body=body,
            table=checks.flag("table", table),
            virtual_lamina=checks.flag("virtual_lamina", virtual_lamina),
            friction=check_friction(friction),
            weight_g=weight_g,
        )

    def __repr__(self) -> str:
        given = {"body": self.body, "table": self.table, "virtual_lamina": self.virtual_lamina}
        return f"Obstacles({', '.join(f'{k}={x!r}' for k, x in (given | for_films(self)).items())})"


def for_films(obstacles: Obstacles) -> dict[str, float]:
    """The arguments that only a film can meet, as far as they are given."""
    given = {"friction": obstacles.friction or None, "weight_g": obstacles.weight_g}
    return {name: value for name, value in given.items() if value is not None}


def check_friction(friction: object) -> float:
    """The coefficient as a float."""
    return checks.real("friction", friction, 0, MOST_FRICTION)


PAPER = Obstacles()
FREE = Obstacles(None, table=False)


def check_obstacles(obstacles: Obstacles) -> Obstacles:
    """The argument, if it is what it should be and not, say, a bare body."""
    allowed = "an Obstacles(body, table, virtual_lamina)"
    return checks.instance("obstacles", obstacles, Obstacles, allowed)
