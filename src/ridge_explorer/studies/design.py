"""From a body and a material to the hedgehog that grabs it."""

import functools
import math
from dataclasses import dataclass, replace

from ridge_explorer import checks
from ridge_explorer.cone.bodies.body import Body
from ridge_explorer.cone.obstacles import Obstacles
from ridge_explorer.sheet.hedgehog import Hedgehog, alpha_for
from ridge_explorer.solver.solution import Solution
from ridge_explorer.solver.solve import Task, plan
from ridge_explorer.studies import path
from ridge_explorer.studies.grip import FRICTION, Grip
from ridge_explorer.studies.progress import STOPPED, Progress, Study, collect
from ridge_explorer.studies.specimen import EXAMPLE, Specimen
from ridge_explorer.studies.sweep import sweeping
from ridge_explorer.studies.trial import Trial

WORTH_A_LOOK = 2.5  # how far in μ to look for a grip that the material cannot reach
MARGINS = (2e-7, 1e-5, 1e-3)  # past the located μ, so that a solve from flat is past it too


@dataclass(frozen=True)
class Design:
    """The hedgehog that grabs a body, or why none does.

    Attributes:
        message: the answer in words.
        least_mu: the least μ that grabs the body, whatever the material. None if none was found.
        sheet: the hedgehog to print. This and what follows are None if none will do.
        shape: what `solve` gives for it from flat.
        grip: that shape's grip.
    """

    message: str
    least_mu: float | None = None
    sheet: Hedgehog | None = None
    shape: Solution | None = None
    grip: Grip | None = None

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


def design(
    body: Body | Obstacles,
    lambda1: float,
    *,
    squeeze_n: float | None = None,
    n: int = 96,
    s0: float | None = None,
    specimen: Specimen = EXAMPLE,
    friction: float = FRICTION,
    progress: Progress = False,
) -> Design:
    """The hedgehog of least μ that grabs a body. The answer is checked by solving from flat.

    Args:
        body: what to grab, or `Obstacles` that hold it.
        lambda1: the material's stretch along the director.
        squeeze_n: the wanted squeeze, as `grip` gives it. With None, any grip will do.
        n: the number of ridges.
        s0: the material's order parameter before activation, as for a `Hedgehog`.
        specimen: the real sheet. The default is an example.
        friction: the coefficient between the sheet and the body.
        progress: True to print a bar, or a function of the share done that returns False to stop.
    """
    study = designing(
        body, lambda1, squeeze_n=squeeze_n, n=n, s0=s0, specimen=specimen, friction=friction
    )
    return [Design(STOPPED), *collect(study, progress)][-1]


def designing(
    body: Body | Obstacles,
    lambda1: float,
    *,
    squeeze_n: float | None = None,
    n: int = 96,
    s0: float | None = None,
    specimen: Specimen = EXAMPLE,
    friction: float = FRICTION,
) -> Study[Design]:
    """`design` as a study. Its last result is the answer."""
    trial = Trial.checked(body, n, specimen, friction)
    wanted = 0.0 if squeeze_n is None else checks.real("squeeze_n", squeeze_n, 0, 1e9)
    return _designing(trial, Hedgehog(0.0, lambda1, s0, specimen._core), wanted)


def _designing(trial: Trial, material: Hedgehog, wanted: float) -> Study[Design]:
    stretch = material.lambda1
    reach = max(stretch**2, stretch**-2)
    top = min(trial.highest_mu, max(reach, WORTH_A_LOOK))
    grip_of = functools.lru_cache(maxsize=4)(trial.grip)

    def task_at(mu: float) -> Task:
        alpha = alpha_for(mu, stretch)
        return plan(
            mu if alpha is None else replace(material, alpha=alpha), trial.n, trial.obstacles
        )

    def will_do(shape: Solution) -> bool:
        found = grip_of(shape)
        return found.grabbed and found.squeeze_n >= wanted and isinstance(shape.sheet, Hedgehog)

    goals = sorted({*path.stations(top), *([reach] if path.FIRST < reach < top else [])})
    least, strongest, last, share = None, 0.0, None, 0.0
    for step in path.from_flat(goals, task_at, lambda s: (grip_of(s).grabbed, will_do(s))):
        yield share, None
        if step is None:
            continue
        last = step.after
        share = math.sqrt((last.mu - 1) / (top - 1))
        if grip_of(last).grabbed:
            if least is None:
                least = last.mu
                yield (
                    share,
                    Design(f"It grabs from μ = {least:.6f}; the study went no further.", least),
                )
            if isinstance(last.sheet, Hedgehog):
                strongest = max(strongest, grip_of(last).squeeze_n)
        if will_do(last):
            for margin in (0.0,) if step.mu is None else MARGINS:
                for _, shape in sweeping([task_at(min(last.mu + margin, reach))]):
                    if shape is None or not will_do(shape):
                        yield share, None
                        continue
                    yield 1.0, _success(shape, grip_of(shape), least, wanted)
                    return
        if least is not None and last.mu >= reach - 1e-12:
            break
    assert last is not None
    why = _failure(last, grip_of(last), least, reach, strongest, wanted)
    yield 1.0, Design(f"No α will do at λ₁ = {stretch:g}. {why}", least)


def _success(shape: Solution, found: Grip, least: float | None, wanted: float) -> Design:
    sheet = shape.sheet
    assert isinstance(sheet, Hedgehog)
    message = f"α = {math.degrees(sheet.alpha):.4f}° gives μ = {sheet.mu:.6f}"
    if not wanted:
        barely = found.squeeze_n * found.lever_mm / 1e3 < 1e-3 * found.energy_j
        hold = "The fingers only just touch." if barely else found.message
        message += f", the least that grabs. {hold} Ask for a squeeze to have a margin."
    elif found.squeeze_n > 1.001 * wanted:
        message += f", where the grip first reaches {wanted:.3g} N, by a jump. {found.message}"
    else:
        message += f". {found.message}"
    return Design(message, least, sheet, shape, found)


def _failure(
    last: Solution, found: Grip, least: float | None, reach: float, strongest: float, wanted: float
) -> str:
    ending = "" if last.converged else f" There the search ended. {last.status.message}"
    if least is None:
        why = ending or f" There: {found.message[0].lower()}{found.message[1:]}"
        return f"No μ up to {last.mu:.4g} grabs this body.{why}"
    if least > reach:
        return (
            f"The body is grabbed from μ = {least:.6f}, and this material reaches only "
            f"{reach:.6g}. It needs λ₁ below {least**-0.5:.4f} or above {least**0.5:.4f}."
        )
    if strongest >= wanted:
        return "Slow activation grabs the body, but a solve from flat does not confirm it."
    return (
        f"Up to μ = {last.mu:.4g} the squeeze reaches {strongest:.3g} N, short of {wanted:.3g} N. "
        f"It grows with the modulus and the cube of the thickness.{ending}"
    )
