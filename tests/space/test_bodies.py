"""Bodies: their checks, their gaps and their meshes."""

import math
import shutil
import subprocess
import sys
from pathlib import Path

import independent
import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ridge_explorer as rx
from ridge_explorer.space.bodies import body
from ridge_explorer.space.bodies.body import arguments_of, sizes_of


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rx.Ball(0.3, 0.3), "more than the radius, 0.3; got 0.3.*ball touches the flat"),
        (lambda: rx.Rod(0.3, -1), "rod touches the flat disk or its apex"),
        (lambda: rx.Ball(0, 0.5), "radius must be a number from 0.01 to 10 disk radii; got 0"),
        (lambda: rx.Ball(0.1, math.nan), "height must be .* got nan"),
        (lambda: rx.Ball(0.1, 0.5, x="0"), "x must be .* got '0'"),
        (lambda: rx.Rod(0.1, 0.5, azimuth=45), "azimuth must be .* radians; got 45"),
        (lambda: rx.Wedge(10), "half_angle must be .* radians; got 10"),
        (lambda: rx.Wedge(-0.1), "half_angle must be"),
        (lambda: rx.Wedge(1.0, 0.5), "no face leans by more than 80°; got 0.5"),
        (lambda: rx.Obstacles("lamina"), "body must be a Ball, a Lamina"),
        (lambda: rx.Obstacles(rx.Lamina), "body must be a Ball, a Lamina"),
        (lambda: rx.Obstacles(table="no"), "table must be True or False; got 'no'"),
        (lambda: body.build("cube", {}), "body must be one of"),
    ],
)
def test_bad_bodies_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_the_virtual_lamina_comes_with_a_body():
    assert rx.Obstacles() == rx.Obstacles(rx.Lamina(), table=True, virtual_lamina=True)
    assert not rx.Obstacles(None).virtual_lamina
    assert rx.Obstacles(None, virtual_lamina=True).virtual_lamina


@pytest.mark.parametrize("kind", ["lamina", "wedge", "ball", "rod"])
def test_a_body_is_made_again_from_its_settings(kind):
    made = body.build(kind, {})
    assert body.build(kind, sizes_of(made)) == made == type(made)(**arguments_of(made))
    vertices, faces = made._mesh(1.0)
    assert np.isfinite(vertices).all()
    assert faces.max() < len(vertices)


@jax.jit
def approaches(solid, tips):
    return jax.vmap(solid.approach)(
        jax.numpy.stack([0 * tips, tips, jax.numpy.roll(tips, -1, 0)], 1)
    )


numbers = st.floats(0.02, 0.3), st.floats(0.35, 1.2), st.floats(-0.6, 0.6), st.floats(-0.6, 0.6)


@given(st.builds(rx.Ball, *numbers) | st.builds(rx.Rod, *numbers), st.floats(0, 0.3))
def test_the_least_gap_is_the_distance_to_the_sheet(solid, rise):
    t = 2 * np.pi * np.arange(12) / 12 + 0.1
    tips = np.column_stack([np.cos(t), np.sin(t), rise * np.sin(t) ** 2]) * 0.8
    with jax.enable_x64(True):
        gaps = np.asarray(approaches(solid._solid(), tips).gap)
    assert gaps.min() == pytest.approx(independent.solid_gaps(tips, solid).min(), abs=1e-9)


NEW_BODY = """
from dataclasses import dataclass
from ridge_explorer.space.bodies.body import Body, Dimension
from ridge_explorer.space.bodies.wedge import Wedge


@dataclass(frozen=True)
class Blade(Body):
    bevel: float
    _dimensions = (Dimension("bevel", "The angle of its edge", 0, 40, 10, angle=True),)

    def _faces(self):
        return Wedge(self.bevel / 2)._faces()

    def _mesh(self, reach):
        return Wedge(self.bevel / 2)._mesh(reach)
"""


@pytest.mark.slow
def test_a_new_body_takes_one_new_file(tmp_path):
    shutil.copytree(Path(rx.__file__).parent, tmp_path / "ridge_explorer")
    (tmp_path / "ridge_explorer/space/bodies/blade.py").write_text(NEW_BODY)
    uses = """
import ridge_explorer as rx
from ridge_explorer.app.state import links
from ridge_explorer.cli.main import main
assert main("solve --mu 1.5 --body blade --bevel 20 -o a.json -o a.glb".split()) == 0
shape = rx.load("a.json")
assert links.read("body=blade&bevel=20")[0].obstacles == shape.obstacles
app = rx.explore(shape)
app._open("Grab")
print(shape.energy)
"""
    run = subprocess.run([sys.executable, "-c", uses], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    wedge = rx.solve(1.5, obstacles=rx.Obstacles(rx.Wedge(math.radians(10))))
    assert float(run.stdout.split()[-1]) == pytest.approx(wedge.energy, rel=1e-10)


@given(st.builds(rx.Rod, *numbers), st.floats(0, 2))
def test_a_rod_pierces_a_sheet_if_its_axis_meets_it(rod, rise):
    t = 2 * np.pi * np.arange(6) / 6 + 0.1
    tips = np.column_stack([np.cos(t), np.sin(t), rise * np.sin(t) ** 2])
    triangles = np.stack([0 * tips, tips, np.roll(tips, -1, axis=0)], 1)
    meets = independent.solid_gaps(tips, rod).min() < 1e-7 - rod.radius
    assert rod._solid().pierces(triangles) == meets
