"""From a body and a material to the hedgehog that grabs it."""

import functools
import math
from dataclasses import dataclass, replace
from typing import Any

from ridge_explorer import checks, wording
from ridge_explorer.cone.methods.model import ConeModel
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog, alpha_for
from ridge_explorer.sheet.specimen import EXAMPLE, Specimen, core_of
from ridge_explorer.solving.progress import STOPPED, Progress, Study, collect
from ridge_explorer.solving.shapes import with_design_setting
from ridge_explorer.space.bodies.body import Body
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.studies import branches
from ridge_explorer.studies.grip import FRICTION, Grip, thin_limit
from ridge_explorer.studies.solve import plan
from ridge_explorer.studies.sweep import sweeping
from ridge_explorer.studies.trial import Trial

WORTH_A_LOOK = 2.5  # how far in μ to look for a grip that the material cannot reach
MARGINS = (2e-7, 1e-5, 1e-3)  # past the located μ, so that a solve from flat is past it too


@dataclass(frozen=True)
class Design:
    """The hedgehog that grabs a body, or why none does.

    For example, ``rx.design(rx.Lamina(), 0.7, n=24).alpha`` is the angle to print.

    Attributes:
        message: the answer in words, with its warnings.
        least_mu: the least μ that grabs the body, whatever the material. None if none was found.
        sheet: the hedgehog to print. This and what follows are None if none will do.
        shape: what `solve` gives for it from flat. `grip`, `export`, `save` and `explore` take
            the design's specimen and friction for it, unless they are given others.
        grip: that shape's grip.
        specimen: the real sheet that the design is for.
        friction: and the coefficient.
    """

    message: str
    least_mu: float | None = None
    sheet: Hedgehog | None = None
    shape: Solution | None = None
    grip: Grip | None = None
    specimen: Specimen = EXAMPLE
    friction: float = FRICTION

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

    For example, ``rx.design(rx.Ball(0.2, 0.55), 0.7, squeeze_n=5e-5)`` asks for 50 µN on a ball.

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
    study = designing(Trial.checked(body, n, specimen, friction), lambda1, squeeze_n, s0)
    return [Design(STOPPED, specimen=specimen, friction=friction), *collect(study, progress)][-1]


def designing(
    trial: Trial, lambda1: float, squeeze_n: float | None, s0: float | None
) -> Study[Design]:
    """`design` as a study. Its last result is the answer."""
    wanted = 0.0 if squeeze_n is None else checks.real("squeeze_n", squeeze_n, 0, 1e9)
    steps = _designing(trial, Hedgehog(0.0, lambda1, s0, core_of(trial.specimen)), wanted)
    setting: dict[str, Any] = {"specimen": trial.specimen, "friction": trial.friction}
    return ((share, found and replace(found, **setting)) for share, found in steps)


def _designing(trial: Trial, material: Hedgehog, wanted: float) -> Study[Design]:
    stretch = material.lambda1
    if trial.last_touch < branches.LEAST_TOP:
        yield 1.0, Design(f"No α will do at any λ₁. {_out_of_reach(trial)}")
        return
    reach = max(stretch**2, stretch**-2)
    top = min(trial.highest_mu, trial.last_touch, max(reach, WORTH_A_LOOK))
    grip_of = functools.lru_cache(maxsize=4)(trial.grip)

    def model_at(mu: float) -> ConeModel:
        """Past its reach a bare μ stands for a better material at the end of its range of α."""
        alpha = alpha_for(mu, stretch)
        return plan(
            mu if alpha is None else replace(material, alpha=alpha), trial.n, trial.obstacles
        )

    def holds(shape: Solution) -> bool:
        return grip_of(shape).grabbed and grip_of(shape).squeeze_n >= wanted

    goals = sorted({*branches.stations(top), *([reach] if branches.FIRST < reach < top else [])})
    least, needed, strongest, last, share = None, None, 0.0, None, 0.0
    for step in branches.from_flat(goals, model_at, lambda s: (grip_of(s).grabbed, holds(s))):
        yield share, None
        if step is None:
            continue
        last = step.after
        share = math.sqrt((last.mu - 1) / (top - 1))
        within_reach = isinstance(last.sheet, Hedgehog)
        if grip_of(last).grabbed and least is None:
            least = last.mu
            yield share, Design(f"It grabs from μ = {_up(least)}; the study stopped there.", least)
        if grip_of(last).grabbed and within_reach:
            strongest = max(strongest, grip_of(last).squeeze_n)
        if holds(last) and not within_reach:
            needed = last.mu
            break
        if holds(last):
            for margin in (0.0,) if step.mu is None else MARGINS:
                for _, shape in sweeping([model_at(min(last.mu + margin, reach))]):
                    if shape is None or not holds(shape):
                        yield share, None
                        continue
                    yield 1.0, _success(shape, trial, least, wanted)
                    return
    assert last is not None
    if least is None:
        why = _never_grabbed(last, trial)
    elif strongest and strongest >= wanted:
        why = "Slow activation grabs the body, but a solve from flat does not confirm it."
    else:
        why = _shortfall(trial, least, reach, strongest, wanted)
        why += f" {_better_material(last, needed, wanted)} {thin_limit()}"
    yield 1.0, Design(f"No α will do at λ₁ = {stretch:g}. {why}", least)


def _up(mu: float) -> str:
    return wording.number(mu, 7, "up")


def _force(newtons: float) -> str:
    return wording.quantity(newtons, "N")


def _success(shape: Solution, trial: Trial, least: float | None, wanted: float) -> Design:
    shape = with_design_setting(shape, trial.specimen, trial.friction)
    sheet, found = shape.sheet, trial.grip(shape)
    assert isinstance(sheet, Hedgehog)
    # The angle is rounded toward more μ, so that a sheet printed from the message grabs too.
    alpha = wording.number(math.degrees(sheet.alpha), 6, "down" if sheet.lambda1 < 1 else "up")
    message = f"α = {alpha}° gives μ = {_up(sheet.mu)}"
    if not wanted:
        barely = found.squeeze_n * found.lever_mm / 1e3 < 1e-3 * found.energy_j
        hold = f"The fingers only just touch. {thin_limit()}" if barely else found.message
        message += f", the least that grabs. {hold} Ask for a squeeze to have a margin."
    elif found.squeeze_n > 1.001 * wanted:
        message += f", where the grip first reaches {_force(wanted)}, by a jump. {found.message}"
    else:
        message += f". {found.message}"
    return Design(" ".join([message, *found.warnings]), least, sheet, shape, found)


def _out_of_reach(trial: Trial) -> str:
    return (
        f"The body is {trial.body_distance:.3g} disk radii from the apex and a finger is only "
        "1/√μ of them long, so no finger presses on it. Bring it nearer, or use a larger disk."
    )


def _never_grabbed(last: Solution, trial: Trial) -> str:
    if not last.converged:
        why = f"There the search ended. {last.status.message}"
    elif math.isclose(last.mu, trial.last_touch):
        return f"No μ grabs this body. {_out_of_reach(trial)}"
    else:
        verdict = trial.grip(last).message
        why = f"There: {verdict[0].lower()}{verdict[1:]}"
    return f"No μ up to {last.mu:.4g} grabs this body. {why}"


def _shortfall(trial: Trial, least: float, reach: float, strongest: float, wanted: float) -> str:
    """What this material does, and the sheet of it that would do."""
    if not strongest:
        return (
            f"The body is grabbed from μ = {_up(least)}, and this material reaches only "
            f"{reach:.6g}."
        )
    ratio, specimen = wanted / strongest, trial.specimen
    thickness = wording.number(specimen.thickness_mm * ratio ** (1 / 3), 3, "up")
    modulus = wording.number(specimen.youngs_modulus_mpa * ratio, 3, "up")
    return (
        f"The squeeze reaches {_force(strongest)}, short of {_force(wanted)}. A thickness of "
        f"{thickness} mm would give that, or a modulus of {modulus} MPa."
    )


def _better_material(last: Solution, needed: float | None, wanted: float) -> str:
    """The stretch with which this specimen would do."""
    goal = f"a squeeze of {_force(wanted)}" if wanted else "a grip"
    if needed is None:
        ending = "" if last.converged else f" There the search ended. {last.status.message}"
        return f"With this sheet, no μ up to {last.mu:.4g} gives {goal}.{ending}"
    below, above = wording.number(needed**-0.5, 4, "down"), wording.number(needed**0.5, 5, "up")
    return f"For {goal} this sheet needs λ₁ below {below} or above {above}."
