"""The hedgehog that grabs a body in the thin limit, from one path of the cone in μ."""

import functools
import math
from dataclasses import replace

from ridge_explorer import wording
from ridge_explorer.cone.methods.model import ConeModel
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog, alpha_for
from ridge_explorer.sheet.patterns.pattern import area_stretch
from ridge_explorer.solving.progress import Study
from ridge_explorer.solving.shapes import with_design_setting
from ridge_explorer.studies import branches
from ridge_explorer.studies.design.result import Design
from ridge_explorer.studies.grip import thin_limit
from ridge_explorer.studies.solve import plan
from ridge_explorer.studies.sweep import sweeping
from ridge_explorer.studies.trial import Trial

WORTH_A_LOOK = 2.5  # how far in μ to look for a grip that the material cannot reach
MARGINS = (2e-7, 1e-5, 1e-3)  # past the located μ, so that a solve from flat is past it too


def is_in_reach(trial: Trial, material: Hedgehog) -> bool:
    """False if the body is farther from the apex than any finger is long."""
    return trial.last_touch * area_stretch(material) >= branches.LEAST_TOP


def designing(trial: Trial, material: Hedgehog, wanted: float) -> Study[Design]:
    """The search as a study, for the radial hedgehog of a `material` and a squeeze in newtons."""
    stretch, nu = material.lambda1, material.nu
    if not is_in_reach(trial, material):
        which = "any λ₁" if nu == 1 else f"λ₁ = {stretch:g}"
        yield 1.0, Design(f"No α will do at {which}. {_out_of_reach(trial)}")
        return
    last_touch = trial.last_touch * area_stretch(material)
    reach = max(material.mu, 1 / material.mu)
    top = min(trial.highest_mu, last_touch, max(reach, WORTH_A_LOOK))
    grip_of = functools.lru_cache(maxsize=4)(trial.grip)

    def model_at(mu: float) -> ConeModel:
        """Past its reach it is a better material, at the end of its range of α."""
        if (alpha := alpha_for(mu, stretch, nu)) is None:
            sheet = Hedgehog((stretch > 1) * math.pi / 2, _stretch_for(mu, material), nu=nu)
        else:
            sheet = replace(material, alpha=alpha)
        return plan(sheet, trial.n, trial.obstacles)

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
        within_reach = isinstance(last.sheet, Hedgehog) and last.sheet.lambda1 == stretch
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
        why = _never_grabbed(last, trial, last_touch)
    elif strongest and strongest >= wanted:
        why = "Slow activation grabs the body, but a solve from flat does not confirm it."
    else:
        why = _shortfall(trial, least, reach, strongest, wanted)
        why += f" {_better_material(last, needed, wanted, material)} {thin_limit()}"
    yield 1.0, Design(f"No α will do at λ₁ = {stretch:g}. {why}", least)


def _stretch_for(mu: float, material: Hedgehog) -> float:
    """The λ₁, on the same side of 1 as that of a material, whose greatest μ is `mu`."""
    return math.pow(mu, (1 if material.lambda1 > 1 else -1) / (1 + material.nu))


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


def _never_grabbed(last: Solution, trial: Trial, last_touch: float) -> str:
    if not last.converged:
        why = f"There the search ended. {last.status.message}"
    elif math.isclose(last.mu, last_touch):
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


def _better_material(
    last: Solution, needed: float | None, wanted: float, material: Hedgehog
) -> str:
    """The stretch with which this specimen would do."""
    goal = f"a squeeze of {_force(wanted)}" if wanted else "a grip"
    if needed is None:
        ending = "" if last.converged else f" There the search ended. {last.status.message}"
        return f"With this sheet, no μ up to {last.mu:.4g} gives {goal}.{ending}"
    power = 1 / (1 + material.nu)
    below, above = wording.number(needed**-power, 4, "down"), wording.number(needed**power, 5, "up")
    sides = [f"below {below}", f"above {above}"]
    if material.nu != 1:  # the two sides differ in area, and only one was followed
        sides = [sides[material.lambda1 > 1]]
    return f"For {goal} this sheet needs λ₁ {' or '.join(sides)}."
