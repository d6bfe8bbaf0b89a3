"""`solve`: from a sheet to its folded shape, by any of the three methods."""

from ridge_explorer import checks, wording
from ridge_explorer.cone.exact import Exact
from ridge_explorer.cone.fan import cut
from ridge_explorer.cone.first_order import Adam, Paper
from ridge_explorer.cone.model import ConeModel
from ridge_explorer.cone.solution import Solution
from ridge_explorer.cone.walls import check_fit
from ridge_explorer.sheet.patterns import Sheet
from ridge_explorer.solving.continuation import Continuation, completed
from ridge_explorer.space.bodies.body import faces_of, kind_of
from ridge_explorer.space.obstacles import PAPER, Obstacles

METHODS = {model.method: model for model in (Exact, Adam, Paper)}


def solve(
    sheet: Sheet,
    n: int | None = None,
    *,
    obstacles: Obstacles = PAPER,
    method: str = "exact",
    start: Solution | None = None,
    max_steps: int | None = None,
) -> Solution:
    """The shape that a sheet takes when it is activated from flat.

    Args:
        sheet: a `Hedgehog`, a `DirectorField`, or just μ.
        n: the number of ridges. The default is that of `start`, or else 96.
        obstacles: what the sheet folds among. The default is the paper's problem.
        method: "exact" meets the optimality conditions to 1e-10. "adam" is projected Adam alone,
            to 1e-6 with the constraints to 1e-8. "paper" is the paper's penalty method.
        start: a shape to go on from, of any N. If it is far from fitting these obstacles, or
            leads nowhere, the sheet starts from flat.
        max_steps: the bound on the steps; for "paper", the steps at each μ.

    Raises:
        InputError: for a bad argument, or a problem that plainly has no shape.

    >>> shape = solve(1.8)
    >>> shape.converged, round(shape.energy, 8)
    (True, 3.8362303)
    """
    model = plan(sheet, ridges_for(n, start), obstacles, method, max_steps)
    return completed(Continuation(start).to(model))


def ridges_for(n: int | None, start: Solution | None) -> int:
    """The number of ridges that is meant. A `start` that is no solution is refused."""
    checks.instance("start", start, Solution | None, "a Solution or None")
    return n if n is not None else start.n if start else 96


def plan(
    sheet: Sheet, n: int, obstacles: Obstacles, method: str = "exact", max_steps: int | None = None
) -> ConeModel:
    """Check the arguments of a solve, and give the model that is to answer it."""
    kind = METHODS[checks.one_of("method", method, METHODS)]
    bound = kind.default_steps if max_steps is None else max_steps
    steps = checks.whole("max_steps", bound, 1, 10**7)
    fan = cut(sheet, n)
    check_fit(obstacles, fan.mu, fan.n)
    if kind is Paper and faces_of(obstacles.body) is None:
        allowed = f"a Lamina or a Wedge for {wording.choice('method', method)}"
        checks.refuse("body", kind_of(obstacles.body), allowed)
    return kind(sheet if hasattr(sheet, "mu") else fan.mu, fan, obstacles, steps)
