"""Where a body is grabbed, and how hard, over all hedgehogs."""

import functools
import math
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from ridge_explorer import checks
from ridge_explorer.arrays import Flags, Reals
from ridge_explorer.film.definition import Film
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.specimen import EXAMPLE, Specimen
from ridge_explorer.solving import devices, tasks
from ridge_explorer.solving.progress import STOPPED, Progress, Study, collect
from ridge_explorer.space.bodies.body import Body
from ridge_explorer.space.obstacles import Obstacles, check_friction
from ridge_explorer.storage import FilePath
from ridge_explorer.studies import branches, outcomes
from ridge_explorer.studies.grip import FRICTION
from ridge_explorer.studies.solve import model_for, plan
from ridge_explorer.studies.trial import Trial, around

ALPHAS = tuple(np.linspace(0, math.pi / 2, 46).tolist())
STRETCHES = tuple(np.geomspace(0.5, 2, 61).tolist())
LONGEST_SIDE = 256
FEW_CELLS = 200  # up to this many values of μ are solved for, not interpolated


@dataclass(frozen=True, eq=False)
class DesignMap:
    """The grip of each hedgehog on a grid. The tables have a row for each α.

    For example, ``rx.design_map(rx.Lamina(), [0, 0.3], [0.7, 0.8], n=24).grabbed[0, 1]`` is for α =
    0 and λ₁ = 0.8.

    Attributes:
        alpha: in radians, (a,).
        lambda1: the stretches, (b,).
        mu: the activation, (a, b).
        grabbed: True where the sheet is known to grab the body, (a, b).
        squeeze_n: as in `grip`, (a, b). A cone's is 0 where μ ≤ 1. It is NaN if not known.
        weight_n: as in `grip`, and NaN in the same places, (a, b).
        message: why the map is not whole, or "" if it is.
        squeeze_error_n: as in `grip`, (a, b).
        of_films: True if the forces are those of films, and not of cones in the thin limit.
    """

    alpha: Reals
    lambda1: Reals
    mu: Reals
    grabbed: Flags
    squeeze_n: Reals
    weight_n: Reals
    message: str
    squeeze_error_n: Reals
    of_films: bool = False


def design_map(
    body: Body | Obstacles,
    alpha: Iterable[float] = ALPHAS,
    lambda1: Iterable[float] = STRETCHES,
    *,
    n: int = 96,
    s0: float | None = None,
    specimen: Specimen | None = None,
    friction: float = FRICTION,
    film: Film | None = None,
    device: str | None = None,
    executor: Executor | None = None,
    checkpoint: FilePath | None = None,
    progress: Progress = False,
) -> DesignMap:
    """The grip on a body for each pair of `alpha` and `lambda1`.

    A cone's shape depends on μ alone, so one path in μ serves the whole map. The edge of the grip
    is located exactly. Forces are interpolated along the path if the map has many cells.

    For example, ``rx.design_map(rx.Lamina(), [0, 0.3], [0.7, 0.8], n=24).squeeze_n`` has four
    forces.

    Args:
        body: what to grab, or `Obstacles` that hold it.
        alpha: the director's angles to the radius, in radians.
        lambda1: the stretches along the director.
        s0, friction, progress: as for `design`, and so are `n` and `specimen`.
        film: each cell is this film with the cell's hedgehog, solved from flat. It takes the place
            of `n` and `specimen`.
        executor: as in `tolerance_study`, and so are `checkpoint` and `device`.
    """
    if film is None:
        outcomes.check_no_workers(executor, checkpoint)
        with devices.using(device):
            trial = Trial.checked(body, n, EXAMPLE if specimen is None else specimen, friction)
            return collect(mapping(trial, alpha, lambda1, s0), progress)[-1]
    outcomes.specimen_of(checks.instance("film", film, Film), specimen)
    if isinstance(film.pattern, tuple):
        checks.refuse("film", film.pattern, "a film of one pattern, since the map is of α and λ₁")
    obstacles, friction = around(body), check_friction(friction)
    model_for(film, None if n == 96 else n, obstacles)
    sheets = _hedgehogs(alpha, lambda1, s0, film.pattern.nu)
    cells = [replace(film, pattern=sheet) for row in sheets for sheet in row]
    films = outcomes.Films(obstacles, friction, tasks.check_executor(executor), checkpoint)
    with devices.using(device):
        of_outcomes = functools.partial(_of_films, sheets)
        return outcomes.gathered(films.outcomes(cells), len(cells), of_outcomes, progress)


def _hedgehogs(
    alpha: Iterable[float], lambda1: Iterable[float], s0: float | None, nu: float = 1.0
) -> list[list[Hedgehog]]:
    stretches = checks.several("lambda1", lambda1, LONGEST_SIDE)
    return [
        [Hedgehog(angle, stretch, s0, nu=nu) for stretch in stretches]
        for angle in checks.several("alpha", alpha, LONGEST_SIDE)
    ]


def _of_films(sheets: list[list[Hedgehog]], found: list[outcomes.Outcome], why: str) -> DesignMap:
    mu, columns = np.array([[h.mu for h in row] for row in sheets]), outcomes.columns(found)
    names = ("grabbed", "squeeze_n", "weight_n", "squeeze_error_n")
    return DesignMap(
        alpha=np.array([row[0].alpha for row in sheets]),
        lambda1=np.array([sheet.lambda1 for sheet in sheets[0]]),
        mu=mu,
        message=why,
        of_films=True,
        **{name: columns[name].reshape(mu.shape) for name in names},
    )


def mapping(
    trial: Trial,
    alpha: Iterable[float] = ALPHAS,
    lambda1: Iterable[float] = STRETCHES,
    s0: float | None = None,
) -> Study[DesignMap]:
    """`design_map` for cones, as a study. Each result holds all that is known so far."""
    sheets = _hedgehogs(alpha, lambda1, s0)
    table = np.array([[(h.alpha, h.lambda1, h.mu, h.anisotropy) for h in row] for row in sheets])
    angle, stretch, mu, anisotropy = np.moveaxis(table, -1, 0)
    # A bare μ has A = 1, and forces are proportional to A.
    known = [(1.0, 0.0, 0.0, 0.0, 0.0)]

    def so_far(message: str) -> DesignMap:
        along, *columns = np.transpose(known)
        reached = np.where(mu <= along[-1] + 1e-12, 1, np.nan)
        grabbed, *forces = (
            np.where(mu > trial.last_touch, 0, np.interp(mu, along, y) * reached) for y in columns
        )
        squeeze, weight, error = (force * anisotropy for force in forces)
        return DesignMap(
            angle[:, 0], stretch[0], mu, grabbed > 0.5, squeeze, weight, message, error
        )

    yield 0.0, so_far(STOPPED)
    needed = max(min(float(mu.max()), trial.last_touch), branches.LEAST_TOP)
    top, share = min(trial.highest_mu, needed), 0.0
    why = f"The map ends at μ = {top:.4g}." if top < needed - 1e-12 else ""
    grip_of = functools.lru_cache(maxsize=4)(trial.grip)
    goals, cells = branches.stations(top), set(mu[(mu > 1) & (mu < top)].tolist())
    if len(cells) <= FEW_CELLS:
        goals = sorted({*goals, *(cell for cell in cells if cell > goals[0])})
    steps = branches.from_flat(
        goals,
        lambda mu: plan(mu, trial.n, trial.obstacles),
        lambda shape: (grip_of(shape).grabbed, grip_of(shape).squeeze_n > 0),
    )
    for step in steps:
        if step and step.after.converged:
            found = grip_of(step.after)
            forces = found.squeeze_n, found.weight_n, found.squeeze_error_n
            known.append((step.after.mu, found.grabbed, *forces))
            share = math.sqrt((step.after.mu - 1) / (top - 1))
        elif step:
            why = f"The map ends at μ = {step.before.mu:.4g}. {step.after.status.message}"
        yield share, so_far(STOPPED) if step else None
    yield 1.0, so_far(why)
