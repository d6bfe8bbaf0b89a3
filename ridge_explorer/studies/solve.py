"""`solve`: from a sheet to its folded shape, in either model."""

from typing import Any, TypedDict, Unpack, overload

from ridge_explorer import checks, wording
from ridge_explorer.cone.contact.walls import check_fit
from ridge_explorer.cone.geometry.fan import cut
from ridge_explorer.cone.methods.exact import Exact
from ridge_explorer.cone.methods.first_order import Adam, Paper
from ridge_explorer.cone.methods.model import ConeModel
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.film.definition import Film
from ridge_explorer.film.model import FilmModel
from ridge_explorer.film.request import plan_film
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.patterns.pattern import Sheet
from ridge_explorer.solving import devices
from ridge_explorer.solving.continuation import Continuation, completed, shares_done
from ridge_explorer.solving.model import Model
from ridge_explorer.solving.progress import Progress, collect
from ridge_explorer.space.bodies.body import faces_of, kind_of
from ridge_explorer.space.obstacles import PAPER, Obstacles

METHODS = {model.method: model for model in (Exact, Adam, Paper)}


class Options(TypedDict, total=False):
    """The keywords that `solve` and `sweep` take for either model."""

    obstacles: Obstacles | None
    start: Solution | FilmSolution | None
    max_steps: int | None
    device: str | None
    progress: Progress


@overload
def solve(
    sheet: Sheet, n: int | None = ..., *, method: str = ..., **options: Unpack[Options]
) -> Solution: ...
@overload
def solve(sheet: Film, **options: Unpack[Options]) -> FilmSolution: ...
def solve(
    sheet: Sheet | Film,
    n: int | None = None,
    *,
    obstacles: Obstacles | None = None,
    method: str = "exact",
    start: Solution | FilmSolution | None = None,
    max_steps: int | None = None,
    device: str | None = None,
    progress: Progress = False,
) -> Solution | FilmSolution:
    """The shape that a sheet takes when it is activated from flat.

    Args:
        sheet: for the cone a `Hedgehog`, a `DirectorField` or just μ; or a `Film`.
        n: the cone's number of ridges. The default is that of `start`, or else 96.
        obstacles: None is the paper's problem for a cone. A film then has none, but for a table
            if it has `gravity=True` and no mount.
        method: for the cone. "exact" meets the optimality conditions to 1e-10. "adam" is projected
            Adam alone, to 1e-6 with the constraints to 1e-8. "paper" is its penalty method.
        start: a shape of the same model to go on from, on any mesh. If it is far from fitting
            these obstacles, or leads nowhere, the sheet starts from flat.
        max_steps: the bound on the steps; for "paper", the steps at each μ.
        device: "cpu" or "gpu". The default is that of RIDGE_EXPLORER_DEVICE, or else the CPU.
        progress: True to print a bar, or a function of the share done. If that returns False,
            the solve ends with the shape that it has, marked as not converged.

    Raises:
        InputError: for a bad argument, or a problem that plainly has no shape.

    >>> shape = solve(1.8)
    >>> shape.converged, round(shape.energy, 8)
    (True, 3.8362303)
    """
    model: Model[Any, Any] = model_for(sheet, n, obstacles, method, max_steps, start)
    continuation: Continuation[Any] = Continuation(start)
    steps = continuation.to(model)
    with devices.using(device):
        if progress is not False:
            collect(((share, None) for share in shares_done(steps, model.mu)), progress)
            continuation.budget.stopped = True
        completed(steps)
    shape: Solution | FilmSolution = continuation.shape  # type: ignore[assignment]
    return shape


def model_for(
    sheet: Sheet | Film,
    n: int | None,
    obstacles: Obstacles | None,
    method: str = "exact",
    max_steps: int | None = None,
    start: Solution | FilmSolution | None = None,
) -> ConeModel | FilmModel:
    """The model that a sheet is for, with the arguments of `solve` checked and filled in."""
    if isinstance(sheet, list | tuple) and any(isinstance(x, Film) for x in sheet):
        checks.refuse("sheet", sheet, "one film. For a history of several, use sweep")
    if not isinstance(sheet, Film):
        cone = checks.instance("start", start, Solution | None, "a Solution or None")
        ridges = getattr(cone, "n", 96) if n is None else n
        return plan(sheet, ridges, PAPER if obstacles is None else obstacles, method, max_steps)
    checks.instance("start", start, FilmSolution | None, "a FilmSolution or None")
    if n is not None:
        checks.refuse("n", n, f"left out for a film, which has a {wording.name('resolution')}")
    if method != "exact":
        checks.refuse("method", method, "left out for a film")
    return plan_film(sheet, surroundings(sheet, obstacles), max_steps)


def surroundings(film: Film, obstacles: Obstacles | None) -> Obstacles:
    """The obstacles of a film. By default it has none but a table, if its weight needs one."""
    table = bool(film.gravity) and film.mount in (None, "none")
    return Obstacles(None, table=table) if obstacles is None else obstacles


def plan(
    sheet: Sheet, n: int, obstacles: Obstacles, method: str = "exact", max_steps: int | None = None
) -> ConeModel:
    """Check the arguments of a cone's solve, and give the model that is to answer it."""
    kind = METHODS[checks.one_of("method", method, METHODS)]
    bound = kind.default_steps if max_steps is None else max_steps
    steps = checks.whole("max_steps", bound, 1, 10**7)
    fan = cut(sheet, n)
    check_fit(obstacles, fan.mu, fan.n)
    if kind is Paper and faces_of(obstacles.body) is None:
        allowed = f"a Lamina or a Wedge for {wording.choice('method', method)}"
        checks.refuse("body", kind_of(obstacles.body), allowed)
    return kind(sheet if hasattr(sheet, "mu") else fan.mu, fan, obstacles, steps)
