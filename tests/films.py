"""Films for the tests and the benchmarks, and the reference values in data/films.csv.

Those are from an independent Ritz solver (Fourier × Chebyshev) of the same energy on a ring with a
core of 0.1 R. Lengths are in radii, energies in G t³ and forces in G t³/R. Each is one local
minimum, and so an upper bound. That solver's contact is at the middle surface.
"""

import csv
import functools
import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import ridge_explorer as rx
from ridge_explorer.film import mounts
from ridge_explorer.film.contact import gaps
from ridge_explorer.film.definition import hub_edge
from ridge_explorer.film.newton.descent import Newton
from ridge_explorer.film.problem import resting_height
from ridge_explorer.film.solution import iterate_of, of_iterate, state_of
from ridge_explorer.solving.model import Budget

RADIUS = 10.0
FREE, TABLE = rx.Obstacles(None, table=False), rx.Obstacles(None)
SCENES = {
    "free": FREE,
    "table": FREE,  # until it is turned onto its rim
    "lamina": rx.Obstacles(),
    "wedge-20": rx.Obstacles(rx.Wedge(math.radians(20))),
}


def specimen(thickness):
    return rx.Specimen(RADIUS, thickness * RADIUS, 0.1 * RADIUS, 1.0)


def film(pattern, thickness=0.02, **options):
    return rx.Film(pattern, specimen(thickness), **options)


def formula(text, lambda1=0.9, nu=0.5):
    return rx.DirectorField.from_formula(text, lambda1, nu=nu)


@functools.cache
def solved(pattern, thickness=0.02, obstacles=FREE, **options):
    shape = rx.solve(film(pattern, thickness, **options), obstacles=obstacles)
    assert shape.converged
    assert shape.stability is rx.Stability.MINIMUM
    return shape


def squeeze(shape):
    """In G t³/R."""
    return rx.grip(shape).squeeze_n * RADIUS * 1e-3 * shape.energy / shape.energy_j


def even_load(on, edge, force):
    """The forces on the coefficients from a `force`, (3,), that is spread along an edge."""
    along = mounts.Edge(on, mounts.sides_on(on, edge), 4)
    return np.outer(along.lengths @ along.value / along.lengths.sum(), force)


def minimum(problem, shape):
    newton = Newton(problem, shape)
    for _ in range(300):
        newton.step(1e-8)
        if newton.converged:
            return newton.state
    raise AssertionError("no minimum")


def pressed(cone, load):
    """A free cone, stood on its rim on the table with a load on its inner edge."""
    point, flat = iterate_of(cone), np.linalg.norm(cone.flat_points_mm, axis=1)
    if cone.points_mm[flat.argmin(), 2] < cone.points_mm[flat.argmax(), 2]:
        point = replace(point, shape=point.shape * [1, -1, -1]).rested()
    point = replace(point, obstacles=TABLE)
    problem, state = state_of(of_iterate(point, Budget(0)))
    height, everywhere = resting_height(problem.material), np.arange(len(point.points))
    table = gaps.wall(everywhere, mounts.Z, height, gaps.TABLE)
    problem = replace(problem, contact=replace(problem.contact, walls=table))
    for share in (0.25, 1):
        loads = even_load(point.on, hub_edge(cone.film), [0, 0, -share * load])
        state = minimum(replace(problem, loads=loads), state.shape)
    return of_iterate(point.at(state), Budget(0))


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
        shape = solved(pattern, self.thickness, SCENES[self.scene])
        return pressed(shape, self.load) if self.load else shape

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
