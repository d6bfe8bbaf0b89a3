"""A film's supports and loads: checking them, and the way from one setting of them to another."""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np
import scipy
import shapely

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.space import places
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.space.rig import Clamp, Force, Support

MOST = 64  # supports, and likewise loads
LONGEST_SHIFT, LONGEST_TURN = 0.1, 0.4  # in one step: of the film's radius, and in radians

Supports = tuple[Support, ...]


def listed(name: str, given: Any, kind: type, words: str) -> tuple[Any, ...]:
    """One of a `kind`, or several."""
    items = [given] if isinstance(given, kind) else checks.several(name, given, MOST, least=0)
    return tuple(checks.instance(f"{name}[{k}]", x, kind, words) for k, x in enumerate(items))


def places_of(
    supports: Supports, loads: tuple[Force, ...], outline: shapely.Polygon, hub: Any
) -> tuple[shapely.Geometry, ...]:
    """Where on an outline in mm each support is, and then each load."""
    found = []
    both: dict[str, Any] = {"mount": supports, "loads": loads}
    for name, items in both.items():
        for index, item in enumerate(items):
            try:
                found.append(place := places.on_film(item.place, outline, hub))
                if isinstance(item, Clamp) and not place.length:
                    raise InputError("is a point, and a Clamp needs a line or an area. Use a Pin.")
            except InputError as error:
                raise InputError(f"The place of {name}[{index}] {error}") from None
    for (i, one), (j, other) in itertools.combinations(enumerate(supports), 2):
        if len(common := shapely.get_coordinates(found[i].intersection(found[j]))):
            apart = targets(one, found[i], common) - targets(other, found[j], common)
            held = [axis not in one.slides + other.slides for axis in "xyz"]
            if np.abs(apart * held).max() > 1e-9 * outline.length:
                x, y = common[np.abs(apart * held).max(1).argmax()]
                raise InputError(
                    f"mount[{i}] and mount[{j}] contradict each other: both hold the point "
                    f"({x:.4g}, {y:.4g}) mm, and they move it to different places."
                )
    return tuple(found)


def targets(support: Support, place: shapely.Geometry, points: Reals) -> Reals:
    """Where a support at a `place` takes some flat points, (k, 2), in mm."""
    arms = np.pad(points - place.centroid.coords[0], ((0, 0), (0, 1)))
    return np.asarray(
        arms @ rotation_of(support) + [*place.centroid.coords[0], 0] + support.shift_mm
    )


def rotation_of(support: Support) -> Reals:
    """The matrix by which its `turn` multiplies row vectors."""
    return np.asarray(scipy.spatial.transform.Rotation.from_rotvec(support.turn).as_matrix().T)


def net_force_n(loads: tuple[Force, ...]) -> Reals:
    """Their sum, (3,), which is 0 along an axis where they balance."""
    forces = np.array([np.zeros(3), *(x.newtons for x in loads)])
    net = forces.sum(0)
    return np.asarray(net * (np.abs(net) > 1e-9 * np.abs(forces).max()))


def check_borne(
    supports: Supports, loads: tuple[Force, ...], weight_n: float, obstacles: Obstacles
) -> None:
    """Refuse a load along an axis on which neither a support nor the table can hold the film."""
    for axis, force in zip("xyz", net_force_n(loads) - [0, 0, weight_n], strict=True):
        on_table = obstacles.table and (force < 0 if axis == "z" else obstacles.friction > 0)
        if force and not on_table and all(axis in x.slides for x in supports):
            why = "every support slides along it" if supports else "the film has no mount"
            rough = " Give the table friction, or add a support." * (obstacles.table and axis != "z")
            raise InputError(
                f"Nothing bears the load along {axis}, since {why}. The film would run away.{rough}"
            )


def unmoved(supports: Supports) -> Supports:
    """The supports as they hold the flat film."""
    return tuple(replace(x, shift_mm=(0, 0, 0), turn=(0, 0, 0)) for x in supports)


def next_setting(here: Supports, goal: Supports, radius_mm: float) -> Supports:
    """The supports after one step toward the `goal`, on a film of this radius."""
    now, end = (np.array([[x.shift_mm, x.turn] for x in own]) for own in (here, goal))
    lengths = np.linalg.norm(end - now, axis=2) / [LONGEST_SHIFT * radius_mm, LONGEST_TURN]
    if (steps := np.ceil(lengths.max() - 1e-9)) <= 1:
        return goal
    moves = zip(goal, now + (end - now) / steps, strict=True)
    return tuple(replace(x, shift_mm=shift, turn=turn) for x, (shift, turn) in moves)
