"""All that the controls set, as one immutable value, and how α, λ₁ and μ move together."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import shapely

from ridge_explorer import checks, wording
from ridge_explorer.app.state import outlines, stimuli, viewpoint
from ridge_explorer.checks import InputError
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.drawing.colouring import COLOURINGS
from ridge_explorer.film import layered, rigging
from ridge_explorer.film.definition import (
    MOUNTS,
    RESOLUTION_RANGE,
    SIDES,
    Film,
    has_layers,
    is_rigged,
    is_supported,
)
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.reading import notes
from ridge_explorer.sheet import slits
from ridge_explorer.sheet.layer import Layer
from ridge_explorer.sheet.materials import order
from ridge_explorer.sheet.materials.material import Material
from ridge_explorer.sheet.patterns import hedgehog
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.patterns.pattern import Pattern
from ridge_explorer.sheet.specimen import EXAMPLE, Specimen
from ridge_explorer.solving.shapes import design_setting
from ridge_explorer.space.bodies.body import is_grabbed
from ridge_explorer.space.obstacles import (
    PAPER,
    Obstacles,
    check_friction,
    check_obstacles,
    for_films,
)
from ridge_explorer.space.rig import Load, Support
from ridge_explorer.studies.grip import FRICTION
from ridge_explorer.studies.solve import METHODS

LAMBDA1_SLIDER = (0.5, 2.0)
MU_SLIDER = (0.25, 4.0)
N_SLIDER = (12, 480)
SPEED_SLIDER = (1, 100)
MODELS = ("cone", "film")
COLOURS_OF = {"cone": ("face", "fold"), "film": ("face", *COLOURINGS)}
COLOURS = (*COLOURS_OF["cone"], *COLOURINGS)
VIEWS = tuple(viewpoint.EYES)
GALLERY = (1.10, 1.50, 1.80, 1.95, 2.00, 2.05)  # the μ of the paper's six shapes, at N = 96
OF_THE_VIEW = (
    "speed",
    "view",
    "camera",
    "colour",
    "true_scale",
    "forces",
    "blueprint",
    "director",
    "film_forces",
)
FIRST_ALPHA, FIRST_MU = math.radians(20), 1.8
NO_CONTROLS = (
    "This film has {0}, and the app has no controls for {0}, so it cannot show it. In Python, "
    "rx.load opens its file and rx.figures.shape draws it."
)


@dataclass(frozen=True)
class Settings:
    """What an explorer is set to. docs/app.md describes each field and its range.

    Angles are in radians, `squeeze_n` is in newtons, and `stimulus` in the `material`'s unit.

    >>> Settings().mu, Settings().model
    (1.8, 'cone')
    """

    alpha: float = FIRST_ALPHA
    lambda1: float = min(hedgehog.stretches_for(FIRST_MU, FIRST_ALPHA))
    mu: float = FIRST_MU
    n: int = 96
    s0: float = order.DEFAULT_S0
    field: DirectorField | None = None
    obstacles: Obstacles = PAPER
    method: str = "exact"
    specimen: Specimen = EXAMPLE
    friction: float = FRICTION
    speed: int = 6
    paused: bool = False
    playing: bool = False
    view: str = "corner"
    colour: str = "face"
    true_scale: bool = False
    forces: bool = False
    blueprint: bool = False
    sector: int | None = None
    squeeze_n: float = 0.0
    model: str = "cone"
    nu: float = 1.0
    outline: outlines.Choice = None
    mount: str | rigging.Supports | None = None
    resolution: float = 1.0
    gravity: bool | None = None
    middle: str = "up"
    material: Material | None = None
    stimulus: float | None = None
    camera: viewpoint.Viewpoint | None = None
    director: bool = True
    film_forces: bool = True
    layers: tuple[Layer, ...] = ()
    slits: tuple[shapely.LineString, ...] = ()
    loads: rigging.Loads = ()
    exposure: stimuli.Exposure = None
    ambient: float | None = None

    @property
    def sheet(self) -> Pattern:
        """The `field`, or else the hedgehog of the sliders."""
        return self.field or Hedgehog(self.alpha, self.lambda1, _s0(self), nu=self.nu)

    @property
    def film(self) -> Film:
        """The real film. Raises InputError, saying why, if these settings make none."""
        names = ("slits", "mount", "loads", "resolution", "gravity", "middle")
        options = {name: getattr(self, name) for name in names}
        if self.layers:
            flat = _film(self.layers, None, self.outline, self.specimen, **options)
            return stimuli.activated(flat, self.stimulus, self.exposure, self.ambient)
        return _film(self.sheet, self.specimen, self.outline, self.specimen, **options)


@functools.lru_cache(maxsize=4)
def _film(
    pattern: Any, specimen: Any, outline: outlines.Choice, size: Specimen, **options: Any
) -> Film:
    cut = (
        outlines.for_film(outline, size.radius_mm)
        if specimen
        else outlines.for_layers(outline, size)
    )
    with notes.unwarned():
        return Film(pattern, specimen, outline=cut, **options)


def seen_from(settings: Settings) -> viewpoint.Viewpoint:
    """The dragged `camera`, or else the named `view`."""
    return settings.camera or viewpoint.named(settings.view)


def shown_colour(settings: Settings) -> str:
    """The `colour`, unless it is one that only the other model has."""
    return settings.colour if settings.colour in COLOURS_OF[settings.model] else "face"


def bears_weight(settings: Settings) -> bool:
    """The `gravity`, or else its default."""
    if settings.gravity is None:
        return is_supported(settings.mount, settings.obstacles)
    return settings.gravity


def gravity_for(wanted: bool, mount: object, obstacles: Obstacles) -> bool | None:
    """None where the default gives what is wanted, so that it goes on following the supports."""
    return None if wanted == is_supported(mount, obstacles) else wanted


def has_ghost(settings: Settings) -> bool:
    """True if the film is chosen, and is cut and held as the cone is."""
    held_alike = settings.mount in (None, "pins" if is_grabbed(settings.obstacles.body) else "none")
    is_plain = held_alike and not (settings.layers or settings.slits or settings.loads)
    return settings.model == "film" and settings.outline in (None, "ring", "disk") and is_plain


def materials_of(settings: Settings) -> list[Material]:
    """Those whose tables the `stimulus` is a place in."""
    if settings.layers:
        return stimuli.active_materials(settings.layers)
    return [settings.material] if settings.material else []


def branch(settings: Settings) -> bool:
    """Which of the two λ₁ that give μ at this α the settings have: True for the greater."""
    return settings.lambda1 > _softest(abs(settings.alpha), settings.nu)


def activates_by_stretching(settings: Settings) -> bool:
    """True if the way from flat to μ > 1 that leads through these settings has λ₁ > 1."""
    if settings.field or settings.mu > 1:
        return settings.lambda1 > 1
    return abs(settings.alpha) > math.pi / 4


def changed(old: Settings, **changes: Any) -> Settings:
    """`old` with the `changes`, all checked, and with what follows from them."""
    for name in changes:
        checks.one_of("setting", name, _CHECKS)
    valid = {name: _CHECKS[name](name, value) for name, value in changes.items()}
    is_layered = valid.get("layers", old.layers)
    valid = _of_the_layers(old, valid) if is_layered else _of_the_material(old, valid)
    if "view" in valid:
        valid.setdefault("camera", None)
    if field := valid.get("field"):
        valid.setdefault("lambda1", checks.real("lambda1", field.lambda1, *LAMBDA1_SLIDER))
        valid.setdefault("s0", order.DEFAULT_S0 if field.s0 is None else field.s0)
        valid.setdefault("nu", field.nu)
    new = replace(old, **valid)
    if "outline" in valid:
        new = replace(new, outline=outlines.checked(new.outline, new.specimen.radius_mm))
    if new.field and (valid.keys() & {"alpha", "mu"} or valid.get("playing")):
        raise InputError(
            "A director field fixes its own angles and μ. Move λ₁, or go back to the spiral with "
            f"{wording.choice('field', None)}."
        )
    if new.field:
        material: dict[str, Any] = {"lambda1": new.lambda1, "s0": _s0(new), "nu": new.nu}
        if any(getattr(new.field, name) != value for name, value in material.items()):
            new = replace(new, field=replace(new.field, **material))
    if new.sector is not None and new.sector >= new.n:
        if "sector" in valid:
            checks.whole("sector", new.sector, 0, new.n - 1)
        new = replace(new, sector=None)
    new = replace(new, playing=new.playing and not new.field)
    # μ does not depend on the spiral's handedness, which stays as it is.
    linked = _linked(replace(new, alpha=abs(new.alpha)), set(valid))
    return replace(linked, alpha=math.copysign(linked.alpha, new.alpha))


def _of_the_layers(old: Settings, valid: dict[str, Any]) -> dict[str, Any]:
    """The changes with a stimulus that is in the tables of all the layers."""
    if not (span := stimuli.span_of(stimuli.active_materials(valid.get("layers", old.layers)))):
        return valid | {"stimulus": None, "ambient": None}
    levels: dict[str, float | None] = {}
    for name, default in (("stimulus", span[0]), ("ambient", None)):
        if (level := valid.get(name, getattr(old, name))) is None:
            levels[name] = default
        else:
            kept = level if name in valid else min(max(level, span[0]), span[1])
            levels[name] = checks.real(name, kept, *span)
    return valid | levels


def _of_the_material(old: Settings, valid: dict[str, Any]) -> dict[str, Any]:
    """The changes with those that a material makes. A stretch that is set by hand drops it."""
    if old.layers:  # their stimulus is no place in the material's table
        valid = {"stimulus": None} | valid
    if not valid.keys() & {"material", "stimulus"}:
        # Unless the table gives ν, it can be set beside it.
        if old.material and valid.keys() == {"nu"} and not isinstance(old.material.nu, tuple):
            kept = {"material": replace(old.material, nu=valid["nu"]), "stimulus": old.stimulus}
            return valid | kept
        by_hand = valid.keys() & {"lambda1", "mu", "nu", "field"} or valid.get("playing")
        return valid | {"material": None, "stimulus": None} if by_hand else valid
    if (material := valid.get("material", old.material)) is None:
        if valid.get("stimulus") is not None:
            checks.refuse("stimulus", valid["stimulus"], "left out while there is no material")
        return valid | {"stimulus": None}
    if material.modulus_along_mpa:
        raise InputError(
            f"The app's film has one modulus, and {material.name} has two. Make a Layer of it in "
            "Python."
        )
    rows = zip(material.stimulus, material.lambda1, strict=True)
    shown = [at for at, x in rows if LAMBDA1_SLIDER[0] <= x <= LAMBDA1_SLIDER[1]]
    at = (shown or material.stimulus)[-1] if valid.get("stimulus") is None else valid["stimulus"]
    stretch = checks.real("lambda1", material.stretch(at), *LAMBDA1_SLIDER)
    made = {"youngs_modulus_mpa": material.modulus_mpa(at), "density_kg_m3": material.density_kg_m3}
    specimen = replace(valid.get("specimen", old.specimen), **made)
    nus = np.broadcast_to(material.nu, len(material.stimulus))
    nu = checks.real("nu", float(np.interp(at, material.stimulus, nus)), *order.NU_RANGE)
    own = {"stimulus": float(at), "lambda1": stretch, "nu": nu, "specimen": specimen}
    return valid | own | {"playing": False}


def describing(shape: Solution | FilmSolution, old: Settings) -> dict[str, Any]:
    """The changes to `old` that ask for `shape`. A cone gets the nearest N that the slider has.

    Raises InputError for a film that the controls cannot describe.
    """
    if for_films(shape.obstacles):
        raise InputError(NO_CONTROLS.format("friction on its shape, or a free object"))
    changes: dict[str, Any] = {"obstacles": shape.obstacles, "playing": False}
    if isinstance(shape, FilmSolution):
        film = shape.film
        if has_layers(film):
            raise InputError(NO_CONTROLS.format("layers"))
        if is_rigged(film):
            raise InputError(NO_CONTROLS.format("clamps, pins or loads"))
        checks.real("lambda1", shape.sheet.lambda1, *LAMBDA1_SLIDER)
        changes |= {"model": "film", "specimen": film.specimen, "outline": _outline_of(film, old)}
        changes |= {name: getattr(film, name) for name in ("mount", "resolution", "middle")}
        changes["gravity"] = gravity_for(bool(film.gravity), film.mount, shape.obstacles)
    else:
        n = min(max(4 * round(shape.n / 4), N_SLIDER[0]), N_SLIDER[1])
        changes |= {"model": "cone", "n": n, "method": shape.method}
    if designed := design_setting(shape):
        changes["specimen"], changes["friction"] = designed
    match shape.sheet:
        case DirectorField() as field:
            return {**changes, "field": field}
        case Hedgehog(alpha, lambda1, s0) as sheet if (
            LAMBDA1_SLIDER[0] <= lambda1 <= LAMBDA1_SLIDER[1]
        ):
            changes |= {"s0": order.DEFAULT_S0 if s0 is None else s0, "nu": sheet.nu}
            return {**changes, "field": None, "alpha": alpha, "lambda1": lambda1}
    return {**changes, "field": None, "mu": shape.mu, "nu": 1.0}


def _outline_of(film: Film, old: Settings) -> outlines.Choice:
    """The settings have slits only as hairline gaps in their outline, which a film takes out."""
    if not film.slits:
        return film.outline
    whole, gaps = slits.taken_out(old.outline)
    if tuple(gaps) != film.slits or not whole.equals(film.outline):
        raise InputError(NO_CONTROLS.format("slits"))
    return old.outline


def _linked(new: Settings, given: set[str]) -> Settings:
    """Restore μ = (λ₁/λ₂) sin²α + (λ₂/λ₁) cos²α by moving what was not `given`."""
    nu = new.nu

    def mu_of(alpha: float, lambda1: float) -> float:
        return Hedgehog(alpha, lambda1, nu=nu).mu

    if "mu" not in given:
        moved = given & {"alpha", "lambda1", "nu"}
        return replace(new, mu=mu_of(new.alpha, new.lambda1)) if moved else new
    if "lambda1" in given:
        alpha = new.alpha if "alpha" in given else hedgehog.alpha_for(new.mu, new.lambda1, nu)
        if alpha is None or not math.isclose(mu_of(alpha, new.lambda1), new.mu):
            ends = [new.alpha] if "alpha" in given else [0, math.pi / 2]
            reach = sorted(f"{mu_of(end, new.lambda1):.10g}" for end in ends)
            checks.refuse("mu", new.mu, " to ".join(reach) + " at this lambda1 and alpha")
        return replace(new, alpha=alpha)
    low, high = LAMBDA1_SLIDER
    roots = hedgehog.stretches_for(new.mu, new.alpha, nu)
    if roots := [root for root in roots if low - 1e-12 <= root <= high + 1e-12]:
        nearest = min(roots, key=lambda root: abs(root - new.lambda1))
        return replace(new, lambda1=min(max(nearest, low), high))
    if "alpha" in given:
        span = [mu_of(new.alpha, x) for x in (low, _softest(new.alpha, nu), high)]
        checks.refuse("mu", new.mu, f"from {min(span):.6g} to {max(span):.6g} at this alpha")
    # α gives way as little as it can: λ₁ goes to an end of its range, or to the least μ.
    tight = math.asin(min(1, new.mu)) / 2
    stretches = [low, high, _softest(tight, nu), _softest(math.pi / 2 - tight, nu)]
    pairs = [(a, x) for x in stretches if (a := hedgehog.alpha_for(new.mu, x, nu)) is not None]
    if not pairs:
        checks.refuse("mu", new.mu, f"from {mu_of(0, high):.6g} to {mu_of(0, low):.6g} at this ν")
    _, alpha, lambda1 = min((abs(a - new.alpha), a, x) for a, x in pairs)
    return replace(new, alpha=alpha, lambda1=lambda1)


def _softest(alpha: float, nu: float) -> float:
    """The λ₁ in range that gives the least μ: λ₁/λ₂ = cot α, if it can."""
    best = math.pow(1 / math.tan(alpha + 1e-300), 1 / (1 + nu))
    return min(max(best, LAMBDA1_SLIDER[0]), LAMBDA1_SLIDER[1])


def _s0(settings: Settings) -> float | None:
    """s₀ is for ν = 1, and gives way where it would leave the activated order s negative."""
    if settings.s0 == order.DEFAULT_S0 or settings.nu != 1:
        return None
    return max(settings.s0, order.least_s0(settings.lambda1))


def _ridges(name: str, value: object) -> int:
    n = checks.whole(name, value, *N_SLIDER)
    if n % 4:
        checks.refuse(name, value, "a multiple of 4 from {} to {}".format(*N_SLIDER))
    return n


def _mount(name: str, given: Any) -> str | rigging.Supports | None:
    if given is None or isinstance(given, str):
        return given if given is None else checks.one_of(name, given, MOUNTS)
    return rigging.listed(name, given, Support, "a Clamp or a Pin") or None


def _slits(name: str, given: Any) -> tuple[shapely.LineString, ...]:
    """Whether they lie on the outline is for the film to say."""
    return slits.checked(given, shapely.box(-1e7, -1e7, 1e7, 1e7))


_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "alpha": partial(checks.angle, low=-math.pi / 2, high=math.pi / 2),
    "lambda1": lambda name, x: checks.real(name, x, *LAMBDA1_SLIDER),
    "mu": lambda name, x: checks.real(name, x, *MU_SLIDER),
    "n": _ridges,
    "s0": partial(checks.real, low=0, high=1e6),
    "field": partial(checks.instance, kind=DirectorField | None, allowed="a DirectorField or None"),
    "obstacles": lambda _, x: check_obstacles(x),
    "method": partial(checks.one_of, options=METHODS),
    "specimen": partial(checks.instance, kind=Specimen),
    "friction": lambda _, x: check_friction(x),
    "squeeze_n": partial(checks.real, low=0, high=1e9),
    "speed": lambda name, x: checks.whole(name, x, *SPEED_SLIDER),
    "view": partial(checks.one_of, options=VIEWS),
    "colour": partial(checks.one_of, options=COLOURS),
    "sector": lambda name, x: x if x is None else checks.whole(name, x, 0, N_SLIDER[1] - 1),
    "model": partial(checks.one_of, options=MODELS),
    "nu": lambda name, x: checks.real(name, x, *order.NU_RANGE),
    "outline": lambda _, x: x,  # its limits depend on the specimen
    "mount": _mount,
    "loads": lambda name, x: rigging.listed(name, x, Load, "a Force or a Pressure"),
    "layers": lambda _, x: layered.checked(x) if x else (),
    "slits": _slits,
    "exposure": stimuli.checked_exposure,
    "ambient": lambda _, x: x,  # its limits are the materials'
    "resolution": lambda name, x: checks.real(name, x, *RESOLUTION_RANGE),
    **dict.fromkeys(["paused", "playing", "true_scale", "forces", "blueprint"], checks.flag),
    "gravity": lambda name, x: x if x is None else checks.flag(name, x),
    "middle": lambda name, x: checks.one_of(name, x, SIDES),
    "director": checks.flag,
    "film_forces": checks.flag,
    "camera": viewpoint.checked,
    "material": partial(checks.instance, kind=Material | None, allowed="a Material or None"),
    "stimulus": lambda _, x: x,  # its limits are the material's
}
