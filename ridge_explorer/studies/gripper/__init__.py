"""`design_gripper`: the film that holds an object of some weight. The cone proposes it."""

import math
from collections.abc import Generator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

from ridge_explorer import checks, wording
from ridge_explorer.film.definition import Film
from ridge_explorer.film.description import MOST_FACE_STRAIN
from ridge_explorer.film.solution import iterate_of
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.specimen import EXAMPLE, Specimen
from ridge_explorer.solving import tasks
from ridge_explorer.solving.continuation import reporting
from ridge_explorer.solving.progress import STOPPED, Progress, Study, collect
from ridge_explorer.solving.shapes import with_design_setting
from ridge_explorer.space.bodies.body import Body
from ridge_explorer.space.bodies.plate import NEWTONS_PER_GRAM
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.studies.grip import FRICTION, check_setting, grip
from ridge_explorer.studies.gripper.proposal import (
    THICKNESSES,
    Part,
    Proposal,
    pattern_for,
    proposals,
)
from ridge_explorer.studies.gripper.result import Gripper
from ridge_explorer.studies.gripper.trials import Trials, largest_errors

MARGIN = 2.0
ROUNDS = 3  # thicknesses that are tried for one disk
CONE_SHARE = 0.35  # about what a film holds of its cone's weight; it sets the first thickness only
SPARE = 1.1  # in the weight, so that one thickening is mostly enough


def design_gripper(
    body: Body,
    weight_g: float,
    lambda1: float,
    *,
    nu: float = 1.0,
    specimen: Specimen = EXAMPLE,
    friction: float = FRICTION,
    margin: float = MARGIN,
    executor: Executor | None = None,
    progress: Progress = False,
) -> Gripper:
    """The α, size and thickness of a film that holds an object, and the errors that it can bear.

    Args:
        body: a `Ball`, a `Rod` or a `MeshBody`. Its place is chosen for it.
        weight_g: its mass.
        lambda1: the material's stretch along the director.
        nu: that across it is λ₁ to the power −ν.
        specimen: it gives the modulus, the density, and the unit of a ball's or a rod's radius.
        friction: the coefficient between the film and all that it touches.
        margin: the film must hold this many times the weight.
        executor: the workers that are to try the errors, which is half of the work.
        progress: True to show a bar, or a function of the share done that returns False to stop.

    Example::

        print(rx.design_gripper(rx.Ball(0.2, 0.5), weight_g=0.5, lambda1=0.68).message)
    """
    study = designing(
        body,
        weight_g,
        lambda1,
        nu=nu,
        specimen=specimen,
        friction=friction,
        margin=margin,
        executor=executor,
    )
    return [Gripper(weight_g, fault=STOPPED), *collect(study, progress)][-1]


def designing(
    body: Body,
    weight_g: float,
    lambda1: float,
    *,
    nu: float,
    specimen: Specimen,
    friction: float,
    margin: float = MARGIN,
    executor: Executor | None = None,
) -> Study[Gripper]:
    """`design_gripper` as a study. Each result holds all that is known so far."""
    friction, material = check_setting(specimen, friction), Hedgehog(0.0, lambda1, nu=nu)
    return _Request(
        Part.of(body, specimen),
        pattern_for(material.lambda1, material.nu),
        specimen,
        friction,
        checks.real("weight_g", weight_g, 1e-9, 1e9, unit=" g"),
        checks.real("margin", margin, 1, 100),
        tasks.check_executor(executor),
    ).study()


@dataclass(frozen=True)
class _Request:
    part: Part
    pattern: Hedgehog
    specimen: Specimen
    friction: float
    weight_g: float
    margin: float
    executor: Executor | None

    @property
    def wanted_g(self) -> float:
        return self.margin * self.weight_g

    def study(self) -> Study[Gripper]:
        proposing = proposals(self.part, self.pattern, self.specimen, self.friction)
        offered = yield from reporting(proposing, (0.05, None))
        # A cone holds more than its film, so a disk on which even the cone fails is passed over.
        thickest = (THICKNESSES[1] / THICKNESSES[0]) ** 3 / NEWTONS_PER_GRAM
        likely = [x for x in offered if thickest * x.weight_n >= self.wanted_g] or offered[-1:]
        likely.sort(key=lambda x: CONE_SHARE * thickest * x.weight_n < self.wanted_g)
        best = yield from self._least(likely)
        if best.holds_g >= self.wanted_g:
            yield from self._with_tolerances(best)
        else:
            yield 1.0, Gripper(self.weight_g, fault=self._shortfall(best, bool(offered)))

    def _least(self, likely: list[Proposal]) -> Generator[tuple[float, None], None, Gripper]:
        """The first that holds. Every size is tried once before any is thickened."""
        tried: dict[Proposal, Gripper] = {}
        best, count = Gripper(self.weight_g), 0
        for _ in range(ROUNDS):
            for proposal in likely:
                if thickness := self._next_thickness(proposal, tried.get(proposal)):
                    count += 1
                    share = 0.45 - 0.4 * 0.8**count
                    found = yield from reporting(self._checked(proposal, thickness), (share, None))
                    if found.holds_g >= self.wanted_g:
                        return found
                    tried[proposal], best = found, max(best, found, key=lambda x: x.holds_g)
            likely = sorted(likely, key=lambda x: -tried[x].holds_g)
        return best

    def _next_thickness(self, proposal: Proposal, last: Gripper | None) -> float | None:
        """The weight that a film holds grows about like the cube. None once it is the thickest."""
        least, most = proposal.specimen.thickness_mm, THICKNESSES[1] * proposal.specimen.radius_mm
        now, holds_g = least, CONE_SHARE * proposal.weight_n / NEWTONS_PER_GRAM
        if last and last.film:
            now, holds_g = last.film.specimen.thickness_mm, last.holds_g
            if now >= most or last.fault:
                return None
        factor = math.cbrt(SPARE * self.wanted_g / holds_g) if holds_g > 0 else 1.35
        return _rounded(min(max(factor * now, least), most))

    def _checked(self, proposal: Proposal, thickness_mm: float) -> Generator[None, None, Gripper]:
        """A film could close in more than one way, of which the mesh chooses. The worst counts."""
        own = replace(proposal.specimen, thickness_mm=thickness_mm)
        body = self.part.placed(own.radius_mm, proposal.height)
        trials = Trials(Obstacles(body, virtual_lamina=False, friction=self.friction))
        shape = yield from trials.shape(film := Film(self.pattern, own, mount="pins"))
        shape = with_design_setting(shape, own, self.friction)
        found = Gripper(self.weight_g, shape, grip(shape))
        if iterate_of(shape).face_strain > MOST_FACE_STRAIN:
            return replace(found, fault="Its faces strain too much for a plate.")
        weights = [(yield from trials.weight_g(shape)) if shape.converged else 0.0]
        if weights[0] >= self.wanted_g:
            weights.append((yield from trials.weight_g((yield from trials.shape(film, 2)))))
        return replace(found, holds_g=min(weights), trials_g=tuple(weights))

    def _with_tolerances(self, found: Gripper) -> Study[Gripper]:
        assert found.shape
        film, trials = found.shape.film, Trials(found.shape.obstacles)
        largest, borne = largest_errors(film), list[float]()
        tries = [
            partial(trials.borne, film, name, sign * error, self.weight_g)
            for name, error in largest.items()
            for sign in (-1, 1)
        ]
        yield 0.45, replace(found, fault=STOPPED)
        for some in tasks.in_order(tries, self.executor):
            borne += some
            ends = zip(borne[::2], borne[1::2], strict=False)
            found = replace(found, tolerances=dict(zip(largest, ends, strict=False)))
            yield 0.45 + 0.09 * len(borne), replace(found, fault=STOPPED) if some else None
        yield 1.0, found

    def _shortfall(self, best: Gripper, pressed: bool) -> str:
        reached = f"This material gives μ = {self.pattern.mu:.3g}"
        if not pressed:
            return f"No film will do. {reached}, and not even a cone closes on the object."
        if not best.film:
            return (
                f"No film was found that holds the object. {reached}, and the friction is "
                f"{self.friction:g}. The fingers must close on it further, or slip less."
            )
        modulus = self.specimen.youngs_modulus_mpa * self.wanted_g / best.holds_g
        return (
            f"No film was found that holds {self.wanted_g:.3g} g, the weight with its margin. The "
            f"best, of the radius {best.film.specimen.radius_mm:g} mm, holds {best.holds_g:.3g} g. "
            f"It would need a modulus of {wording.number(modulus, 3, 'up')} MPa."
        )


def _rounded(thickness_mm: float) -> float:
    """Up, to the digits that are printed."""
    return float(wording.number(thickness_mm * (1 - 1e-12), 2, "up"))
