"""An object that lies on the palm."""

import numpy as np
import pytest
import trimesh
from films import film

import ridge_explorer as rx

HAND = film(rx.Hedgehog(0, 0.74, nu=0.5), 0.04, mount="hub")
BALL = rx.Ball(0.25, 3)
GRAM = 9.80665e-3


def net_push_g(shape, friction):
    """Upward, less all that friction can take."""
    held = rx.grip(shape)
    pushes = -held.forces_n[np.array(held.touches) == "body"]
    return (pushes[:, 2] - friction * np.linalg.norm(pushes[:, :2], axis=1)).sum() / GRAM


@pytest.mark.slow
def test_friction_decides_whether_it_is_lifted():
    rough, slippery = (rx.hold(HAND, BALL, 0.3, friction=x) for x in (1.5, 0.1))
    assert (rough.lifted, slippery.lifted) == (True, False)
    assert rough.ending == slippery.ending == ""
    assert rough.rise_mm[0] == 0
    assert rx.grip(rough.shape, friction=1.5).weight_g > 0.3
    assert rx.table(rough).holds_g.max() == rough.most_g
    assert rough.holds_g[-1] == 0
    assert "falls out" in slippery.message

    # The slippery ball is squeezed out, as far as the place where a held ball is just borne.
    closed = slippery.shapes[0]
    assert slippery.rise_mm[0] > 0.5
    assert net_push_g(closed, 0.1) <= 0.3
    lower = rx.Ball(0.25, closed.obstacles.body.height - 0.03)
    held = rx.solve(HAND, obstacles=rx.Obstacles(lower, virtual_lamina=False))
    assert net_push_g(held, 0.1) > 0.3


def test_a_mesh_is_set_down_from_anywhere():
    ball = rx.MeshBody(trimesh.creation.icosphere(2, 2.5))  # its centre is at the origin
    weak = film(rx.Hedgehog(0, 0.97, nu=0.5), 0.04, mount="hub", resolution=0.5)
    found = rx.hold(weak, ball, 0.3)
    lowest = found.shapes[0].obstacles.body.vertices_mm[:, 2].min()
    assert lowest - found.rise_mm[0] == pytest.approx(0.4, rel=0.15)
    assert not found.lifted


@pytest.mark.parametrize(
    ("body", "weight", "words"),
    [(rx.Lamina(), 1, "a Ball, a Rod or a MeshBody"), (BALL, -1, "weight_g"), (None, 1, "body")],
)
def test_bad_input_is_refused(body, weight, words):
    with pytest.raises(rx.InputError, match=words):
        rx.hold(HAND, body, weight)
    with pytest.raises(rx.InputError, match=words):
        rx.design_gripper(body, weight, 0.7)
