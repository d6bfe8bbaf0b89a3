"""Layered films for the tests and the benchmarks, and the reference values in data/ribbons.csv.

Those are of endless ribbons in three-dimensional neo-Hookean elasticity, with no plate assumption.
A ribbon's `layers` are parted by bars. Each has its thickness in mm, its modulus in MPa, λ₁, and in
degrees its director, twist and upper tilt. Per flat mm its section turns by `turn`, and moves along
the screw's axis by `advance`, which is positive for a right hand.
"""

import csv
import functools
import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial.transform import Rotation

import ridge_explorer as rx

INK = rx.Material([25, 100], [1, 0.8], youngs_modulus_mpa=1.5, name="ink")
PDMS = rx.Material.passive(youngs_modulus_mpa=2.25, density_kg_m3=1030, name="PDMS")
BILAYER = (rx.Layer(PDMS, 0.2), rx.Layer(INK, 0.1))
DISK = shapely.Point(0, 0).buffer(10, 64)


def stretching(lambda1, modulus=1.0, **more):
    """A material that has this stretch at the stimulus 1."""
    return rx.Material([0, 1], [1, lambda1], youngs_modulus_mpa=modulus, **more)


@functools.cache
def solved(film):
    shape = rx.solve(film)
    assert shape.converged
    return shape


def timoshenko(strain, lower_mm, upper_mm, lower_mpa, upper_mpa):
    """The curvature of a bimetal whose upper layer shrinks by a `strain` (Timoshenko, 1925)."""
    m, n, total = lower_mm / upper_mm, lower_mpa / upper_mpa, lower_mm + upper_mm
    return (
        6 * strain * (1 + m) ** 2 / total / (3 * (1 + m) ** 2 + (1 + m * n) * (m**2 + 1 / (m * n)))
    )


def screw(shape, share=0.25):
    """The turn and the advance per flat mm, over a `share` of a ribbon's length about its middle."""
    length, width = np.ptp(shape.flat_points_mm, axis=0)
    x, step = np.linspace(-share * length / 2, share * length / 2, 41, retstep=True)
    centres = np.c_[x, 0 * x]
    along, across = (
        shape.place_mm(centres + way) - shape.place_mm(centres - way)
        for way in width / 100 * np.eye(2)
    )
    normals = np.cross(along, across)
    frames = np.stack([along, np.cross(normals, along), normals], -1)
    frames = Rotation.from_matrix(frames / np.linalg.norm(frames, axis=1, keepdims=True))
    turn = (frames[1:] * frames[:-1].inv()).as_rotvec().mean(0) / step
    motion = np.diff(shape.place_mm(centres), axis=0).mean(0) / step
    return np.linalg.norm(turn), motion @ turn / np.linalg.norm(turn)


class Ribbon(NamedTuple):
    name: str
    width: float
    layers: str
    turn: float
    advance: float
    curvature: float

    def film(self):
        """Ten widths long, or most of one turn if it is a roll."""
        layers = []
        for text in self.layers.split("|"):
            thickness, modulus, lambda1, *degrees = map(float, text.split())
            director, twist, tilt = np.radians(degrees)
            material = stretching(lambda1, modulus)
            layers.append(rx.Layer(material, thickness, director, twist=twist, tilt=(0, tilt)))
        longest = 0.9 * 2 * math.pi / self.turn if abs(self.advance) < 0.1 else math.inf
        return rx.Film(layers, outline=(min(10 * self.width, longest), self.width)).at(1)


with (Path(__file__).parent / "data" / "ribbons.csv").open() as file:
    RIBBONS = [
        Ribbon(name, float(width), layers, *map(float, numbers))
        for name, width, layers, *numbers in list(csv.reader(file))[1:]
    ]
