"""What the sheet rests on and closes on."""

from dataclasses import dataclass

from ridge_explorer import checks
from ridge_explorer.space.bodies.body import Body, any_kind, is_grabbed
from ridge_explorer.space.bodies.wedge import Lamina


@dataclass(frozen=True, init=False)
class Obstacles:
    """The surroundings of the disk. `Obstacles()` is the paper's problem.

    Args:
        body: what the disk grabs, or None. A body pins the sheet to the x axis: on the cone,
            ridges 0 and N/2 lie along ±e₁.
        table: whether the sheet must stay in z ≥ 0.
        virtual_lamina: whether the plane x = 0 parts the two halves of each finger. It is the
            paper's stand-in for self-contact. By default it is there with any body but a plate.
            With it or without it, the sheet cannot pass through itself. Layers that curl, and
            films on a list of supports, have none.

    >>> Obstacles().virtual_lamina, Obstacles(None, table=False).virtual_lamina
    (True, False)
    """

    body: Body | None
    table: bool
    virtual_lamina: bool

    def __init__(
        self,
        body: Body | None = Lamina(),  # noqa: B008 (immutable)
        table: bool = True,
        virtual_lamina: bool | None = None,
    ) -> None:
        checks.instance("body", body, Body | None, f"{any_kind()} or None")
        wanted = is_grabbed(body) if virtual_lamina is None else virtual_lamina
        object.__setattr__(self, "body", body)
        object.__setattr__(self, "table", checks.flag("table", table))
        object.__setattr__(self, "virtual_lamina", checks.flag("virtual_lamina", wanted))


PAPER = Obstacles()
FREE = Obstacles(None, table=False)


def check_obstacles(obstacles: Obstacles) -> Obstacles:
    """The argument, if it is what it should be and not, say, a bare body."""
    allowed = "an Obstacles(body, table, virtual_lamina)"
    return checks.instance("obstacles", obstacles, Obstacles, allowed)
