"""What a user's file costs: a tiny step in an outline, and a mesh of a million triangles.

python benchmarks/reading.py [step] [mesh]
"""

import math
import tempfile
from pathlib import Path

import shapely
import trimesh
from timing import race, report, run

import ridge_explorer as rx


def step() -> None:
    """A cone on a square, with and without a step of 1 µm in one side."""
    pattern, specimen = rx.Hedgehog(math.pi / 2, 0.85, nu=0.5), rx.Specimen(thickness_mm=0.4)
    square = shapely.box(-8, -8, 8, 8)
    stepped, plain = race(
        *(
            lambda outline=outline: rx.solve(rx.Film(pattern, specimen, outline=outline))
            for outline in (square | shapely.box(0, 0, 8.001, 8), square)
        )
    )
    report("a step of 1 µm", f"{stepped:.2f} s against {plain:.2f} s", stepped / plain, most=1.5)


def mesh() -> None:
    """Reading, checking and simplifying an STL, against trimesh's reading alone."""
    with tempfile.TemporaryDirectory() as folder:
        trimesh.creation.torus(3, 1, 1000, 500).export(path := Path(folder, "torus.stl"))
        ours, bare = race(lambda: rx.MeshBody(path), lambda: trimesh.load_mesh(path), turns=2)
        print(rx.MeshBody(path).notes[1])
    report("a million triangles", f"{ours:.1f} s against {bare:.1f} s", ours / bare, most=5)


if __name__ == "__main__":
    run({"step": step, "mesh": mesh}, __doc__)
