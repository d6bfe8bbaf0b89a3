"""Jobs for the film, in words that every release since 0.2.0 knows. `release.py` times them.

python benchmarks/jobs.py SHIFT NAME...    one line of JSON to a job; SHIFT is added to each stretch
"""

import json
import math
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import shapely

import ridge_explorer as rx

ARRAY = "atan2(1.5y - floor(1.5y + 0.5), 1.5x - floor(1.5x + 0.5)) + 90°"
FREE, TABLE = rx.Obstacles(None, table=False), rx.Obstacles(None)
HOLES = shapely.Polygon([(9, 0), (5, 8), (-4, 8.5), (-9, 1), (-5, -8), (4.5, -7.5)]).difference(
    shapely.MultiPoint([(0, 0), (4, 3), (-3.5, -4)]).buffer(1.2)
)
SLOWEST = "a ball", "an anticone that touches itself", "nine cones"


def film(pattern: Any, thickness_mm: float, gravity: bool = False, **options: Any) -> rx.Film:
    """Of 10 mm radius and 1 MPa."""
    specimen = rx.Specimen(10, thickness_mm, 1, 1.0, 1200)
    return rx.Film(pattern, specimen, gravity=gravity, **options)


def suite(shift: float = 0.0) -> dict[str, tuple[list[rx.Film], rx.Obstacles]]:
    """Twelve jobs. Where one has several films, each goes on from the last."""

    def spiral(degrees: float, stretch: float, nu: float = 0.5) -> rx.Hedgehog:
        return rx.Hedgehog(math.radians(degrees), stretch + shift, nu=nu)

    def formula(text: str, stretch: float) -> rx.DirectorField:
        return rx.DirectorField.from_formula(text, stretch + shift, nu=0.5)

    slider = [film(spiral(0, 0.79 - 0.004 * k, 1), 0.1) for k in range(11)]
    plate = rx.Obstacles(rx.Plate.from_grams(2))
    return {
        "the paper's scene": ([film(spiral(20, 0.712, 1), 0.05)], rx.Obstacles()),
        "ten steps of a slider": (slider, rx.Obstacles()),
        "a ball": ([film(spiral(6, 0.74, 1), 0.1)], rx.Obstacles(rx.Ball(0.22, 0.55))),
        "a free anticone": ([film(spiral(0, 0.8), 0.1)], FREE),
        "an anticone that touches itself": ([film(spiral(0, 0.63, 1), 0.3)], FREE),
        "a solid cone": ([film(spiral(90, 0.66), 0.5, outline="disk")], FREE),
        "a cone under a plate": ([film(spiral(90, 0.85), 0.4)], plate),
        "charge -1": ([film(formula("-theta", 0.85), 0.2, outline="disk")], FREE),
        "nine cones": ([film(formula(ARRAY, 0.9), 0.2, outline=(20, 20))], FREE),
        "a plate with holes": ([film(formula("x*y + 0.6*y", 0.8), 0.2, outline=HOLES)], FREE),
        "under its own weight": ([film(spiral(10, 0.85), 0.2, gravity=True)], TABLE),
        "a glued rim": ([film(spiral(0, 0.9), 0.2, mount="rim")], TABLE),
    }


def solving(films: list[rx.Film], obstacles: rx.Obstacles) -> Callable[[], float]:
    """The work that is timed, which gives the energy. The first of several films is not in it."""
    start = rx.solve(films[0], obstacles=obstacles) if len(films) > 1 else None

    def work() -> float:
        shape = start
        for one in films[len(films) > 1 :]:
            shape = rx.solve(one, obstacles=obstacles, start=shape)
        assert shape
        return shape.energy_j if shape.converged else math.nan

    return work


def designs(shift: float = 0.0) -> dict[str, Callable[[], float]]:
    """Each gives its result: the error in mm, the buckling load in N, or the grams held."""
    flat = film(rx.DirectorField.from_formula("0", 0.8 + shift, nu=0.5), 0.2, outline="disk")
    cone = film(rx.Hedgehog(math.pi / 2, 0.85 + shift, nu=0.5), 0.2)
    soft = rx.Specimen(10, 0.05, 1, 1.0, 1200)
    gripper = partial(rx.design_gripper, rx.Ball(0.2, 0.5), 0.5, 0.68 + shift, specimen=soft)
    return {
        "find_pattern": lambda: rx.find_pattern("sqrt(1.5^2 - r^2)", flat).error_mm,
        "lift": lambda: rx.lift(cone).buckling_n,
        "design_gripper": lambda: gripper().holds_g,
    }


def compile_programs() -> None:
    """Small films with weight, a body, a seam and contact, so that no job waits for a compiler."""
    for pattern in (rx.Hedgehog(0, 0.55), rx.DirectorField.wedges(4, 0.8)):
        rx.solve(film(pattern, 0.8, gravity=True, resolution=0.3), obstacles=rx.Obstacles())


if __name__ == "__main__":
    compile_programs()
    shift, *names = sys.argv[1:]
    solves, others = suite(float(shift)), designs(float(shift))
    for name in names:
        work = solving(*solves[name]) if name in solves else others[name]
        began, result = time.perf_counter(), work()
        print(json.dumps([name, time.perf_counter() - began, result]), flush=True)
