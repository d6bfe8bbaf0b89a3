"""Ridges from folds, and the test for self-crossing, on shapes that are made by hand."""

import independent
import jax
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from ridge_explorer.cone.contact import self_contact
from ridge_explorer.cone.contact.walls import walls
from ridge_explorer.cone.geometry import crossing, kinematics
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.space.vectors import unit


@given(st.integers(0, 2**31), st.integers(4, 16), st.floats(0.05, 1.5))
def test_placed_sectors_are_rigid_and_have_the_folds_asked_for(seed, n, angle):
    random = np.random.default_rng(seed)
    base, folds = Rotation.random(random_state=seed), random.uniform(-3, 3, 16)
    with jax.enable_x64(True):
        pose = kinematics.Pose(base.as_quat(scalar_first=True), folds)
        ridges = np.asarray(kinematics.place(pose, angle, n).ridges)[:n]
    np.testing.assert_allclose(ridges[0], base.apply([1, 0, 0]), atol=1e-14)
    np.testing.assert_allclose((ridges[1:] * ridges[:-1]).sum(1), np.cos(angle), atol=1e-14)
    np.testing.assert_allclose(independent.folds(ridges)[1:-1], folds[1 : n - 1], atol=1e-11)


def rim(points):
    """The cone over a closed curve of the plane z = 1."""
    return unit(np.column_stack([*points, np.ones(len(points[0]))]))


def equal_sectors(ridges, n):
    closed = np.concatenate([ridges, ridges[:1]])
    arc = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(closed, axis=0), axis=1))])
    places = np.arange(n) * arc[-1] / n
    return unit(np.column_stack([np.interp(places, arc, x) for x in closed.T]))


T = np.linspace(0, 2 * np.pi, 4000, endpoint=False)


def peanut(waist, n):
    """Its two sides are 2 × `waist` apart in the middle, and overlap if that is negative."""
    return equal_sectors(rim([np.cos(T), np.sin(T) * (waist + np.cos(T) ** 2)]), n)


def crosses(ridges):
    return crossing.crosses_itself(ridges, independent.folds(ridges))


@pytest.mark.parametrize("n", [40, 97, 400, 1500])
@pytest.mark.parametrize(("waist", "crossed"), [(0.01, False), (-0.03, True)])
def test_both_checkers_see_a_pinched_rim_cross(waist, crossed, n):
    assert crosses(peanut(waist, n)) is crossed
    assert independent.crosses(peanut(waist, n)) is crossed


def test_touching_is_not_crossing():
    assert not crosses(peanut(0, 40))
    assert not independent.crosses(peanut(0, 40))


def test_a_rim_can_cross_itself_exactly_at_a_ridge():
    eight = equal_sectors(rim([np.sin(T), np.sin(2 * T) / 2]), 40)
    np.testing.assert_allclose(eight[0], eight[20], atol=1e-12)
    assert crosses(eight)
    assert independent.crosses(eight)


def test_and_so_through_the_virtual_lamina():
    eight = equal_sectors(rim([np.cos(T), np.sin(2 * T) / 2]), 40)
    parted = walls(Obstacles(None, table=False, virtual_lamina=True), 40, 40).compartments
    assert crossing.crosses_itself(eight, independent.folds(eight), parted)


@pytest.mark.parametrize(("tip", "crossed"), [(-0.1, True), (0.1, False)])
def test_a_rim_can_cross_itself_where_ridges_lie_on_sectors(tip, crossed):
    x = [-0.3, 0.0, 0.3, 0.3, 0.15, 0.0, -0.15, -0.3]
    ridges = rim([x, [0, 0, 0, 0.25, 0, tip, 0, 0.25]])
    assert crosses(ridges) is crossed
    assert independent.crosses(ridges) is crossed


@given(st.integers(0, 2**31), st.integers(60, 600))
def test_the_checkers_agree_on_random_rims(seed, n):
    waves = np.arange(2, 6)[:, None]
    sizes = np.random.default_rng(seed).normal(size=(2, 4, 1)) * 0.25 / waves
    curve = np.exp(1j * T) + (sizes[0] * np.exp(1j * waves * T)).sum(0)
    curve += (sizes[1] * np.exp(-1j * waves * T)).sum(0)
    ridges = equal_sectors(rim([curve.real, curve.imag]), n)
    assume(np.abs(independent.folds(ridges)).max() < 1.5)  # or the sectors are not equal
    assert crosses(ridges) == independent.crosses(ridges)


def test_the_side_of_a_point():
    ridges = peanut(0.1, 64)
    assert not crossing.is_beneath(ridges, np.array([0.7, 0, 1]))
    assert crossing.is_beneath(ridges, np.array([0, 0.3, 1]))
    assert crossing.is_beneath(ridges, np.array([0, 0, -1.0]))


@pytest.mark.parametrize("n", [64, 400])
def test_pairs_measure_the_waist_unless_a_wall_is_there(n):
    ridges = peanut(0.02, n)
    folds, halves = independent.folds(ridges), 2 * np.arange(n) // n
    gaps = self_contact.pair(ridges, folds, 0 * halves).gaps(ridges)
    assert gaps.min() == pytest.approx(0.04, abs=1e-3)
    assert np.isinf(self_contact.pair(ridges, folds, halves).gaps(ridges)[n // 4]).all()
