from pathlib import Path

import independent
import numpy as np

import ridge_explorer as rx
from ridge_explorer.cone.contact.self_contact import Pairs, pair
from ridge_explorer.cone.geometry import crossing

DATA = Path(__file__).parents[1] / "data"


def test_a_repair_pairs_the_ridge_that_has_pierced_a_layer():
    stored = np.loadtxt(DATA / "pierced.csv", delimiter=",")
    ridges, folds, unparted = stored[:, :3], stored[:, 3], np.zeros(len(stored), int)
    assert independent.crosses(ridges, 1e-8)
    usual = pair(ridges, folds, unparted)
    assert usual.gaps(ridges).min() > -1e-10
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
