"""How hard a shape grips, in newtons, and whether that holds the body."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ridge_explorer import checks
from ridge_explorer.solver.solution import Solution
from ridge_explorer.solver.status import Stability
from ridge_explorer.studies import holding
from ridge_explorer.studies.contacts import Contacts, contacts
from ridge_explorer.studies.specimen import EXAMPLE, Specimen

FRICTION = 0.5  # an example, like the specimen


@dataclass(frozen=True, eq=False)
class Grip:
    """The forces on a folded specimen. The apex is the origin.

    Attributes:
        grabbed: opposing contacts can hold the body within their friction cones.
        message: the verdict in words.
        squeeze_n: the sum of the normal forces on the body, so twice that of one of two fingers.
        lever_mm: the arm at which they act, averaged by force: from the edge of a lamina or a
            wedge, and from the apex for other bodies. It is NaN where nothing presses.
        weight_n: the greatest weight that can hang in the grip, pulling away from the palm.
        touches: what bears on the sheet at each contact: "table", "pin", "body",
            "virtual lamina" or "self".
        points_mm: where, (k, 3).
        forces_n: the force on the sheet at each, (k, 3).
        apex_reaction_n: the force that holds the apex, (3,).
        moment_error: the net moment about the apex over the largest single one. It should be 0.
        energy_j: the bending energy of the smooth sheet.
        ridge_energy_j: the paper's total ridge energy, which falls like 1/N.
        warnings: reasons to doubt these numbers.
    """

    grabbed: bool
    message: str
    squeeze_n: float
    lever_mm: float
    weight_n: float
    touches: tuple[str, ...]
    points_mm: NDArray[np.float64]
    forces_n: NDArray[np.float64]
    apex_reaction_n: NDArray[np.float64]
    moment_error: float
    energy_j: float
    ridge_energy_j: float
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return " ".join([f"<Grip: {self.message}", *self.warnings]) + ">"


def grip(
    shape: Solution,
    *,
    specimen: Specimen = EXAMPLE,
    friction: float = FRICTION,
    lever_mm: float | None = None,
) -> Grip:
    """The forces with which a shape presses on its body and on all else that it touches.

    Args:
        shape: a solution.
        specimen: the real sheet. The default is an example.
        friction: the coefficient between the sheet and the body. The default is an example.
        lever_mm: how far from its edge a lamina or a wedge is pressed. A cone fixes only the
            moment, and the default is the fingertip, where the force is least. For a slab of
            half-thickness t that stands a gap g above the table, give √(t² + g²).

    >>> from ridge_explorer import solve
    >>> grip(solve(1.2)).grabbed, grip(solve(1.8)).grabbed
    (False, True)
    """
    friction = check_setting(specimen, friction)
    energy = specimen.energy_j(shape)
    newtons = specimen._joules_per_unit(shape) / (specimen.radius_mm * 1e-3)
    kinds, points, forces = contacts(shape)
    found = Contacts(kinds, points * specimen.radius_mm, forces * newtons)
    if lever_mm is not None:
        found = _pressed_at(shape, found, lever_mm)
    found = found.loaded()

    _, places, on_sheet = found.loaded("body")
    sizes = np.linalg.norm(on_sheet, axis=1)
    arms = np.linalg.norm(places if shape.obstacles._faces is None else places[:, 1:], axis=1)
    squeeze = float(sizes.sum())
    grabbed = shape.converged and holding.grabs(-on_sheet, friction)
    weight = holding.greatest_weight(-on_sheet, friction) if grabbed else 0.0
    moments = np.cross(found.points, found.forces)
    return Grip(
        grabbed=grabbed,
        message=_verdict(shape, on_sheet, friction, grabbed, weight),
        squeeze_n=squeeze,
        lever_mm=float(sizes @ arms / squeeze) if squeeze else math.nan,
        weight_n=weight,
        touches=tuple(map(str, found.kinds)),
        points_mm=found.points,
        forces_n=found.forces,
        apex_reaction_n=-found.forces.sum(0),
        moment_error=float(np.abs(moments.sum(0)).max() / np.abs(moments).max(initial=1e-300)),
        energy_j=energy,
        ridge_energy_j=specimen.ridge_energy_j(shape),
        warnings=(*_doubts(shape, found), *specimen.warnings(shape)),
    )


def check_setting(specimen: object, friction: object) -> float:
    """The friction as a float, once both arguments are known to be good."""
    checks.instance("specimen", specimen, Specimen)
    return check_friction(friction)


def check_friction(friction: object) -> float:
    """The coefficient as a float."""
    return checks.real("friction", friction, 0, 100)


def _pressed_at(shape: Solution, found: Contacts, lever_mm: object) -> Contacts:
    """The same moments, with the body's forces moved along their ridges to the given arm."""
    if shape.obstacles._faces is None:
        checks.refuse("lever_mm", lever_mm, "None unless the body is a Lamina or a Wedge")
    moved = (found.kinds == "body") & found.forces.any(1)
    arms = np.linalg.norm(found.points[moved, 1:], axis=1)
    reach = arms.min(initial=1e4)
    lever = checks.real("lever_mm", lever_mm, 1e-6, reach, unit=", as far as the fingers reach")
    scale = np.ones((len(moved), 1))
    scale[moved, 0] = lever / arms
    return Contacts(found.kinds, found.points * scale, found.forces / scale)


def _verdict(
    shape: Solution, on_sheet: NDArray[np.float64], friction: float, grabbed: bool, weight: float
) -> str:
    squeeze = np.linalg.norm(on_sheet, axis=1).sum()
    if shape.obstacles.body is None:
        return "There is no body to grab."
    if not shape.converged:
        return "The shape has not converged, so there is no verdict on its grip."
    if not squeeze:
        return "Not grabbed: no finger presses on the body."
    if grabbed:
        return (
            f"Grabbed with a squeeze of {squeeze:.3g} N. At a friction of {friction:g} it holds a "
            f"weight of up to {weight:.3g} N."
        )
    if not holding.opposed(on_sheet):
        return f"Not grabbed: the sheet presses with {squeeze:.3g} N, but from one side only."
    return (
        f"Not grabbed: the fingers press with {squeeze:.3g} N, but at a friction of {friction:g} "
        "the body slips out."
    )


def _doubts(shape: Solution, found: Contacts) -> list[str]:
    doubts = []
    if not shape.converged:
        doubts.append(f"These forces are not in balance. {shape.status.message}")
    if shape.stability is Stability.SADDLE:
        doubts.append("The shape is a saddle, so a real sheet would not stay in it.")
    sizes = np.linalg.norm(found.forces, axis=1)
    # A fingertip that settles between two ridges leans on it with a force that falls like δ.
    notable = shape._fan.sector_angle * sizes.max(initial=0)
    if (sizes[found.kinds == "virtual lamina"] > notable).any():
        doubts.append(
            "The virtual lamina bears a load, and a real gripper has none. Compare the shape "
            "with virtual_lamina=False."
        )
    return doubts
