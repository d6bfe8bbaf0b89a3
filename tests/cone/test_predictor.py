"""The guess at the next shape of a path."""

import numpy as np
import pytest

import ridge_explorer as rx


def test_a_smooth_path_needs_one_correction_a_step():
    shapes = rx.sweep(np.arange(110, 131) / 100)
    assert [shape.iterations for shape in shapes[10:]] == [1] * 11


def test_uneven_steps_that_turn_back_give_the_same_shapes():
    mus = [1.2, 1.21, 1.22, 1.23, 1.24, 1.23, 1.22, 1.22 - 1e-9, 1.22 - 2e-9, 1.2, 1.21, 1.3]
    for shape in rx.sweep(mus):
        assert shape.energy == pytest.approx(rx.solve(shape.mu).energy, abs=1e-10)
