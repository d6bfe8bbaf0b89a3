"""The choice of pairs among many layers."""

from pathlib import Path

import independent
import numpy as np

from ridge_explorer.cone.self_contact import Pairs, pair


def test_a_repair_pairs_the_ridge_that_has_pierced_a_layer():
    stored = np.loadtxt(Path(__file__).parents[1] / "data" / "pierced.csv", delimiter=",")
    ridges, folds, unparted = stored[:, :3], stored[:, 3], np.zeros(len(stored), int)
    assert independent.crosses(ridges, 1e-8)
    usual = pair(ridges, folds, unparted)
    assert usual.gaps(ridges).min() > -1e-10
    repaired = pair(ridges, folds, unparted, loaded=Pairs(usual.sectors, 0 * usual.sides))
    assert repaired.gaps(ridges).min() < -1e-3
