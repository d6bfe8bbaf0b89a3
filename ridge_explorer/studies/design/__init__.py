"""From a body and a material to the hedgehog that grabs it.

The cone proposes (`of_cone.py`), and the film gives the answer (`of_film.py`).
"""

from dataclasses import replace
from typing import Any

from ridge_explorer import checks, wording
from ridge_explorer.film.definition import Film, pattern_of
from ridge_explorer.film.mesh.delaunay import MOST_ELEMENTS
from ridge_explorer.sheet.materials.material import Material
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.specimen import EXAMPLE, Specimen, core_of
from ridge_explorer.solving.progress import STOPPED, Progress, Study, collect
from ridge_explorer.space.bodies.body import Body, suits_cone
from ridge_explorer.space.obstacles import Obstacles, check_friction
from ridge_explorer.studies.design import of_cone
from ridge_explorer.studies.design.of_film import FilmSearch
from ridge_explorer.studies.design.result import Design
from ridge_explorer.studies.grip import FRICTION
from ridge_explorer.studies.trial import CONE_SHARE, FLAT, Trial, around, film_asked_for

__all__ = ["Design", "design", "designing"]


def design(
    body: Body | Obstacles,
    lambda1: float | Material,
    *,
    squeeze_n: float | None = None,
    at: float | None = None,
    nu: float | None = None,
    n: int = 96,
    s0: float | None = None,
    specimen: Specimen | None = None,
    film: Film | None = None,
    friction: float = FRICTION,
    model: str | None = None,
    progress: Progress = False,
) -> Design:
    """The hedgehog of least μ that grabs a body. The answer is checked by solving from flat.

    A designed film squeezes with 0.95 to 1.3 of what is asked, and takes up to a minute or two.
    For example, ``rx.design(rx.Ball(0.2, 0.55), 0.7, squeeze_n=2e-3, model="cone")`` asks only for
    the thin limit of 2 mN on a ball.

    Args:
        body: what to grab, or `Obstacles` that hold it.
        lambda1: the stretch along the director, or a `Material`. That also gives ν, the modulus
            and the density.
        squeeze_n: the wanted squeeze in newtons, as `grip` gives it. With None, any grip will do.
        at: the stimulus for a `Material`, in the unit of its table.
        nu: the stretch across the director is λ₁ to the power −ν. The default is 1, or `film`'s.
        n: the cone's number of ridges.
        s0: the material's order parameter before activation, as for a `Hedgehog`.
        specimen: the real sheet. The default is an example.
        film: in place of `specimen`, a ring or a disk whose `resolution` and `gravity` count too.
        friction: the coefficient between the sheet and the body.
        model: "film", or "cone" for the thin limit. The default is the film, unless there is no
            squeeze, specimen, film or `Material`.
        progress: True to print a bar, or a function of the share done that returns False to stop.
    """
    given: dict[str, Any] = {"squeeze_n": squeeze_n, "at": at, "nu": nu, "n": n, "s0": s0}
    study = designing(
        body, lambda1, specimen=specimen, film=film, friction=friction, model=model, **given
    )
    return collect(study, progress)[-1]


def designing(
    body: Body | Obstacles,
    lambda1: float | Material,
    *,
    squeeze_n: float | None = None,
    at: float | None = None,
    nu: float | None = None,
    n: int = 96,
    s0: float | None = None,
    specimen: Specimen | None = None,
    film: Film | None = None,
    friction: float = FRICTION,
    model: str | None = None,
    most_elements: int = MOST_ELEMENTS,
) -> Study[Design]:
    """`design` as a study. Its arguments are checked at once, and its last result is the answer."""
    obstacles, friction = around(body), check_friction(friction)
    wanted = 0.0 if squeeze_n is None else checks.real("squeeze_n", squeeze_n, 0, 1e9)
    is_real = squeeze_n is not None or isinstance(lambda1, Material)
    is_example = specimen is None and film is None
    blank, specimen, own_nu = film_asked_for(obstacles, model, specimen, film, is_real=is_real)
    material, specimen = _made_of(lambda1, at, nu, own_nu, s0, specimen)
    trial = Trial.checked(obstacles, n, specimen, friction) if suits_cone(obstacles.body) else None
    search = blank and FilmSearch(
        replace(blank, pattern=material, specimen=specimen),
        obstacles,
        friction,
        wanted,
        most_elements,
    )
    setting: dict[str, Any] = {"specimen": specimen, "friction": friction}

    def study() -> Study[Design]:
        yield 0.0, Design(STOPPED, **setting)
        proposal = None
        for share, found in of_cone.designing(trial, material, wanted) if trial else ():
            proposal = replace(found, **setting) if found else proposal
            yield (CONE_SHARE * share, None) if search else (share, found and proposal)
        if not search:
            return
        setting.update(thin_limit=proposal, least_mu=proposal and proposal.least_mu)
        if proposal and trial and not of_cone.is_in_reach(trial, material):
            yield 1.0, Design(proposal.message, **setting)
            return
        yield CONE_SHARE, Design(STOPPED, **setting)
        note = f" {_of_the_example(specimen)}" * is_example
        for share, found in search.run():
            found = found and replace(found, message=found.message + note, **setting)
            yield CONE_SHARE + (1 - CONE_SHARE) * share, found

    return study()


def _made_of(
    lambda1: float | Material,
    at: float | None,
    nu: float | None,
    usual_nu: float,
    s0: float | None,
    specimen: Specimen,
) -> tuple[Hedgehog, Specimen]:
    """The radial hedgehog of a stretch or a material, and the specimen that is made of it."""
    nu_given, nu = nu, usual_nu if nu is None else nu
    if isinstance(material := lambda1, Material):
        if nu_given is not None:
            checks.refuse("nu", nu, "left out for a material, which has its own")
        if at is None:
            checks.refuse("at", at, f"the stimulus in {material.unit}, for {material.name}")
        active = material.activate(Film(FLAT), at)
        lambda1, nu = pattern_of(active).lambda1, pattern_of(active).nu
        made = {x: getattr(active.specimen, x) for x in ("youngs_modulus_mpa", "density_kg_m3")}
        specimen = replace(specimen, **made)
    elif at is not None:
        checks.refuse("at", at, "left out while there is no material")
    assert not isinstance(lambda1, Material)
    return Hedgehog(0.0, lambda1, s0, core_of(specimen), nu), specimen


def _of_the_example(specimen: Specimen) -> str:
    modulus = wording.number(specimen.youngs_modulus_mpa, 4)
    return (
        f"This is for the example sheet, {EXAMPLE.radius_mm:g} mm in radius and "
        f"{EXAMPLE.thickness_mm:g} mm thick, at {modulus} MPa."
    )
