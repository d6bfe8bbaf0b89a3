"""How hard a shape grips, in newtons, and whether that holds the body."""

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from ridge_explorer import checks, wording
from ridge_explorer.arrays import Reals
from ridge_explorer.cone.results.solution import Solution, fan_of
from ridge_explorer.film.searches.sensitivity import is_stable
from ridge_explorer.film.solution import FilmSolution, iterate_of
from ridge_explorer.sheet.specimen import Specimen, weight_n
from ridge_explorer.solving.continuation import Continuation, completed
from ridge_explorer.solving.model import Scope
from ridge_explorer.solving.shapes import (
    Shape,
    contacts_of,
    couple_on,
    design_setting,
    flat_sheet_of,
    own_specimen,
    quantities_of,
    specimen_for,
    squeeze_error,
    traits_of,
    unit_energy_j,
)
from ridge_explorer.solving.status import Stability
from ridge_explorer.space.bodies.body import faces_of, is_grabbed
from ridge_explorer.space.bodies.plate import NEWTONS_PER_GRAM, Plate, height_of
from ridge_explorer.space.obstacles import check_friction
from ridge_explorer.space.surface import Contacts
from ridge_explorer.studies import friction_cones
from ridge_explorer.studies.solve import plan

FRICTION = 0.5  # an example, like the specimen
HOLDS = ("pin", "mount")
FILM_WALL_LOAD = 0.05  # of the pins' and the body's forces; less is the mesh's lack of symmetry
UNWALLED_STEPS = 1500  # a sheet that needs more lies in layers, and would hold up the answer
NOTABLE_CHANGE = 0.25  # of the squeeze


@dataclass(frozen=True, eq=False)
class Grip:
    """The forces on a film, or on a cone in the limit of a thin sheet, with its apex at the origin.

    For example, ``rx.grip(rx.solve(1.8)).weight_g`` is the mass in grams that the shape holds.

    Attributes:
        grabbed: opposing contacts can hold the body within their friction cones.
        message: the verdict in words.
        squeeze_n: the sum of the normal forces on the body, so twice that of one of two fingers.
        squeeze_error_n: an estimate of how far that is from its value on an infinitely fine mesh.
            For a cone it leaves out the far larger difference from a film of real thickness.
        lever_mm: the arm at which they act, averaged by force: from the edge of a lamina or a
            wedge, and from the apex for other bodies. It is NaN if no finger presses.
        weight_n: the greatest weight that can hang in the grip, pulling away from the palm.
        touches: what bears on the sheet at each contact: "table", "pin", "mount", "body",
            "virtual lamina", "self", "friction", a "load", or its own "weight".
        points_mm: where, (k, 3).
        forces_n: the force on the sheet at each, (k, 3).
        apex_reaction_n: the force that holds the apex, (3,). A film has none, so for a film it is
            what the forces lack of balancing.
        moment_error: the net moment about the origin over the largest single one. It should be 0.
        energy_j: the elastic energy of the film, or the bending energy of the smooth cone.
        ridge_energy_j: the paper's total ridge energy, which falls like 1/N. NaN for a film.
        specimen: the real sheet that all this is for.
        friction: and the coefficient.
        warnings: reasons to doubt these numbers. For a cone they take a second solve, on first use.
    """

    grabbed: bool
    message: str
    squeeze_n: float
    squeeze_error_n: float
    lever_mm: float
    weight_n: float
    touches: tuple[str, ...]
    points_mm: Reals
    forces_n: Reals
    apex_reaction_n: Reals
    moment_error: float
    energy_j: float
    ridge_energy_j: float
    specimen: Specimen
    friction: float
    _shape: Shape
    warnings: tuple[str, ...] = field(init=False)

    if not TYPE_CHECKING:  # or any misspelt attribute would pass

        def __getattr__(self, name: str) -> tuple[str, ...]:
            if name != "warnings":
                raise AttributeError(f"'Grip' object has no attribute {name!r}")
            object.__setattr__(self, name, GripChecker().warnings(self))
            return self.warnings

    @property
    def weight_g(self) -> float:
        """`weight_n` as a mass in grams."""
        return self.weight_n / NEWTONS_PER_GRAM

    @property
    def mount_reaction_n(self) -> Reals:
        """The force of all that holds the sheet: pins, a glued edge, or a cone's apex, (3,)."""
        apex = self.apex_reaction_n * traits_of(self._shape).has_apex
        return np.asarray(self.forces_n[np.isin(self.touches, HOLDS)].sum(0) + apex)

    @property
    def mount_moment_n_mm(self) -> Reals:
        """The moment of those about the origin, (3,)."""
        held = np.isin(self.touches, HOLDS)
        moment = np.cross(self.points_mm[held], self.forces_n[held]).sum(0)
        return np.asarray(moment + _couple_n_mm(self._shape, self.specimen))

    def __repr__(self) -> str:
        return " ".join([f"<Grip: {self.message}", *self.warnings]) + ">"


def grip(
    shape: Shape,
    *,
    specimen: Specimen | None = None,
    friction: float | None = None,
    lever_mm: float | None = None,
) -> Grip:
    """The forces with which a shape presses on its body and on all else that it touches.

    Args:
        shape: a solution.
        specimen: the real sheet. The default is a film's or a design's own, or else an example.
            A film can take another modulus or density, but no other size.
        friction: the coefficient between the sheet and the body, with a default likewise.
        lever_mm: how far from its edge a lamina or a wedge is pressed. A cone fixes only the
            moment, and the default is the fingertip, where the force is least. For a slab of
            half-thickness t that stands a gap g above the table, give √(t² + g²).

    >>> from ridge_explorer import solve
    >>> grip(solve(1.2)).grabbed, grip(solve(1.8)).grabbed
    (False, True)
    """
    specimen, friction = setting_for(shape, specimen, friction)
    energy, radius_m = specimen.energy_j(shape), specimen.radius_mm * 1e-3
    newtons = unit_energy_j(shape, specimen) / radius_m
    found = contacts_of(shape)
    found = found._replace(points=found.points * specimen.radius_mm, forces=found.forces * newtons)
    if lever_mm is not None:
        found = _pressed_at(shape, found, lever_mm)
    found = found.loaded()

    on_body = found.loaded("body")
    places, on_sheet = on_body.points, on_body.forces
    sizes = np.linalg.norm(on_sheet, axis=1)
    arms = np.linalg.norm(
        places if faces_of(shape.obstacles.body) is None else places[:, 1:], axis=1
    )
    squeeze = float(sizes.sum())
    pressed = squeeze > 0 and is_grabbed(shape.obstacles.body)  # a plate's force is its weight
    error = squeeze_error(shape, squeeze, energy / radius_m) if pressed else 0.0
    grabbed = shape.converged and friction_cones.grabs(-on_sheet, friction)
    weight = friction_cones.greatest_weight(-on_sheet, friction) if grabbed else 0.0
    moments = np.vstack([np.cross(found.points, found.forces), _couple_n_mm(shape, specimen)])
    return Grip(
        grabbed=grabbed,
        message=_verdict(shape, on_sheet, error, friction, weight if grabbed else None),
        squeeze_n=squeeze,
        squeeze_error_n=error,
        lever_mm=float(sizes @ arms / squeeze) if pressed else math.nan,
        weight_n=weight,
        touches=tuple(map(str, found.kinds)),
        points_mm=found.points,
        forces_n=found.forces,
        apex_reaction_n=-found.forces.sum(0),
        moment_error=float(np.abs(moments.sum(0)).max() / np.abs(moments).max(initial=1e-300)),
        energy_j=energy,
        ridge_energy_j=specimen.ridge_energy_j(shape) if traits_of(shape).has_apex else math.nan,
        specimen=specimen,
        friction=friction,
        _shape=shape,
    )


def thin_limit() -> str:
    """What follows each force of the cone. notebooks/cone-against-film.ipynb has the figures."""
    return (
        "This is the thin limit. A real film touches later and squeezes less: a third as much at "
        f"μ = 1.6, if it is 1/200 of its radius thick. For its value, use {wording.the_film()}."
    )


def _couple_n_mm(shape: Shape, specimen: Specimen) -> Reals:
    return couple_on(shape) * unit_energy_j(shape, specimen) * 1e3


def setting_for(
    shape: Shape, specimen: Specimen | None, friction: float | None
) -> tuple[Specimen, float]:
    """The checked specimen and friction. For the shape of a design, the defaults are its own."""
    checks.instance("shape", shape, Shape, "a Solution")
    _, usual = design_setting(shape) or (None, shape.obstacles.friction or FRICTION)
    return specimen_for(shape, specimen), check_friction(usual if friction is None else friction)


def check_setting(specimen: object, friction: object) -> float:
    """The friction as a float, once both arguments are known to be good."""
    checks.instance("specimen", specimen, Specimen)
    return check_friction(friction)


def _pressed_at(shape: Shape, found: Contacts, lever_mm: object) -> Contacts:
    """The same moments, with the body's forces moved along their ridges to the given arm."""
    if not traits_of(shape).has_apex:
        checks.refuse("lever_mm", lever_mm, "None for a film, which finds where it presses")
    if faces_of(shape.obstacles.body) is None:
        checks.refuse("lever_mm", lever_mm, "None unless the body is a Lamina or a Wedge")
    moved = (found.kinds == "body") & found.forces.any(1)
    arms = np.linalg.norm(found.points[moved, 1:], axis=1)
    reach = arms.min(initial=1e4)
    lever = checks.real("lever_mm", lever_mm, 1e-6, reach, unit=", as far as the fingers reach")
    scale = np.ones((len(moved), 1))
    scale[moved, 0] = lever / arms
    return found._replace(points=found.points * scale, forces=found.forces / scale)


def _verdict(
    shape: Shape, on_sheet: Reals, error: float, friction: float, weight: float | None
) -> str:
    """The grip in words. The `weight` that it holds is None if the body is not grabbed."""
    is_thin_limit = own_specimen(shape) is None
    if shape.obstacles.body is None:
        return "There is no body to grab."
    if not shape.converged:
        return "The shape has not converged, so there is no verdict on its grip."
    if isinstance(plate := shape.obstacles.body, Plate) and (own := own_specimen(shape)):
        stroke = height_of(plate) * own.radius_mm - own.thickness_mm
        weight_n = wording.quantity(plate.weight_n, "N")
        return f"The film holds {weight_n} at {stroke:.3g} mm above its place on the flat film."
    if isinstance(shape, FilmSolution) and shape.obstacles.weight_g is not None:
        moved = ", ".join(f"{x:.3g}" for x in shape.object_shift_mm.round(4) + 0)
        pressed = wording.with_error(np.linalg.norm(on_sheet, axis=1).sum(), error, "N")
        touch = (
            f"The film presses on it with {pressed}." if len(on_sheet) else "It is off the film."
        )
        return f"The free object has moved by ({moved}) mm, and is at rest. {touch}"
    if not len(on_sheet):
        if is_thin_limit:
            return "Not grabbed: no finger presses on the body, even in the thin limit."
        return "Not grabbed: the film does not press on the body."
    squeeze = wording.with_error(np.linalg.norm(on_sheet, axis=1).sum(), error, "N")
    if weight is not None:
        verdict = (
            f"Grabbed with a squeeze of {squeeze}. At a friction of {friction:g} it holds a "
            f"weight of up to {wording.quantity(weight, 'N')}."
        )
    elif friction_cones.opposed(on_sheet):
        verdict = (
            f"Not grabbed: the fingers press with {squeeze}, but at a friction of {friction:g} "
            "the body slips out."
        )
    else:
        verdict = f"Not grabbed: the sheet presses with {squeeze}, but from one side only."
    if is_thin_limit:
        return f"{verdict} The ± is the error of {quantities_of(shape)['n']} ridges. {thin_limit()}"
    return verdict + " The ± is the error of the mesh." * math.isfinite(error)


class GripChecker:
    """Finds the reasons to doubt a grip, or each grip of a sweep in turn."""

    def __init__(self) -> None:
        self._unwalled: Solution | None = None  # where the next comparison goes on from

    def warnings(self, found: Grip) -> tuple[str, ...]:
        """Each reason as a few sentences."""
        shape = found._shape
        doubts = (_of_the_solve(shape), self._of_the_virtual_lamina(found), _of_its_weight(found))
        return (*filter(None, doubts), *found.specimen.warnings(shape))

    def _of_the_virtual_lamina(self, found: Grip) -> str:
        """That wall can bear no load, and still keep a finger from leaning over."""
        shape = found._shape
        if not (shape.obstacles.virtual_lamina and shape.converged):
            return ""
        sizes = np.linalg.norm(found.forces_n, axis=1)
        on_wall = sizes[np.array(found.touches, str) == "virtual lamina"]
        if isinstance(shape, FilmSolution):
            on_the_rest = sizes[np.isin(found.touches, ("pin", "body"))].sum()
            loaded = on_wall.sum() > FILM_WALL_LOAD * on_the_rest
            without = replace(shape.obstacles, virtual_lamina=False)
            stable = is_stable(replace(iterate_of(shape), obstacles=without))
            effect = "" if stable else "Without the virtual lamina this shape would be unstable."
        else:
            assert isinstance(shape, Solution)
            # A fingertip between two ridges leans on it with a force that falls like δ.
            loaded = (on_wall > fan_of(shape).sector_angle * sizes.max(initial=0)).any()
            effect = self._effect_of_the_wall(found, shape) if found.squeeze_n else ""
        findings = list(filter(None, ["The virtual lamina bears a load." * bool(loaded), effect]))
        if not findings:
            return ""
        other = wording.choice("virtual_lamina", False)
        return " ".join([*findings, f"A real gripper has none: compare the shape with {other}."])

    def _effect_of_the_wall(self, found: Grip, shape: Solution) -> str:
        """What changes if the sheet is activated with no virtual lamina, or "" if little does."""
        obstacles = replace(shape.obstacles, virtual_lamina=False)
        model = plan(shape.sheet, shape.n, obstacles, max_steps=UNWALLED_STEPS)
        unwalled = completed(Continuation(self._unwalled).to(model.within(Scope.PATH)))
        self._unwalled = unwalled if unwalled.converged else None
        if not unwalled.converged:
            return "The virtual lamina may decide this grip: a short solve found no shape without."
        own, other = (
            grip(x, specimen=found.specimen, friction=found.friction) for x in (shape, unwalled)
        )
        uncertain, change = 2 * own.squeeze_error_n, other.squeeze_n - own.squeeze_n
        decides = "The virtual lamina decides this grip: without it the"
        if max(own.squeeze_n, other.squeeze_n) <= uncertain:
            return ""
        if other.grabbed != own.grabbed:
            return f"{decides} body is {'grabbed' if other.grabbed else 'not grabbed'}."
        if abs(change) > NOTABLE_CHANGE * own.squeeze_n + uncertain:
            way = "more" if change > 0 else "less"
            return f"{decides} squeeze is {abs(change) / own.squeeze_n:.0%} {way}."
        return ""


def _of_the_solve(shape: Shape) -> str:
    if not shape.converged:
        return f"These forces are not in balance. {shape.status.message}"
    return {
        Stability.MINIMUM: "",
        Stability.SADDLE: "The shape is a saddle, so a real sheet would not stay in it.",
        Stability.UNKNOWN: "The shape is in balance, but it is not known to be stable.",
    }[shape.stability]


def _of_its_weight(found: Grip) -> str:
    area_mm2 = flat_sheet_of(found._shape, found.specimen).area_mm2
    weight = weight_n(found.specimen, found._shape.sheet, area_mm2)
    if not 0 < found.squeeze_n < weight or "weight" in found.touches:
        return ""
    return (
        f"The sheet's own weight, {wording.quantity(weight, 'N', 2)} at "
        f"{found.specimen.density_kg_m3:g} kg/m³, is more than its squeeze. This solve leaves "
        "gravity out, and a real sheet may sag. Make it thicker, stiffer or smaller."
    )
