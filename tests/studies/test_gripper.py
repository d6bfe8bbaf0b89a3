"""A gripper that is designed on the film, checked by plain solves."""

import math

import pytest

import ridge_explorer as rx
from ridge_explorer.studies.gripper.trials import Trials

RUBBER = rx.Specimen(youngs_modulus_mpa=2)
BEAD = rx.Ball.from_mm(RUBBER, radius=2, height=5)


@pytest.mark.slow
def test_the_film_that_is_described_holds_the_weight(monkeypatch):
    borne = Trials.borne

    def only_if_thinner(trials, film, name, error, weight_g):
        """The six errors have one search, so only the one that is checked below is solved."""
        if name == "thickness_mm" and error < 0:
            return (yield from borne(trials, film, name, error, weight_g))
        return error

    monkeypatch.setattr(Trials, "borne", only_if_thinner)
    found = rx.design_gripper(BEAD, 0.5, 0.68, nu=0.5, specimen=RUBBER, friction=0.6)
    row = rx.table(found).iloc[0]

    def can_hang(grams, thinner=0.0):
        """By plain solves: the film closes on the bead, which is then let go."""
        own = rx.Specimen(row.radius_mm, row.thickness_mm + thinner, row.core_mm, 2)
        pattern = rx.Hedgehog(math.radians(row.alpha_deg), 0.68, nu=0.5)
        made = rx.Film(pattern, own, mount="pins", resolution=0.99)
        bead = rx.Ball.from_mm(own, radius=2, height=row.gap_mm + 2)
        held = rx.Obstacles(bead, virtual_lamina=False, friction=0.6)
        closed = rx.solve(made, obstacles=held)
        free = rx.Obstacles(bead, friction=0.6, weight_g=-grams)
        hung = rx.solve(made, obstacles=free, start=closed)
        # Fingers that press above its equator may push it a little toward the palm.
        return hung.converged and -0.1 < hung.object_shift_mm[2] < 1 and rx.grip(hung).squeeze_n > 0

    # The design has not seen this mesh, and its margin of 2 must be there on it too.
    assert can_hang(2 * 0.5)
    assert found.trials_g[0] == pytest.approx(found.trials_g[1], rel=0.15)
    assert not any("strains" in warning for warning in found.grip.warnings)
    assert set(found.grip.touches) <= {"body", "pin", "table", "weight", "friction"}
    assert found.tolerances.keys() == {"alpha_deg", "lambda1", "thickness_mm"}
    assert row.least_error_thickness_mm < 0
    assert can_hang(0.5, row.least_error_thickness_mm)
    assert f"thickness {row.thickness_mm:g} mm" in found.message


@pytest.mark.parametrize(
    ("name", "error", "borne"),
    [("alpha_deg", -8, -2), ("lambda1", 0.04, 0.02), ("lambda1", -0.04, -0.04), ("nu", 1, 0)],
)
def test_an_error_is_halved_until_the_film_bears_it(name, error, borne):
    class Judged(Trials):
        def shape(self, film, level=None):
            yield from ()
            return film.pattern

        def weight_g(self, shape, enough_g):
            yield from ()
            return float(shape.alpha > math.radians(-3) and shape.lambda1 < 0.73 and shape.nu < 0.6)

    film = rx.Film(rx.Hedgehog(0, 0.7, nu=0.5))
    search = Judged(rx.Obstacles(BEAD)).borne(film, name, error, 0.5)
    with pytest.raises(StopIteration) as end:
        next(search)
    assert end.value.value == borne


def test_a_weak_material_is_given_as_the_reason():
    found = rx.design_gripper(BEAD, 0.5, 0.9, nu=0.5)
    assert found.film is None
    assert "μ = 1.17" in found.message
    assert rx.table(found).empty
