"""The cone's proposals for a gripper: its size, and how far from the palm the object stands."""

import math
from collections.abc import Generator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ridge_explorer import checks
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog, alpha_for
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.space.bodies.body import Body, beside
from ridge_explorer.space.bodies.mesh_body import MeshBody, as_it_stands
from ridge_explorer.space.bodies.round import Ball, Rod
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.studies.grip import Grip, grip
from ridge_explorer.studies.solve import solve

HIGHEST_MU = 1.85  # much past this, the halves of a finger press on each other
WIDTHS = (0.24, 0.19, 0.15)  # the object's half-width, in disk radii
LEVERS = (0.55, 0.7, 0.85)  # of a finger's length
THICKNESSES = (0.025, 0.07)  # of the radius; any thicker, and the faces strain too much for a plate
CORE = 0.2  # of the radius; the sharpest bend is at the hole's edge
RIDGES = 48


class Part(NamedTuple):
    """An object with its half-width and half-height, in mm."""

    body: Body
    half_width: float
    half_height: float

    @classmethod
    def of(cls, body: object, specimen: Specimen) -> "Part":
        """A ball's or a rod's radius is in those of the `specimen`."""
        if isinstance(body, Ball | Rod):
            return cls(body, *[body.radius * specimen.radius_mm] * 2)
        if not isinstance(body, MeshBody):
            checks.refuse("body", body, "a Ball, a Rod or a MeshBody")
        sides = np.ptp(body.vertices_mm, axis=0) / 2
        return cls(body, float(sides[:2].max()), float(sides[2]))

    def placed(self, radius_mm: float, height: float) -> Body:
        """With its middle over the hub of a disk, at a `height` in radii."""
        if not isinstance(self.body, MeshBody):
            return self.rounded(radius_mm, height)
        vertices = self.body.vertices_mm
        shift = [0, 0, height * radius_mm] - (vertices.min(0) + vertices.max(0)) / 2
        return beside(as_it_stands((vertices + shift, self.body.triangles)), radius_mm)

    def rounded(self, radius_mm: float, height: float) -> Body:
        """The same, with a ball in the place of a mesh, which a cone cannot meet."""
        return (Rod if isinstance(self.body, Rod) else Ball)(self.half_width / radius_mm, height)


class Proposal(NamedTuple):
    """A disk of the least thickness, the object's height in radii, and what the cone holds."""

    specimen: Specimen
    height: float
    weight_n: float


def pattern_for(lambda1: float, nu: float) -> Hedgehog:
    """The hedgehog that gains as much angle as is of use."""
    strongest = Hedgehog(0.0 if lambda1 <= 1 else math.pi / 2, lambda1, nu=nu)
    alpha = alpha_for(HIGHEST_MU, lambda1, nu)
    if alpha is None:
        return strongest
    return replace(strongest, alpha=math.radians(round(math.degrees(alpha), 1)))


def proposals(
    part: Part, pattern: Hedgehog, material: Specimen, friction: float
) -> Generator[None, None, list[Proposal]]:
    """The best height for each size of disk whose cone presses, from the smallest disk up."""
    finger, found = math.sqrt(pattern.lambda1 * pattern.lambda2 / pattern.mu), []
    for width in WIDTHS:
        radius = float(f"{part.half_width / width:.3g}")
        sizes = {"thickness_mm": THICKNESSES[0] * radius, "core_mm": round(CORE * radius, 9)}
        specimen, tried = replace(material, radius_mm=radius, **sizes), []
        for lever in LEVERS:
            clear = part.half_height / radius + 2 * THICKNESSES[1]
            height = round(max(math.hypot(width, lever * finger), clear), 2)
            obstacles = Obstacles(part.rounded(radius, height))
            held = grip(
                solve(pattern, RIDGES, obstacles=obstacles), specimen=specimen, friction=friction
            )
            if held.squeeze_n:
                tried.append(Proposal(specimen, height, _guided_weight_n(held)))
            yield
        found += sorted(tried, key=lambda x: x.weight_n)[-1:]
    return found


def _guided_weight_n(held: Grip) -> float:
    """With no balance across z: a cone's fingers lean to one side, where a film's do not."""
    on_sheet = held.forces_n[np.array(held.touches) == "body"]
    return float((held.friction * np.linalg.norm(on_sheet[:, :2], axis=1) + on_sheet[:, 2]).sum())
