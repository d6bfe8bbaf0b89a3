"""An object that lies on the palm."""

from dataclasses import replace

import pytest
import trimesh
from films import film

import ridge_explorer as rx

HAND = rx.Film(rx.Hedgehog(0, 0.72, nu=0.5), rx.Specimen(10, 0.5, 2, 2), resolution=0.9)
BALL = rx.Ball(0.25, 3)


@pytest.mark.slow
def test_the_threads_greatest_pull_is_the_weight_that_can_hang():
    found = rx.hold(HAND, rx.Rod(0.25, 3), 0.3, friction=0.8)
    assert (found.lifted, found.ending) == (True, "")
    assert rx.table(found).holds_g.max() == found.most_g
    assert found.holds_g[-1] < found.most_g / 4
    assert found.error_g < found.most_g / 4
    assert "is lifted" in found.message

    def hung(share):
        among = replace(found.shapes[0].obstacles, weight_g=-share * found.most_g)
        return rx.solve(HAND, obstacles=among, start=found.shapes[0])

    assert hung(0.8).converged
    assert hung(1.25).status is rx.Status.FALLS


@pytest.mark.slow
def test_a_mesh_is_set_down_from_anywhere():
    block = rx.MeshBody(trimesh.creation.box((5, 5, 2)))  # its centre is at the origin
    weak = film(rx.Hedgehog(0, 0.995, nu=0.5), 0.04, mount="hub", resolution=0.5)
    found = rx.hold(weak, block, 0.3)
    lowest = found.shapes[0].obstacles.body.vertices_mm[:, 2].min() + found.rise_mm[0]
    assert lowest == pytest.approx(0.4, rel=0.15)
    assert not found.lifted
    assert "falls out" in found.message


@pytest.mark.parametrize(
    ("body", "weight", "words"),
    [(rx.Lamina(), 1, "a Ball, a Rod or a MeshBody"), (BALL, -1, "weight_g"), (None, 1, "body")],
)
def test_bad_input_is_refused(body, weight, words):
    with pytest.raises(rx.InputError, match=words):
        rx.hold(HAND, body, weight)
    with pytest.raises(rx.InputError, match=words):
        rx.design_gripper(body, weight, 0.7)
