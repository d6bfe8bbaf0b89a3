"""Films for the tests and the benchmarks, and the reference values in data/films.csv.

Those are from an independent Ritz solver (Fourier × Chebyshev) of the same energy on a ring with a
core of 0.1 R. Lengths are in radii, energies in G t³ and forces in G t³/R. Each is one local
minimum, and so an upper bound. That solver's contact is at the middle surface.
"""

import csv
import functools
import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

import ridge_explorer as rx
from ridge_explorer.film.newton.descent import Newton
from ridge_explorer.film.terms.edge import Edge
from ridge_explorer.film.terms.loads import DeadLoad

RADIUS = 10.0
FREE, TABLE = rx.Obstacles(None, table=False), rx.Obstacles(None)
SCENES = {
    "free": FREE,
    "lamina": rx.Obstacles(),
    "wedge-20": rx.Obstacles(rx.Wedge(math.radians(20))),
}


def specimen(thickness):
    return rx.Specimen(RADIUS, thickness * RADIUS, 0.1 * RADIUS, 1.0)


def film(pattern, thickness=0.02, **options):
    """Weightless, as the references are, unless it is told otherwise."""
    return rx.Film(pattern, specimen(thickness), **{"gravity": False} | options)


def formula(text, lambda1=0.9, nu=0.5):
    return rx.DirectorField.from_formula(text, lambda1, nu=nu)


def solved(pattern, thickness=0.02, obstacles=FREE, **options):
    return _solved(film(pattern, thickness, **options), obstacles)


@functools.cache
def _solved(made, obstacles):
    """Equal films share one solve, however their arguments were spelled."""
    shape = rx.solve(made, obstacles=obstacles)
    assert shape.converged
    assert shape.stability is rx.Stability.MINIMUM
    return shape


def squeeze(shape):
    """In G t³/R."""
    return rx.grip(shape).squeeze_n * RADIUS * 1e-3 * shape.energy / shape.energy_j


def even_load(elements, edge, force):
    """The term of a `force`, (3,), that is spread along an edge."""
    along = Edge(elements, elements.sides_on(edge), 4)
    return DeadLoad(np.outer(along.lengths @ along.value / along.lengths.sum(), force))


def minimum(potential, shape):
    newton = Newton(potential, shape)
    for _ in range(300):
        newton.step(1e-8)
        if newton.converged:
            return newton.state
    raise AssertionError("no minimum")


def plate(load, thickness=0.02):
    """The table, and a plate whose weight is `load` in G t³/R."""
    return rx.Obstacles(rx.Plate(load * (thickness * RADIUS) ** 3 / 3 / RADIUS))


class Row(NamedTuple):
    scene: str
    pattern: str
    thickness: float
    lambda1: float
    nu: float
    load: float
    energy: float
    height: float
    squeeze: float
    basis_change: float

    def solved(self):
        kind, value = self.pattern.split("=")
        if kind == "alpha":
            pattern = rx.Hedgehog(math.radians(float(value)), self.lambda1, nu=self.nu)
        else:
            pattern = formula(f"{value} theta", self.lambda1, self.nu)
        among = plate(self.load, self.thickness) if self.load else SCENES[self.scene]
        return solved(pattern, self.thickness, among)

    @property
    def energy_at_faces(self):
        """Each face stops half a thickness early, which costs about this."""
        return self.energy + self.squeeze * self.thickness

    def __str__(self):
        return f"{self.scene}-{self.pattern}-{self.thickness}-{self.lambda1}-{self.load:g}"


with (Path(__file__).parent / "data" / "films.csv").open() as file:
    ROWS = [
        Row(scene, pattern, *(float(x or "nan") for x in numbers))
        for scene, pattern, *numbers in list(csv.reader(file))[1:]
    ]
