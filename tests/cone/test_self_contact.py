from pathlib import Path

import independent
import numpy as np
import pytest

import ridge_explorer as rx
from ridge_explorer.cone.contact.self_contact import Pairs, pair
from ridge_explorer.cone.geometry import crossing

DATA = Path(__file__).parents[1] / "data"


def test_the_ridge_that_has_pierced_a_layer_is_paired():
    stored = np.loadtxt(DATA / "pierced.csv", delimiter=",")
    ridges, folds, unparted = stored[:, :3], stored[:, 3], np.zeros(len(stored), int)
    assert independent.crosses(ridges, 1e-8)
    usual = pair(ridges, folds, unparted)
    assert usual.gaps(ridges).min() < -1e-3
    repaired = pair(ridges, folds, unparted, loaded=Pairs(usual.sectors, 0 * usual.sides))
    assert repaired.gaps(ridges).min() < -1e-3


def test_layers_that_have_changed_their_order_are_a_crossing():
    ridges = np.loadtxt(DATA / "reordered.csv", delimiter=",")
    assert not independent.cuts(ridges, 1e-9)
    assert crossing.winds_twice(ridges, np.arange(len(ridges)))


def test_layers_that_only_touch_are_none():
    shape = rx.solve(3.2, obstacles=rx.Obstacles(None, table=False))
    assert shape.converged
    assert not independent.cuts(shape.ridges, 1e-7)
    assert not crossing.winds_twice(shape.ridges, np.arange(shape.n))


def test_two_crests_that_touch_are_no_crossing():
    ridges = np.loadtxt(DATA / "crests.csv", delimiter=",")
    assert not independent.crosses(ridges, 1e-8)
    assert not crossing.crosses_itself(ridges, independent.folds(ridges))


def test_a_fold_that_is_shut_cannot_pass_through_itself():
    steps = np.where(np.arange(24) == 5, -1, 1)  # a pleat in a flat rim
    azimuths = 2 * np.pi / 22 * (np.cumsum(steps) - steps)
    ridges = np.column_stack([np.cos(azimuths), np.sin(azimuths), 0 * azimuths])
    folds = np.zeros(24)
    folds[[5, 6]] = np.pi, -np.pi
    sectors, sides = pair(ridges, folds, np.zeros(24, int))
    assert (4, 1) in zip(sectors[6], sides[6], strict=True)
    assert (5, -1) in zip(sectors[7], sides[7], strict=True)


@pytest.mark.parametrize(
    ("mu", "obstacles"),
    [
        pytest.param(4, rx.Obstacles(None), id="four layers"),
        pytest.param(3.7, rx.Obstacles(rx.Wedge(0.91, 0.086), table=False), id="opposing contacts"),
    ],
)
def test_layers_are_followed_on_their_own_fan(mu, obstacles):
    shape = rx.solve(mu, obstacles=obstacles, max_steps=3000)
    assert shape.converged
    assert {stage.action for stage in shape.route} <= {"from flat", "continuation", "off a saddle"}
    assert independent.violation(shape) <= 1e-10
    assert not independent.crosses(shape.ridges, 1e-7)
