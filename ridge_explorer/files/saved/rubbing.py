"""What a saved film needs of its history: a free object's pose, and the state of its friction."""

from dataclasses import replace
from typing import Any

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.files.saved.entry import Entry
from ridge_explorer.film.contact.gaps import KINDS
from ridge_explorer.film.contact.rubbing import FILM, NO_SPOTS, OBJECT, Rubbing, Spots
from ridge_explorer.film.iterate import Iterate
from ridge_explorer.space.bodies.pose import pose_of


def write(point: Iterate) -> dict[str, Any]:
    """Its keys in the film's entry. A film with neither has none."""
    found: dict[str, Any] = {}
    if point.obstacles.weight_g is not None:
        found["pose"] = pose_of(point.obstacles.body).tolist()
    if own := point.rubbing:
        spots = {name: x.tolist() for name, x in (own.spots or NO_SPOTS)._asdict().items()}
        found["rubbing"] = {
            "coefficients": own.shape.tolist(),
            "pose": own.pose.tolist(),
            "spots": spots if spots["kinds"] else None,
        }
    return found


def read(entry: Entry, point: Iterate) -> Iterate:
    """The `point` with what the film's entry has of these."""
    if point.obstacles.weight_g is not None:
        point = point.with_pose(_pose(entry["pose"]))
    if not (point.obstacles.friction and "rubbing" in entry.value):
        return point
    own = entry["rubbing"]
    shape = own["coefficients"].array(*point.shape.shape, low=-1e12, high=1e12)
    spots = own["spots"].optional(_spots) or NO_SPOTS
    return replace(point, rubbing=Rubbing(shape, _pose(own["pose"]), spots))


def _pose(entry: Entry) -> Reals:
    pose = entry.array(4, 3, low=-1e6, high=1e6)
    if not np.allclose(pose[1:] @ pose[1:].T, np.eye(3)) or np.linalg.det(pose[1:]) < 0:
        entry.refuse("a shift and then a rotation")
    return pose


def _spots(entry: Entry) -> Spots:
    count = len(kinds := entry["kinds"].indices(len(KINDS), None))
    spots = Spots(
        kinds,
        entry["sides"].indices(OBJECT + 1, count, 2),
        entry["normals"].array(count, 3, low=-1.01, high=1.01),
        entry["pressures"].array(count, low=0, high=1e30),
        *(
            entry[name].array(count, *getattr(NO_SPOTS, name).shape[1:], low=-1e6, high=1e6)
            for name in ("flat", "arms", "tangents")
        ),
    )
    if np.any(np.linalg.matrix_rank(spots.tangents[spots.sides == FILM], tol=1e-6) < 2):
        entry["tangents"].refuse("pairs that span a plane")
    return spots
